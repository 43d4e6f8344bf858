#include "tools/test/baseline.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

#include "model/engine/random.h"
#include "model/scenario/scenario_files.h"
#include "support/json_file.h"
#include "support/json_parts.h"
#include "views/report/figures.h"
#include "views/report/report.h"

enum { MAX_STEM_BYTES = 150 };

char *baseline_file_name(const char *key, double seed) {
    static const char PLAIN[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.";
    rmq_buffer stem = EMPTY_BUFFER;
    const char *at = key;
    for (; *at && stem.size < MAX_STEM_BYTES; at++) {
        bool is_plain = strchr(PLAIN, *at) && (at > key || !strchr(".-", *at));
        text_put(&stem, is_plain ? "%c" : "%%%02X", (unsigned char)*at);
    }
    if (*at) {
        text_put(&stem, "~%016" PRIx64, hash_text(0, rmq_span_of(key)));
    }
    text_put(&stem, ".seed-%.0f" BASELINE_SUFFIX, seed);
    return text_take(&stem);
}

cJSON *baseline_read(const char *path, problem *trouble) {
    struct stat file;
    if (stat(path, &file) != 0 && errno == ENOENT) {
        return NULL;
    }
    cJSON *stored = json_file_read(path, trouble);
    double format = cJSON_IsObject(stored) ? figure_value(stored, "format") : 0;
    if (format > REPORT_FORMAT) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "%s has format %g, but this rmqsim reads up to %d; upgrade rmqsim", path,
                    format, REPORT_FORMAT);
    } else if (format < 1 || !cJSON_IsNumber(figure_at(stored, "sends.total"))) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "%s is not a report of rmqsim; store it again with --update", path);
    } else {
        return stored;
    }
    cJSON_Delete(stored);
    return NULL;
}

typedef struct comparison_state {
    rmq_buffer path;
    double seed;
    cJSON *moved;
    size_t known_count; /* of those that earlier seeds found */
} comparison_state;

static cJSON *shown_value(const cJSON *item, bool is_count) {
    if (!item) {
        return is_count ? cJSON_CreateNumber(0) : cJSON_CreateString("absent");
    }
    return cJSON_IsObject(item) || cJSON_IsArray(item) ? cJSON_CreateString("present")
                                                       : cJSON_Duplicate(item, false);
}

static void note_move(comparison_state *state, const cJSON *before, const cJSON *after,
                      bool is_count) {
    const char *path = rmq_buffer_text(&state->path) + 1;
    const cJSON *known = state->moved->child;
    for (size_t i = 0; i < state->known_count; i++, known = known->next) {
        if (strcmp(json_text_at(known, "path"), path) == 0) {
            return;
        }
    }
    cJSON *entry = json_add_object(state->moved);
    cJSON_AddStringToObject(entry, "path", path);
    cJSON_AddItemToObject(entry, "before", shown_value(before, is_count));
    cJSON_AddItemToObject(entry, "after", shown_value(after, is_count));
    cJSON_AddNumberToObject(entry, "seed", state->seed);
}

static void compare_members(comparison_state *state, const cJSON *before, const cJSON *after);

static void compare_item(comparison_state *state, const char *key, const cJSON *before,
                         const cJSON *after, bool is_count) {
    size_t outer_size = state->path.size;
    text_put(&state->path, ".%s", key);
    bool has_both = before && after;
    if (has_both && cJSON_IsNumber(before) && cJSON_IsNumber(after)) {
        /* A file holds only 15 digits of a share. */
        if (fabs(before->valuedouble - after->valuedouble) > 1e-13 * fabs(after->valuedouble)) {
            note_move(state, before, after, is_count);
        }
    } else if (has_both &&
               (cJSON_IsObject(before) ? cJSON_IsObject(after)
                                       : cJSON_IsArray(before) && cJSON_IsArray(after))) {
        compare_members(state, before, after);
    } else if (!cJSON_Compare(before, after, true)) {
        note_move(state, before, after, is_count);
    }
    state->path.size = outer_size;
}

static void compare_lists(comparison_state *state, const cJSON *before, const cJSON *after) {
    for (int64_t index = 0; before || after; index++) {
        rmq_digits digits;
        compare_item(state, rmq_span_from_int(&digits, index).data, before, after, false);
        before = before ? before->next : NULL;
        after = after ? after->next : NULL;
    }
}

static void compare_members(comparison_state *state, const cJSON *before, const cJSON *after) {
    static const char *const NOT_FIGURES[] = {"format",   "scenario",    "seed",
                                              "passed",   "fingerprint", "expectations",
                                              "warnings", "limits",      NULL};
    static const char *const BY_NAME[] = {"brokers", "producers", "topics", NULL};
    if (cJSON_IsArray(before)) {
        compare_lists(state, before->child, after->child);
        return;
    }
    bool is_sparse = after->string && figure_known_name(after->string, 0);
    JSON_EACH (stored, before) {
        if (state->path.size > 0 || !text_is_among(stored->string, NOT_FIGURES)) {
            compare_item(state, stored->string, stored,
                         cJSON_GetObjectItemCaseSensitive(after, stored->string), is_sparse);
        }
    }
    JSON_EACH (fresh, is_sparse || text_is_among(after->string, BY_NAME) ? after : NULL) {
        if (!cJSON_GetObjectItemCaseSensitive(before, fresh->string)) {
            compare_item(state, fresh->string, NULL, fresh, is_sparse);
        }
    }
}

/* The figures of a lone producer or topic repeat those of the run. */
static void drop_repeats(const comparison_state *state, const cJSON *report, const char *group) {
    const cJSON *only = json_first(figure_at(report, group));
    if (!only || only->next) {
        return;
    }
    char *prefix = text_format("%s.%s.", group, only->string);
    for (cJSON *entry = cJSON_GetArrayItem(state->moved, (int)state->known_count), *next; entry;
         entry = next) {
        const char *path = json_text_at(entry, "path");
        next = entry->next;
        bool is_repeat = false;
        JSON_EACH (other, strncmp(path, prefix, strlen(prefix)) == 0 ? state->moved : NULL) {
            is_repeat |= strcmp(json_text_at(other, "path"), path + strlen(prefix)) == 0;
        }
        if (is_repeat) {
            cJSON_Delete(cJSON_DetachItemViaPointer(state->moved, entry));
        }
    }
    free(prefix);
}

void baseline_compare(const cJSON *stored, const cJSON *report, cJSON *moved) {
    comparison_state state = {EMPTY_BUFFER, figure_value(report, "seed"), moved,
                              (size_t)cJSON_GetArraySize(moved)};
    compare_members(&state, stored, report);
    drop_repeats(&state, report, "producers");
    drop_repeats(&state, report, "topics");
    rmq_buffer_free(&state.path);
}
