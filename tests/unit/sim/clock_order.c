#include "model/engine/clock.h"
#include "unit.h"

enum { TIMERS = 200, STEPS = 50000 };

typedef struct probe {
    timer alarm;
    int64_t due_us; /* NEVER_US while it should not fire */
    int started_step;
    struct probe **fired;
} probe;

static void note_firing(timer *alarm) {
    probe *self = RMQ_OWNER(alarm, probe, alarm);
    *self->fired = self;
}

static probe *first_due(probe *probes) {
    probe *first = probes;
    for (probe *each = probes; each < probes + TIMERS; each++) {
        if (each->due_us < first->due_us ||
            (each->due_us == first->due_us && each->started_step < first->started_step)) {
            first = each;
        }
    }
    return first->due_us == NEVER_US ? NULL : first;
}

TEST(timers_fire_by_time_and_then_by_starting_however_they_are_moved) {
    sim_clock clock = {-1000};
    probe probes[TIMERS];
    probe *fired = NULL;
    uint64_t seed = 1;
    for (size_t i = 0; i < TIMERS; i++) {
        probes[i] = (probe){.due_us = NEVER_US, .fired = &fired};
    }
    for (int step = 0; step < STEPS; step++) {
        probe *chosen = &probes[unit_random(&seed, TIMERS)];
        uint32_t action = unit_random(&seed, 8);
        if (action < 5) {
            static const int64_t STEPS_US[] = {1, 7, 512, 1 << 17, INT64_C(1) << 31};
            int64_t step_us = STEPS_US[action]; /* round times, so that near and far timers tie */
            chosen->due_us = (clock.now_us / step_us + 1 + unit_random(&seed, 8)) * step_us - 1;
            chosen->started_step = step;
            timer_start(&clock, &chosen->alarm, chosen->due_us, note_firing);
        } else if (action == 5) {
            chosen->due_us = NEVER_US;
            timer_stop(&clock, &chosen->alarm);
        } else if ((chosen = first_due(probes))) {
            CHECK_INT(clock_next_us(&clock), chosen->due_us);
            REQUIRE(clock_step(&clock, NEVER_US) && fired == chosen);
            chosen->due_us = NEVER_US;
        }
    }
    clock_free(&clock);
}

static void do_nothing(timer *alarm) {
    (void)alarm;
}

/* The order does not show this, but without it a mass of closes would take quadratic time. */
TEST(the_wheel_takes_only_near_timers_and_8_in_a_chain) {
    sim_clock clock = {0};
    timer alarms[TIMERS] = {0};
    timer_start(&clock, &alarms[0], 4095, do_nothing);
    CHECK_INT(clock.later.count, 0);
    timer_start(&clock, &alarms[0], 4096, do_nothing);
    CHECK_INT(clock.later.count, 1);
    clock_advance(&clock, 4096);
    for (size_t i = 0; i < TIMERS; i++) {
        timer_start(&clock, &alarms[i], 8000, do_nothing);
    }
    CHECK_INT(clock.later.count, TIMERS - 8);
    clock_advance(&clock, 8000);
    CHECK(clock_next_us(&clock) == NEVER_US);
    clock_free(&clock);
}
