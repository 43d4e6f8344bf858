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

TEST(a_timer_past_the_limit_stays_and_an_earlier_one_can_still_pass_it) {
    const int64_t dues_us[] = {5, 5000, INT64_C(1) << 40, NEVER_US - 1};
    for (size_t i = 0; i < COUNT_OF(dues_us); i++) {
        sim_clock clock = {0};
        timer alarms[2] = {0};
        CHECK(!clock_step(&clock, NEVER_US) && clock_next_us(&clock) == NEVER_US);
        timer_start(&clock, &alarms[0], dues_us[i], do_nothing);
        CHECK(!clock_step(&clock, dues_us[i] - 1));
        CHECK_INT(clock.now_us, 0);
        timer_start(&clock, &alarms[1], 1, do_nothing);
        CHECK(clock_step(&clock, 1) && timer_due_us(&alarms[1]) == NEVER_US);
        CHECK(!clock_step(&clock, dues_us[i] - 1) && clock_step(&clock, dues_us[i]));
        CHECK_INT(clock.now_us, dues_us[i]);
        CHECK_INT(clock.tickets.count, 2);
        clock_free(&clock);
    }
}

typedef struct hint {
    timer alarm;
    sim_clock *clock;
    int firings;
} hint;

static void fire_again(timer *alarm) {
    hint *self = RMQ_OWNER(alarm, hint, alarm);
    self->firings++;
    timer_start_after_next(self->clock, alarm);
}

TEST(a_hint_fires_once_with_each_timer_and_moves_no_time) {
    sim_clock clock = {0};
    timer alarms[3] = {0};
    hint hints[2] = {{.clock = &clock}, {.clock = &clock}};
    for (size_t i = 0; i < COUNT_OF(hints); i++) {
        timer_start(&clock, &hints[i].alarm, 1, fire_again);
    }
    for (size_t i = 0; i < COUNT_OF(alarms); i++) {
        timer_start(&clock, &alarms[i], 10 * (int64_t)(i + 1), do_nothing);
    }
    clock_advance(&clock, 20);
    CHECK_INT(hints[0].firings, 4);
    CHECK_INT(hints[1].firings, 3);
    timer_stop(&clock, &hints[0].alarm);
    clock_advance(&clock, 100);
    CHECK_INT(hints[0].firings, 4);
    CHECK_INT(hints[1].firings, 4);
    CHECK(clock_next_us(&clock) == NEVER_US);
    clock_free(&clock);
}
