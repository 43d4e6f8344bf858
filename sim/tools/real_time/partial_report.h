/* A run on real sockets sees only the callers, or only the brokers. Its report holds no more. */
#ifndef SIM_TOOLS_REAL_TIME_PARTIAL_REPORT_H
#define SIM_TOOLS_REAL_TIME_PARTIAL_REPORT_H

#include "model/scenario/scenario.h"

void keep_callers_side(cJSON *report);
void keep_brokers_side(cJSON *report);

/*
 * Replaces with a warning each expectation that a simulation of `written` could measure, and a run
 * of `plan` whose report goes through `trim` cannot. False when one names no figure at all.
 */
bool drop_unseen_expectations(scenario *plan, const scenario *written, void (*trim)(cJSON *report),
                              const char *command_name, problem *trouble);

/* Takes `text` over. */
void add_scenario_warning(scenario *plan, char *text);

#endif
