#include "tools/remedies/stakes.h"

#include "support/json_parts.h"

static const struct {
    const char *path;
    const char *words;
} STAKES[] = {{"transactions.committedButNotVisible", "transactions that never appear"},
              {"transactions.visibleWithoutCommit", "messages without a commit"},
              {"transactions.duplicates", "repeated commits"},

              {"requests.undelivered", "undelivered requests"},
              {"requests.duplicates", "duplicates"},
              {"requests.rejected", "rejected requests"},
              {"requests.late", "late requests"}};

static double rise_of(size_t stake, const cJSON *before, const cJSON *after) {
    return figure_value(after, STAKES[stake].path) - figure_value(before, STAKES[stake].path);
}

bool stakes_improve(const cJSON *before, const cJSON *after) {
    bool has_improved = false;
    for (size_t i = 0; i < RMQ_COUNT(STAKES); i++) {
        has_improved |= rise_of(i, before, after) < 0;
    }
    return has_improved;
}

void stakes_add_harm(cJSON *remedy, const cJSON *before, const cJSON *after) {
    rmq_buffer text = EMPTY_BUFFER;
    cJSON *paths = cJSON_CreateArray();
    for (size_t i = 0; i < RMQ_COUNT(STAKES); i++) {
        if (figure_at(before, STAKES[i].path) && rise_of(i, before, after) > 0) {
            text_put(&text, "%s%s %sfrom %.0f to %.0f", text.size ? "; " : "", STAKES[i].words,
                     text.size ? "" : "rise ", figure_value(before, STAKES[i].path),
                     figure_value(after, STAKES[i].path));
            json_add_line(paths, "%s", STAKES[i].path);
        }
    }
    if (paths->child) {
        cJSON_AddItemToObject(remedy, "worsens", paths);
        cJSON_AddStringToObject(remedy, "but", rmq_buffer_text(&text));
    } else {
        cJSON_Delete(paths);
    }
    rmq_buffer_free(&text);
}
