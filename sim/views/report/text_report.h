/* A report for people: the first page of a post-mortem. */
#ifndef SIM_VIEWS_REPORT_TEXT_REPORT_H
#define SIM_VIEWS_REPORT_TEXT_REPORT_H

#include "views/report/tables.h"
#include "views/report/timeline.h"

/* `course` is optional. */
void text_report_put(rmq_buffer *out, const cJSON *report, const story *told,
                     const timeline *course);

/* Its first line alone: the scenario's name and the verdict. */
void text_report_put_verdict(rmq_buffer *out, const cJSON *report);

/* Its last part alone: the expectations and the warnings. */
void text_report_put_checks(rmq_buffer *out, const cJSON *report);

/* A row of characters for each broker, with an axis and a key. */
void text_timeline_put(rmq_buffer *out, const timeline *course, size_t max_lanes);

#endif
