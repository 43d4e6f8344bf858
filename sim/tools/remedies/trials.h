/* Runs the scenario again with each candidate, and keeps as remedies those that helped. */
#ifndef SIM_TOOLS_REMEDIES_TRIALS_H
#define SIM_TOOLS_REMEDIES_TRIALS_H

#include "views/explain/findings.h"

/*
 * Gives each cause that is shown its "remedies", with "didNotHelp" and "notTried" for the other
 * candidates. `findings` are those of `finder`. Without workers, it tries nothing.
 */
bool trials_add_remedies(cJSON *findings, const cause_finder *finder, size_t workers,
                         problem *trouble);

#endif
