/* A report for people: the first page of a post-mortem. */
#ifndef SIM_REPORT_TEXT_REPORT_H
#define SIM_REPORT_TEXT_REPORT_H

#include "report/story.h"

void text_report_put(rmq_buffer *out, const cJSON *report, const story *told);

/* One entry of a report's "expectations", with its window. The caller free()s it. */
char *expectation_description(const cJSON *entry);

/* Its measured value: a number, or "never". The caller free()s it. */
char *expectation_measured(const cJSON *entry);

#endif
