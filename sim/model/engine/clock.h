/*
 * Virtual time, in microseconds from the scenario's time 0. Timers fire in order of time, then of
 * starting. A zeroed clock or timer is ready for use. Stop a timer before freeing it.
 */
#ifndef SIM_MODEL_ENGINE_CLOCK_H
#define SIM_MODEL_ENGINE_CLOCK_H

#include "support/vectors.h"

#define NEVER_US INT64_MAX

typedef struct timer {
    uint32_t ticket; /* 0 unless it is running */
    int64_t due_us;
    void (*fire)(struct timer *fired);
} timer;

/* In words of 64 slots: the finest wheel, then one for each coarser wheel. */
enum { FINE_WORDS = 64, WHEEL_WORDS = FINE_WORDS + 9 };

typedef struct sim_clock {
    int64_t now_us;
    int64_t epoch_us; /* time 0, counted from the Unix epoch */
    uint64_t turned_to;
    VECTOR(struct ring_link) links; /* of each slot, and then of each ticket */
    VECTOR(struct ticket) tickets;
    uint32_t spare_ticket;
    uint64_t busy_fine_words;
    uint64_t busy_slots[WHEEL_WORDS + 1];
} sim_clock;

static inline int64_t earlier_us(int64_t a_us, int64_t b_us) {
    return a_us < b_us ? a_us : b_us;
}

static inline int64_t later_us(int64_t a_us, int64_t b_us) {
    return a_us > b_us ? a_us : b_us;
}

/* The first time after `after_us` that is a whole number of periods from `origin_us`. */
static inline int64_t next_tick_us(int64_t origin_us, int64_t period_us, int64_t after_us) {
    return origin_us + ((after_us - origin_us) / period_us + 1) * period_us;
}

static inline int64_t clock_wall_us(const sim_clock *clock) {
    return clock->epoch_us + clock->now_us;
}

/* For the two functions below. */
void timer_add(sim_clock *clock, timer *alarm);
void timer_remove(sim_clock *clock, timer *alarm);

static inline void timer_stop(sim_clock *clock, timer *alarm) {
    if (alarm->ticket) {
        timer_remove(clock, alarm);
    }
}

/* Moves the timer if it is running. A time in the past stands for now. */
static inline void timer_start(sim_clock *clock, timer *alarm, int64_t due_us,
                               void (*fire)(timer *)) {
    timer_stop(clock, alarm);
    alarm->due_us = later_us(due_us, clock->now_us);
    alarm->fire = fire;
    timer_add(clock, alarm);
}

static inline int64_t timer_due_us(const timer *alarm) {
    return alarm->ticket ? alarm->due_us : NEVER_US;
}

/* For a hint to the cache: the stopped timer fires just before the next one does, whatever the
 * time. */
void timer_start_after_next(sim_clock *clock, timer *hint);

int64_t clock_next_us(const sim_clock *clock);

/* Jumps to the next timer and fires it. False, with nothing done, if none is due by `limit_us`. */
bool clock_step(sim_clock *clock, int64_t limit_us);

/* Fires every timer that is due by `until_us`, and leaves the clock there. */
void clock_advance(sim_clock *clock, int64_t until_us);

/* Timers that are still running are forgotten, and must not be used again. */
void clock_free(sim_clock *clock);

#endif
