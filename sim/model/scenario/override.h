/* Changes a scenario's JSON before it is loaded, as --set and --vary do. */
#ifndef SIM_MODEL_SCENARIO_OVERRIDE_H
#define SIM_MODEL_SCENARIO_OVERRIDE_H

#include <cJSON.h>

#include "support/problem.h"

/*
 * `path` is dotted, as in "faults.0.for"; in a list, a name may stand for an index, and "*" for
 * all. "client" or a bare config key applies to every producer, and "mode" or a key of the
 * application, as in "retry.maxAttempts", to every workload that can take it. It takes `value`
 * over; null removes the key. Only the path is checked here: the value is checked when the scenario
 * is loaded.
 */
bool scenario_override(cJSON *source, const char *path, cJSON *value, problem *trouble);

/* The caller deletes it. JSON if the text is JSON, a list if it has commas, else a string. */
cJSON *override_parse_value(const char *text);

/* Applies "PATH=VALUE". */
bool scenario_assign(cJSON *source, const char *assignment, problem *trouble);

#endif
