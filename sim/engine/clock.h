/*
 * Virtual time, in microseconds from the scenario's time 0. Timers fire in order of time, then of
 * starting. A zeroed clock or timer is ready for use. Stop a timer before freeing it.
 */
#ifndef SIM_ENGINE_CLOCK_H
#define SIM_ENGINE_CLOCK_H

#include "base/list.h"
#include "base/timer_heap.h"

#define NEVER_US INT64_MAX

typedef struct timer {
    rmq_heap_timer node;
    void (*fire)(struct timer *fired);
} timer;

typedef struct sim_clock {
    int64_t now_us;
    int64_t epoch_us; /* time 0, counted from the Unix epoch */
    rmq_timer_heap timers;
} sim_clock;

static inline int64_t earlier_us(int64_t a_us, int64_t b_us) {
    return a_us < b_us ? a_us : b_us;
}

static inline int64_t later_us(int64_t a_us, int64_t b_us) {
    return a_us > b_us ? a_us : b_us;
}

static inline int64_t clock_wall_us(const sim_clock *clock) {
    return clock->epoch_us + clock->now_us;
}

/* Moves the timer if it is running. A time in the past stands for now. */
static inline void timer_start(sim_clock *clock, timer *alarm, int64_t due_us,
                               void (*fire)(timer *)) {
    alarm->fire = fire;
    rmq_heap_arm(&clock->timers, &alarm->node, later_us(due_us, clock->now_us));
}

static inline void timer_stop(sim_clock *clock, timer *alarm) {
    rmq_heap_cancel(&clock->timers, &alarm->node);
}

static inline int64_t timer_due_us(const timer *alarm) {
    return rmq_heap_is_armed(&alarm->node) ? alarm->node.due_us : NEVER_US;
}

static inline int64_t clock_next_us(const sim_clock *clock) {
    return clock->timers.earliest ? clock->timers.earliest->due_us : NEVER_US;
}

/* Jumps to the next timer and fires it. False, with nothing done, if none is due by `limit_us`. */
bool clock_step(sim_clock *clock, int64_t limit_us);

/* Fires every timer that is due by `until_us`, and leaves the clock there. */
void clock_advance(sim_clock *clock, int64_t until_us);

#endif
