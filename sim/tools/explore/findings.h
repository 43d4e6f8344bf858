/* Sorts the failed runs of `explore` into distinct findings, and shrinks each. */
#ifndef SIM_TOOLS_EXPLORE_FINDINGS_H
#define SIM_TOOLS_EXPLORE_FINDINGS_H

#include "support/alloc.h"
#include "tools/jobs/results.h"

/*
 * The report that `explore --json` prints, which the caller deletes. A run that the environment
 * failed sets a problem, beside the report.
 */
cJSON *explore_report(const cJSON *work, const job_results *results, size_t workers,
                      problem *trouble);

/* explore_text.c. `folder` is where the findings were saved, or NULL. */
void explore_put_text(rmq_buffer *out, const cJSON *report, const char *folder);

#endif
