/* Turns a scenario and the user's choices into the work of `explore`. */
#ifndef SIM_TOOLS_EXPLORE_EXPLORE_WORK_H
#define SIM_TOOLS_EXPLORE_EXPLORE_WORK_H

#include "tools/explore/exploration.h"

/* The lists are comma-separated, and NULL for the default. */
typedef struct explore_request {
    int64_t runs;
    int64_t max_faults;
    int64_t max_findings;
    const char *kinds;
    const char *targets;
    const char *clients;
    int64_t recover_within_us; /* 0: as long as the scenario's own periods call for */
} explore_request;

/* This makes a run or two, to see which checks hold without faults. The caller deletes the work. */
cJSON *explore_work(const scenario *plan, const explore_request *request, problem *trouble);

/* checks.c: adds "checks" and "recoverWithinUs" to `work`, which `self` has open. */
bool explore_choose_checks(cJSON *work, const exploration *self, const scenario *plan,
                           int64_t recover_within_us, problem *trouble);

#endif
