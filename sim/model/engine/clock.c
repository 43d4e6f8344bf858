/*
 * Timers wait on wheels whose slots are 1, 64, 4096, ... microseconds wide: each on the finest that
 * tells its time from the last one fired. Those of one time are always in one slot, oldest first.
 */
#include "model/engine/clock.h"

typedef struct place {
    size_t wheel;
    size_t slot;
} place;

/* In the order of the times, negative ones included. */
static uint64_t key_of(const timer *alarm) {
    return (uint64_t)alarm->due_us ^ UINT64_C(1) << 63;
}

static place place_of(const sim_clock *clock, const timer *alarm) {
    unsigned wheel =
        (63 - (unsigned)__builtin_clzll((key_of(alarm) ^ clock->turned_to) | 1)) / WHEEL_BITS;
    return (place){wheel, key_of(alarm) >> wheel * WHEEL_BITS & (WHEEL_SLOTS - 1)};
}

void timer_add(sim_clock *clock, timer *alarm) {
    place at = place_of(clock, alarm);
    alarm->is_running = true;
    rmq_list_append(&clock->slots[at.wheel][at.slot], &alarm->link);
    clock->busy_slots[at.wheel] |= UINT64_C(1) << at.slot;
}

static void take_out(sim_clock *clock, timer *alarm, place at) {
    rmq_list *slot = &clock->slots[at.wheel][at.slot];
    alarm->is_running = false;
    rmq_list_remove(slot, &alarm->link);
    clock->busy_slots[at.wheel] ^= (uint64_t)!slot->first << at.slot;
}

void timer_remove(sim_clock *clock, timer *alarm) {
    take_out(clock, alarm, place_of(clock, alarm));
}

/* NULL when none is running. */
static timer *next_timer(const sim_clock *clock, place *at) {
    for (at->wheel = 0; !clock->busy_slots[at->wheel];) {
        if (++at->wheel == WHEEL_COUNT) {
            return NULL;
        }
    }
    at->slot = (size_t)__builtin_ctzll(clock->busy_slots[at->wheel]);
    timer *soonest = RMQ_OWNER(clock->slots[at->wheel][at->slot].first, timer, link);
    for (rmq_link *link = soonest->link.next; link && at->wheel > 0; link = link->next) {
        timer *other = RMQ_OWNER(link, timer, link);
        soonest = other->due_us < soonest->due_us ? other : soonest;
    }
    return soonest;
}

/* Moves a slot's timers to finer wheels, once the clock has turned into it. */
static void spread(sim_clock *clock, place at) {
    rmq_link *link = clock->slots[at.wheel][at.slot].first;
    clock->slots[at.wheel][at.slot] = (rmq_list){0};
    clock->busy_slots[at.wheel] &= ~(UINT64_C(1) << at.slot);
    for (rmq_link *next; link; link = next) {
        next = link->next;
        timer_add(clock, RMQ_OWNER(link, timer, link));
    }
}

int64_t clock_next_us(const sim_clock *clock) {
    const timer *next = next_timer(clock, &(place){0});
    return next ? next->due_us : NEVER_US;
}

bool clock_step(sim_clock *clock, int64_t limit_us) {
    place at;
    timer *alarm = next_timer(clock, &at);
    if (!alarm || alarm->due_us > limit_us) {
        return false;
    }
    take_out(clock, alarm, at);
    clock->now_us = later_us(clock->now_us, alarm->due_us);
    clock->turned_to = key_of(alarm);
    if (at.wheel > 0) {
        spread(clock, at);
    }
    alarm->fire(alarm);
    return true;
}

void clock_advance(sim_clock *clock, int64_t until_us) {
    while (clock_step(clock, until_us)) {
    }
    clock->now_us = later_us(clock->now_us, until_us);
}
