/* One run of a scenario that a study has put together. */
#ifndef SIM_STUDY_MEASURE_H
#define SIM_STUDY_MEASURE_H

#include "run/run_event.h"

/*
 * The run's report, which the caller deletes; NULL for bad input or a broken invariant. Since the
 * user did not write this very scenario, a percentile of no sends is no error: its expectation
 * fails, with null as the measured value. `listeners` may be NULL.
 */
cJSON *measure_scenario(const cJSON *source, const char *file, run_listener *listeners,
                        problem *trouble);

/* Seeds count on from the scenario's own, as they do for `test`. */
static inline int64_t nth_seed(int64_t first, size_t index) {
    return (first + (int64_t)index) % (MAX_SEED + 1);
}

#endif
