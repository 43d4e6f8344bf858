/* The JSON report of a run, which every other view of it is made from. */
#ifndef SIM_VIEWS_REPORT_REPORT_H
#define SIM_VIEWS_REPORT_REPORT_H

#include "model/record/outcome.h"

enum { REPORT_FORMAT = 1 };

/* False, with a problem, if an invariant broke in the run. */
bool outcome_is_sound(const outcome *result, problem *trouble);

/*
 * The caller cJSON_Delete()s it. NULL comes with a problem: an invariant broke, or an expectation
 * could not be measured.
 */
cJSON *report_build(const outcome *result, problem *trouble);

/* The same, but an expectation that could not be measured sets the problem beside a report. */
cJSON *report_draft(const outcome *result, problem *trouble);

static inline bool report_passed(const cJSON *report) {
    return cJSON_IsTrue(cJSON_GetObjectItemCaseSensitive(report, "passed"));
}

/* Appends any JSON, indented and with a final newline. */
void put_json(rmq_buffer *out, const cJSON *json);

#endif
