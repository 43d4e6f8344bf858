/*
 * Most timers fire within a few milliseconds of starting. They wait on a wheel of short sorted
 * chains, and the rest in a heap.
 */
#include "model/engine/clock.h"

#include "base/prefetch.h"

/* The `slot` of a timer on the wheel. Any other is one more than its ticket in the heap. */
#define ON_WHEEL SIZE_MAX

enum { TICK_US = 64, WHEEL_US = WHEEL_TICKS * TICK_US, LONGEST_CHAIN = 8 };

static size_t tick_of(int64_t due_us) {
    return (size_t)((uint64_t)due_us / TICK_US % WHEEL_TICKS);
}

/* False when it is due too late, or would stand far down a chain, as in a mass of closes. */
static bool add_to_wheel(sim_clock *clock, timer *alarm) {
    if ((uint64_t)alarm->due_us - (uint64_t)clock->wheel_start_us >= WHEEL_US) {
        return false;
    }
    size_t tick = tick_of(alarm->due_us);
    timer **place = &clock->wheel[tick];
    for (int passed = 0; *place && (*place)->due_us <= alarm->due_us; place = &(*place)->next) {
        if (++passed == LONGEST_CHAIN) {
            return false;
        }
    }
    alarm->slot = ON_WHEEL;
    alarm->next = *place;
    *place = alarm;
    clock->busy_ticks |= UINT64_C(1) << tick;
    return true;
}

static void remove_from_wheel(sim_clock *clock, const timer *alarm) {
    size_t tick = tick_of(alarm->due_us);
    timer **place = &clock->wheel[tick];
    while (*place != alarm) {
        place = &(*place)->next;
    }
    *place = alarm->next;
    clock->busy_ticks ^= (uint64_t)!clock->wheel[tick] << tick;
}

static timer *first_on_wheel(const sim_clock *clock) {
    size_t start = tick_of(clock->wheel_start_us);
    uint64_t ahead = clock->busy_ticks >> start | clock->busy_ticks << (-start % WHEEL_TICKS);
    return ahead ? clock->wheel[(start + (size_t)__builtin_ctzll(ahead)) % WHEEL_TICKS] : NULL;
}

/* A timer that waited this long has left the cache, and so has the object around it. */
static void prefetch_next_in_heap(const sim_clock *clock) {
    if (clock->later.count > 0) {
        rmq_prefetch_around(time_heap_first(&clock->later));
    }
}

static inline void take_out(sim_clock *clock, timer *alarm) {
    size_t slot = alarm->slot;
    alarm->slot = 0;
    if (slot == ON_WHEEL) {
        remove_from_wheel(clock, alarm);
    } else {
        time_heap_remove(&clock->later, slot - 1);
        prefetch_next_in_heap(clock);
    }
}

void timer_remove(sim_clock *clock, timer *alarm) {
    take_out(clock, alarm);
}

__attribute__((noinline)) static void add_to_heap(sim_clock *clock, timer *alarm) {
    alarm->slot = 1 + time_heap_add(&clock->later, alarm->due_us, alarm->sequence, alarm);
}

void timer_add(sim_clock *clock, timer *alarm) {
    alarm->sequence = ++clock->last_sequence;
    if (!add_to_wheel(clock, alarm)) {
        add_to_heap(clock, alarm);
    }
}

static inline timer *next_timer(const sim_clock *clock) {
    timer *soonest = first_on_wheel(clock);
    if (clock->later.count == 0 ||
        (soonest && soonest->due_us < time_heap_first_us(&clock->later))) {
        return soonest;
    }
    timer *other = time_heap_first(&clock->later);
    return soonest && soonest->due_us == other->due_us && soonest->sequence < other->sequence
               ? soonest
               : other;
}

int64_t clock_next_us(const sim_clock *clock) {
    const timer *next = next_timer(clock);
    return next ? next->due_us : NEVER_US;
}

bool clock_step(sim_clock *clock, int64_t limit_us) {
    timer *alarm = next_timer(clock);
    if (!alarm || alarm->due_us > limit_us) {
        return false;
    }
    clock->now_us = later_us(clock->now_us, alarm->due_us);
    clock->wheel_start_us = later_us(clock->wheel_start_us, alarm->due_us & -TICK_US);
    take_out(clock, alarm);
    alarm->fire(alarm);
    return true;
}

void clock_advance(sim_clock *clock, int64_t until_us) {
    while (clock_step(clock, until_us)) {
    }
    clock->now_us = later_us(clock->now_us, until_us);
}

void clock_free(sim_clock *clock) {
    time_heap_free(&clock->later);
    *clock = (sim_clock){clock->now_us, clock->epoch_us};
}
