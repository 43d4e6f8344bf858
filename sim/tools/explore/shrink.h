/* Makes a failing run as small as it can be: the fewest and shortest faults, the shortest run. */
#ifndef SIM_TOOLS_EXPLORE_SHRINK_H
#define SIM_TOOLS_EXPLORE_SHRINK_H

#include "tools/explore/exploration.h"
#include "tools/jobs/pool.h"

/* A run that fails its one check, or with NO_CHECK, breaks an invariant. */
typedef struct failure {
    trial run;
    double measured;
    problem breach;
} failure;

typedef VECTOR(failure) failure_list;

/* What shrinking works with. */
typedef struct shrink_context {
    const exploration *search;
    size_t workers;
    progress meter;
    failure_list strays; /* other invariants that broke on the way; the owner free()s `items` */
} shrink_context;

/*
 * `found` fails in the same way at every step, so what Ctrl-C leaves is still valid. The outcome
 * does not depend on `workers`. False if it was cut short.
 */
bool shrink_failure(shrink_context *bench, failure *found, problem *trouble);

#endif
