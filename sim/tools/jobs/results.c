#include "tools/jobs/results.h"

#include "support/json_text.h"
#include "support/text.h"

job_results job_results_create(size_t count) {
    return (job_results){count, 0, (char **)must_allocate(count, sizeof(char *))};
}

void job_results_free(job_results *results) {
    for (size_t i = 0; i < results->count; i++) {
        free(results->lines[i]);
    }
    free((void *)results->lines);
    *results = (job_results){0};
}

void job_results_keep(job_results *results, size_t index, char *line) {
    results->lines[index] = line;
    results->done_count++;
}

/* [STATUS, VALUE], where the value of a status other than 0 is the problem's text. */
char *job_result_line(const cJSON *value, const problem *trouble) {
    cJSON *message = trouble->status == STATUS_OK ? NULL : cJSON_CreateString(trouble->text);
    char *text = json_print(message ? message : value, JSON_EXACT);
    char *line = text_format("[%d,%s]", (int)trouble->status, text);
    free(text);
    cJSON_Delete(message);
    return line;
}

cJSON *job_results_read(const job_results *results, size_t index, problem *trouble) {
    if (!results->lines[index]) {
        return NULL;
    }
    cJSON *pair = must_have(cJSON_Parse(results->lines[index]));
    int status = pair->child->valueint;
    cJSON *value = NULL;
    if (status == STATUS_OK) {
        value = cJSON_DetachItemFromArray(pair, 1);
    } else {
        problem_set(trouble, (exit_status)status, "%s", pair->child->next->valuestring);
    }
    cJSON_Delete(pair);
    return value;
}
