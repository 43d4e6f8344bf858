/*
 * Resilience4j's CircuitBreaker. It has no clock or timer: `now_us` is the time since the epoch,
 * and never goes back. Any call but a query may change the state and the deadline.
 */
#ifndef SIM_MODEL_APP_CIRCUIT_BREAKER_H
#define SIM_MODEL_APP_CIRCUIT_BREAKER_H

#include "model/scenario/resilience_spec.h"
#include "support/alloc.h"

typedef enum breaker_state { BREAKER_CLOSED, BREAKER_OPEN, BREAKER_HALF_OPEN } breaker_state;

typedef struct call_counts {
    uint32_t calls;
    uint32_t failed;
    uint32_t slow;
} call_counts;

/* The latest calls, in a ring with a bucket for each call or second. It grows as it is used. */
typedef struct call_window {
    VECTOR(call_counts) buckets;
    size_t newest;
    int64_t newest_second;
    call_counts total;
} call_window;

typedef struct circuit_breaker {
    const breaker_spec *spec;
    breaker_state state;
    int64_t since_us;
    int64_t trial_permits; /* left, while half open */
    call_window window;    /* of this state alone */
} circuit_breaker;

/* Closed. It borrows `spec`; with a zeroed one it stays closed and allocates nothing. */
void breaker_init(circuit_breaker *breaker, const breaker_spec *spec, int64_t now_us);
void breaker_free(circuit_breaker *breaker);

/* tryAcquirePermission(). A call that is refused fails with CALL_NOT_PERMITTED, unrecorded. */
bool breaker_permits(circuit_breaker *breaker, int64_t now_us);

/*
 * The end of a permitted call; `failure` is RMQ_NO_EXCEPTION for a success. As in Java, it counts
 * in the state that it finds, whichever state permitted it.
 */
void breaker_record(circuit_breaker *breaker, int64_t now_us, int64_t duration_us, int failure);

/* When breaker_run_timer() is due, or INT64_MAX. Before then it does nothing. */
int64_t breaker_deadline_us(const circuit_breaker *breaker);
void breaker_run_timer(circuit_breaker *breaker, int64_t now_us);

static inline breaker_state breaker_state_of(const circuit_breaker *breaker) {
    return breaker->state;
}

/* As Java names it: "HALF_OPEN". */
const char *breaker_state_name(breaker_state state);

#endif
