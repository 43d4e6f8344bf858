/* What `compare` makes of its runs: each variant against the first, seed by seed. */
#ifndef SIM_TOOLS_COMPARE_DIFFERENCES_H
#define SIM_TOOLS_COMPARE_DIFFERENCES_H

#include "tools/jobs/results.h"
#include "views/plots/plot.h"

/*
 * The report that `compare --json` prints, over the seeds that every variant finished. The caller
 * deletes it. NULL if a run went wrong.
 */
cJSON *compare_report(const cJSON *work, const job_results *results, problem *trouble);

/* Whether all variants of the report measured the same for a metric, on every seed. */
bool compare_is_level(const cJSON *report, const char *metric);

/* One variant's {mean, low, high, difference: {mean, low, high, pValue, verdict}}. */
const cJSON *compare_entry(const cJSON *variant, const char *metric);

/* compare_views.c */
void compare_put_text(rmq_buffer *out, const cJSON *report);
void compare_plot(const cJSON *report, plot_folder *folder);

#endif
