/* The figures that `compare` shows when the user names none. */
#ifndef SIM_TOOLS_COMPARE_USUAL_METRICS_H
#define SIM_TOOLS_COMPARE_USUAL_METRICS_H

#include "model/scenario/scenario.h"

enum {
    WITH_REPLICAS = 1 << 0,
    WITH_REQUESTS = 1 << 1, /* of a managed workload */
    WITH_OUTBOX = 1 << 2,
    WITH_TRANSACTIONS = 1 << 3,
    WITH_AUTO_BATCH = 1 << 4,
    WITH_APPLICATION = 1 << 5 /* as scenario_has_application() says */
};

typedef unsigned scenario_traits;

/* Any but WITH_REPLICAS. */
scenario_traits traits_of_application(const scenario *plan);

/* Whether it counts messages that are refused, lost or wrongly delivered. */
bool metric_is_grave(const char *path);

/*
 * Fills the work's metrics[]. With requests, it lists those that describe mere sends in
 * background[] too: they are shown, but no conclusion rests on them.
 */
void add_usual_metrics(cJSON *work, scenario_traits traits);

#endif
