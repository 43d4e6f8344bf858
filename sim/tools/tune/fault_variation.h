/* Moves and stretches a scenario's faults, so that no table is fitted to one script. */
#ifndef SIM_TOOLS_TUNE_FAULT_VARIATION_H
#define SIM_TOOLS_TUNE_FAULT_VARIATION_H

#include "model/scenario/scenario.h"

/*
 * Changes the faults in `source`, a copy of the plan's, as the seed decides. They keep their order,
 * and those that did not overlap still do not.
 */
void vary_faults(cJSON *source, const scenario *plan, int64_t seed);

#endif
