/* One run of a scenario that a study has put together, and the figures that it takes from it. */
#ifndef SIM_TOOLS_STUDY_MEASURE_H
#define SIM_TOOLS_STUDY_MEASURE_H

#include "model/record/run_event.h"
#include "support/duration.h"
#include "support/table.h"

#define NEEDLESS_ISOLATION "brokers.*.isolatedWhileHealthyMs"
#define REQUESTS_NOT_OK "requests.notOk"

/*
 * The run's report, which the caller deletes; NULL for bad input or a broken invariant. Since the
 * user did not write this very scenario, a percentile of no sends is no error: its expectation
 * fails, with null as the measured value. `listeners` may be NULL.
 */
cJSON *measure_scenario(const cJSON *source, const char *file, run_listener *listeners,
                        problem *trouble);

/* The same. `*is_overrun` tells whether the problem is that the run met one of its limits. */
cJSON *measure_within_limits(const cJSON *source, const char *file, run_listener *listeners,
                             bool *is_overrun, problem *trouble);

/* A figure's path is as in an expectation, or "brokers.*.KEY" for the sum over brokers. */
bool check_figure_path(const scenario *plan, const char *path, problem *trouble);

/* Whether the scenario lacks that figure only because it has no transactions. */
bool figure_needs_transactions(const scenario *plan, const char *path);

/* NAN when the report has null there, or lacks the transactions that it is about. */
double measured_figure(const cJSON *report, const char *path);

/* The path, shortened if it is a well-known long one. */
const char *figure_label(const char *path);

/* To three digits, or to the whole number; "-" for NAN. */
short_text figure_text(double value);

/* Two cells for a {mean, low, high}: "+1.5" and "0.2 to 2.8". They are blank for NULL. */
void add_difference_cells(table *rows, const cJSON *difference);

#endif
