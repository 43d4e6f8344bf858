#include "tools/jobs/shard_part.h"

#include <inttypes.h>

#include "model/engine/random.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "support/text_reader.h"

enum { MAX_PART_MIB = 1024, MAX_LISTED_SHARDS = 12 };

#define item_at cJSON_GetObjectItemCaseSensitive

/* Of everything in a part but the checksum itself. The caller deletes it. */
static cJSON *checksum_of(const cJSON *part) {
    uint64_t hash = 0;
    for (const cJSON *item = part->child; item; item = item->next) {
        if (strcmp(item->string, "checksum") != 0) {
            char *text = json_print(item, JSON_EXACT);
            hash = hash_text(hash, rmq_span_of(text));
            free(text);
        }
    }
    return json_format("%016" PRIx64, hash);
}

void part_put(rmq_buffer *out, const part_heading *heading, const job_results *results) {
    cJSON *part = cJSON_CreateObject();
    cJSON_AddNumberToObject(part, "format", PART_FORMAT);
    cJSON_AddStringToObject(part, "rmqsim", RMQSIM_VERSION);
    cJSON_AddStringToObject(part, "command", heading->command);
    cJSON_AddNumberToObject(part, "shard", (double)heading->share.index + 1);
    cJSON_AddNumberToObject(part, "shards", (double)heading->share.count);
    cJSON_AddNumberToObject(part, "runs", (double)results->count);
    cJSON_AddItemToObject(part, "options", cJSON_Duplicate(heading->options, true));
    cJSON_AddItemToObject(part, "work", cJSON_Duplicate(heading->work, true));
    cJSON *lines = cJSON_AddArrayToObject(part, "results");
    for (size_t i = heading->share.index; i < results->count; i += heading->share.count) {
        cJSON_AddItemToArray(lines,
                             cJSON_CreateRaw(results->lines[i] ? results->lines[i] : "null"));
    }
    json_set(part, "checksum", checksum_of(part));
    char *text = json_print(part, JSON_EXACT);
    text_put(out, "%s\n", text);
    free(text);
    cJSON_Delete(part);
}

/* 0 unless it is a whole number from 1 to `most`. */
static size_t count_at(const cJSON *part, const char *key, size_t most) {
    const cJSON *item = item_at(part, key);
    bool is_count = cJSON_IsNumber(item) && item->valueint > 0 && (size_t)item->valueint <= most;
    return is_count ? (size_t)item->valueint : 0;
}

static part_heading heading_of(const cJSON *part) {
    size_t count = count_at(part, "shards", MAX_SHARDS);
    return (part_heading){cJSON_GetStringValue(item_at(part, "command")),
                          item_at(part, "work"),
                          item_at(part, "options"),
                          {count_at(part, "shard", count) - 1, count}};
}

static bool is_intact(const cJSON *part) {
    part_heading heading = heading_of(part);
    size_t runs = count_at(part, "runs", MAX_JOBS);
    cJSON *checksum = checksum_of(part);
    bool adds_up = cJSON_Compare(item_at(part, "checksum"), checksum, true);
    cJSON_Delete(checksum);
    return adds_up && heading.command && heading.work &&
           heading.share.index < heading.share.count &&
           (size_t)cJSON_GetArraySize(item_at(part, "results")) == shard_size(heading.share, runs);
}

static bool check_part(const cJSON *part, const char *path, problem *trouble) {
    const char *version = cJSON_GetStringValue(item_at(part, "rmqsim"));
    if (!version || !item_at(part, "shard")) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "%s is not a part, or is cut short; a part is what a command prints "
                           "under --shard I/N",
                           path);
    }
    if (count_at(part, "format", INT32_MAX) != PART_FORMAT ||
        strcmp(version, RMQSIM_VERSION) != 0) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "%s comes from another version of rmqsim (%s; this is %s)", path,
                           version, RMQSIM_VERSION);
    }
    return is_intact(part) ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "%s is damaged: its checksum does not match; run that shard again", path);
}

static cJSON *read_part(const char *path, problem *trouble) {
    rmq_buffer text = EMPTY_BUFFER;
    bool is_read = text_read_all(byte_source_open(path, trouble), MAX_PART_MIB, &text, trouble);
    const char *end = NULL;
    cJSON *part = is_read ? cJSON_ParseWithOpts(rmq_buffer_text(&text), &end, false) : NULL;
    if (is_read && check_part(part, path, trouble) && end && end[strspn(end, " \n")]) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "%s goes on after its part; give each shard a file of its own", path);
    }
    rmq_buffer_free(&text);
    if (trouble->status != STATUS_OK) {
        cJSON_Delete(part);
        return NULL;
    }
    return part;
}

static bool is_same_at(const cJSON *a, const cJSON *b, const char *key) {
    char *texts[] = {json_print(item_at(a, key), JSON_EXACT),
                     json_print(item_at(b, key), JSON_EXACT)};
    bool is_same = strcmp(texts[0], texts[1]) == 0;
    free(texts[0]);
    free(texts[1]);
    return is_same;
}

static bool check_belongs(const merged_parts *whole, const cJSON *part, const char *path,
                          problem *trouble) {
    static const struct {
        const char *key;
        const char *difference;
    } SHARED[] = {{"command", "it comes from another command"},
                  {"work", "its scenarios, seeds or options differ"},
                  {"runs", "its number of runs differs"},
                  {"shards", "its work was split into another number of shards"}};
    for (size_t i = 0; i < RMQ_COUNT(SHARED); i++) {
        if (!is_same_at(whole->source, part, SHARED[i].key)) {
            return problem_set(trouble, STATUS_BAD_INPUT, "%s does not belong with %s: %s", path,
                               whole->first_path, SHARED[i].difference);
        }
    }
    shard share = heading_of(part).share;
    return !whole->paths[share.index] ||
           problem_set(trouble, STATUS_BAD_INPUT, "shard %zu/%zu is repeated: in %s and in %s",
                       share.index + 1, share.count, whole->paths[share.index], path);
}

static bool is_result(const cJSON *pair) {
    return cJSON_GetArraySize(pair) == 2 && cJSON_IsNumber(pair->child) &&
           (pair->child->valueint == STATUS_OK || cJSON_IsString(pair->child->next));
}

static bool take_results(merged_parts *whole, const cJSON *lines, shard share, const char *path,
                         problem *trouble) {
    size_t job = share.index;
    for (const cJSON *line = lines ? lines->child : NULL; line; line = line->next) {
        if (!is_result(line)) {
            return problem_set(trouble, STATUS_BAD_INPUT,
                               "%s is unfinished: shard %zu/%zu was interrupted; run it again",
                               path, share.index + 1, share.count);
        }
        job_results_keep(&whole->results, job, json_print(line, JSON_EXACT));
        job += share.count;
    }
    whole->paths[share.index] = path;
    return true;
}

bool merged_parts_add(merged_parts *whole, const char *path, problem *trouble) {
    cJSON *part = read_part(path, trouble);
    if (!part) {
        return false;
    }
    shard share = heading_of(part).share;
    cJSON *lines = cJSON_DetachItemFromObjectCaseSensitive(part, "results");
    if (!whole->source) {
        whole->source = cJSON_Duplicate(part, true);
        whole->first_path = path;
        whole->paths = (const char **)must_allocate(share.count, sizeof(char *));
        whole->results = job_results_create(count_at(part, "runs", MAX_JOBS));
    }
    bool is_taken = check_belongs(whole, part, path, trouble) &&
                    take_results(whole, lines, share, path, trouble);
    if (is_taken && share.index == 0) {
        cJSON_Delete(whole->source);
        whole->source = cJSON_Duplicate(part, true);
    }
    whole->heading = heading_of(whole->source);
    cJSON_Delete(lines);
    cJSON_Delete(part);
    return is_taken;
}

bool merged_parts_are_complete(const merged_parts *whole, problem *trouble) {
    size_t count = whole->heading.share.count;
    size_t missing = 0;
    rmq_buffer list = EMPTY_BUFFER;
    for (size_t i = 0; i < count; i++) {
        if (!whole->paths[i] && ++missing <= MAX_LISTED_SHARDS) {
            text_put(&list, "%s%zu/%zu", missing > 1 ? ", " : "", i + 1, count);
        }
    }
    if (missing > 0) {
        problem_set(trouble, STATUS_BAD_INPUT, "%zu of %zu parts %s missing: %s%s", missing, count,
                    missing > 1 ? "are" : "is", rmq_buffer_text(&list),
                    missing > MAX_LISTED_SHARDS ? ", ..." : "");
    }
    rmq_buffer_free(&list);
    return missing == 0;
}

void merged_parts_free(merged_parts *whole) {
    job_results_free(&whole->results);
    cJSON_Delete(whole->source);
    free((void *)whole->paths);
}
