/* How long an application needs to recover, once its sends get through again. */
#ifndef SIM_TOOLS_EXPLORE_APPLICATION_RECOVERY_H
#define SIM_TOOLS_EXPLORE_APPLICATION_RECOVERY_H

#include "model/scenario/scenario.h"

/* For its retries to wake, its breakers to close and its outboxes to empty. Whole seconds. */
int64_t application_recovery_us(const scenario *plan);

#endif
