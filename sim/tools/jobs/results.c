#include "tools/jobs/results.h"

#include <math.h>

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

static void spell_out_numbers(cJSON *item) {
    if (cJSON_IsNumber(item) && isfinite(item->valuedouble) &&
        item->valuedouble != (double)item->valueint) {
        item->valuestring = text_format("%.17g", item->valuedouble);
        item->type = cJSON_Raw | (item->type & cJSON_StringIsConst);
    }
    for (cJSON *child = item->child; child; child = child->next) {
        spell_out_numbers(child);
    }
}

char *json_print_exactly(const cJSON *value) {
    cJSON *copy = must_have(value ? cJSON_Duplicate(value, true) : cJSON_CreateNull());
    spell_out_numbers(copy);
    char *text = must_have(cJSON_PrintUnformatted(copy));
    cJSON_Delete(copy);
    return text;
}

/* [STATUS, VALUE], where the value of a status other than 0 is the problem's text. */
char *job_result_line(const cJSON *value, const problem *trouble) {
    cJSON *message = trouble->status == STATUS_OK ? NULL : cJSON_CreateString(trouble->text);
    char *text = json_print_exactly(message ? message : value);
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
