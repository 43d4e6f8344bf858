/* A workload's "retry" and "circuitBreaker": Resilience4j's settings, checked and resolved. */
#ifndef SIM_MODEL_SCENARIO_RESILIENCE_SPEC_H
#define SIM_MODEL_SCENARIO_RESILIENCE_SPEC_H

#include <stdbool.h>

#include "rmq/error.h"

/* A failure is an rmq_exception, or the breaker's own CallNotPermittedException. */
enum { CALL_NOT_PERMITTED = 31 };

typedef uint32_t failure_set;

#define FAILURE_BIT(failure) (UINT32_C(1) << (failure))

/* Resilience4j's decorators catch Exception: they see no Error, and no call that never ends. */
#define CAUGHT_FAILURES                                                                            \
    (~(FAILURE_BIT(RMQ_NO_EXCEPTION) | FAILURE_BIT(RMQ_OUT_OF_MEMORY_ERROR) |                      \
       FAILURE_BIT(RMQ_NO_CALLBACK)))

static inline bool failure_is_in(failure_set set, int failure) {
    return (set & FAILURE_BIT(failure)) != 0;
}

/* Java's simple class name. NULL for RMQ_NO_EXCEPTION. */
static inline const char *failure_name(int failure) {
    return failure == CALL_NOT_PERMITTED ? "CallNotPermittedException"
                                         : rmq_exception_name((rmq_exception)failure);
}

enum {
    MAX_RETRY_ATTEMPTS = 10000,
    MAX_BACKOFF_MULTIPLIER = 1000,
    MAX_BREAKER_WINDOW = 10000, /* calls or seconds; also the calls of the half-open state */
    MAX_BREAKER_MINIMUM_CALLS = 1000000000
};

/* Zeroed, it retries nothing. */
typedef struct retry_spec {
    int64_t max_attempts; /* with the first; 0 without a retry */
    int64_t wait_ms;
    int64_t max_wait_ms; /* INT64_MAX without a cap */
    double multiplier;   /* 1 without back-off */
    bool is_randomized;
    double random_factor;
    failure_set retried;
    bool
        implies_switch; /* a number has switched back-off or jitter on, as it would not in Spring */
} retry_spec;

/* Zeroed, it permits everything. */
typedef struct breaker_spec {
    int64_t window_size; /* 0 without a breaker */
    bool is_time_based;  /* the window holds seconds, not calls */
    int64_t minimum_calls;
    float failure_percent; /* Java's floats, whose rounding decides a threshold that is just met */
    float slow_percent;
    int64_t slow_call_us;
    int64_t open_wait_ms;
    bool half_opens_by_timer;
    int64_t half_open_calls;
    int64_t max_half_open_ms; /* 0 for no limit */
    failure_set recorded;     /* any other exception counts as a success, unless it is ignored */
    failure_set ignored;
} breaker_spec;

struct reader;
struct cJSON;

/* As the functions of reader.h. A NULL `item` gives a zeroed spec. */
bool read_retry(struct reader *in, const struct cJSON *item, retry_spec *spec);
bool read_circuit_breaker(struct reader *in, const struct cJSON *item, breaker_spec *spec);

#endif
