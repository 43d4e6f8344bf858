/* A scenario's producers, run in real time against a real cluster. */
#ifndef SIM_TOOLS_LIVE_LIVE_H
#define SIM_TOOLS_LIVE_LIVE_H

#include "model/record/outcome.h"
#include "tools/real_time/real_time.h"

/* False unless `text` is "host:port", or several with ";" between them. */
bool live_check_name_servers(const char *text, problem *trouble);

/*
 * The scenario in `source`, with the brokers that the NameServers name in place of its own cluster,
 * and without its faults. It asks for routes, and writes nothing. NULL on failure.
 */
scenario *live_plan(cJSON *source, const char *file, const char *name_servers, problem *trouble);

/*
 * The first request to stop ends the workloads, by moving their ends in `plan`; the second gives up
 * on the sends in flight. The caller outcome_free()s the result.
 */
outcome *live_run(scenario *plan, const char *name_servers, real_time *pace,
                  run_listener *listeners);

#endif
