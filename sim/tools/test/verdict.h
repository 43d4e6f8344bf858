/* Judges the runs of `test`. docs/ci.md describes the JSON that comes of it. */
#ifndef SIM_TOOLS_TEST_VERDICT_H
#define SIM_TOOLS_TEST_VERDICT_H

#include "support/file_set.h"
#include "tools/jobs/results.h"

enum { VERDICT_FORMAT = 1 };

typedef struct judged_suite {
    const cJSON *work;
    const job_results *results;
    const char *program;
    const char *baseline_folder; /* NULL for none */
    file_set *new_baselines;     /* under --update, else NULL */
    exit_status status;          /* the worst so far */
    const cJSON *first_worst;    /* its entry in the verdict */
} judged_suite;

/* The caller deletes it. */
cJSON *suite_judge(judged_suite *suite);

/* verdict_text.c: a line for each scenario, with what went wrong below it. */
void verdict_put_text(rmq_buffer *out, const cJSON *verdict);

/* What went wrong in one scenario, and its warnings, as lists of lines. The caller deletes them. */
cJSON *verdict_trouble_lines(const cJSON *entry);
cJSON *verdict_warning_lines(const cJSON *entry);

/* junit.c */
void verdict_put_junit(rmq_buffer *out, const cJSON *verdict);

#endif
