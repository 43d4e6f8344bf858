/* Resilience4j's Retry: whether a failed call is made again, and after how long. It has no state.
 */
#ifndef SIM_MODEL_APP_RETRY_POLICY_H
#define SIM_MODEL_APP_RETRY_POLICY_H

#include "model/engine/random.h"
#include "model/scenario/resilience_spec.h"

enum { RETRY_GIVES_UP = -1 };

/*
 * The wait after that many attempts, where Math.random() gave `fraction`. It may be 0. One that
 * would outlast any run is cut to MAX_TIME_US.
 */
int64_t retry_interval_us(const retry_spec *spec, int64_t attempts_made, double fraction);

/*
 * The wait before the next attempt, or RETRY_GIVES_UP, as also after a success. `attempts_made`
 * includes the one that has just ended. Only a randomized wait draws from `jitter`.
 */
static inline int64_t retry_wait_us(const retry_spec *spec, int64_t attempts_made, int failure,
                                    random_stream *jitter) {
    if (!failure_is_in(spec->retried, failure) || attempts_made >= spec->max_attempts) {
        return RETRY_GIVES_UP;
    }
    return retry_interval_us(spec, attempts_made,
                             spec->is_randomized ? random_fraction(jitter) : 0);
}

#endif
