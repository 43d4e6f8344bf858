#include "engine/clock.h"

bool clock_step(sim_clock *clock, int64_t limit_us) {
    rmq_heap_timer *earliest = clock->timers.earliest;
    if (!earliest || earliest->due_us > limit_us) {
        return false;
    }
    timer *next = RMQ_OWNER(earliest, timer, node);
    clock->now_us = later_us(clock->now_us, earliest->due_us);
    timer_stop(clock, next);
    next->fire(next);
    return true;
}

void clock_advance(sim_clock *clock, int64_t until_us) {
    while (clock_step(clock, until_us)) {
    }
    clock->now_us = later_us(clock->now_us, until_us);
}
