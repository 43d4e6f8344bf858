/* Runs the scenario again with each idea, and keeps as remedies those that helped. */
#ifndef SIM_EXPLAIN_TRIAL_H
#define SIM_EXPLAIN_TRIAL_H

#include "explain/inquest.h"
#include "run/outcome.h"

/* The figures by which runs are compared. The caller deletes them. */
cJSON *trial_figures(const outcome *result);

/*
 * `causes` lists the first of the inquest's causes. Each entry gets "remedies", with "didNotHelp"
 * and "notTried" for the other ideas. `before` holds the figures of the run that the inquest
 * listened to.
 */
bool trial_add_remedies(cJSON *causes, const inquest *probe, const cJSON *before, size_t workers,
                        problem *trouble);

#endif
