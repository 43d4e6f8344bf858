/* Measures a scenario's expectations. */
#ifndef SIM_VIEWS_REPORT_EXPECTATIONS_H
#define SIM_VIEWS_REPORT_EXPECTATIONS_H

#include "model/record/outcome.h"

/* Finds unknown paths without running anything: in the scenario's own, or in any one. */
bool expectations_check(const scenario *plan, problem *trouble);
bool expectation_check(const scenario *plan, expectation_spec wanted, problem *trouble);

/*
 * Adds "expectations" to a report that has the whole run's figures, and tells whether all held.
 * A percentile of no sends is bad input, and sets a problem.
 */
bool expectations_add(cJSON *report, const outcome *result, problem *trouble);

#endif
