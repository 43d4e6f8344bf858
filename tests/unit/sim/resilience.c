/* The rules of Resilience4j's Retry and CircuitBreaker, on cases worked out on paper. */
#include "model/app/circuit_breaker.h"
#include "model/app/retry_policy.h"
#include "model/scenario/limits.h"
#include "unit.h"

enum { OK = RMQ_NO_EXCEPTION, FAILS = RMQ_CLIENT_EXCEPTION, IGNORED = RMQ_BROKER_EXCEPTION };

static retry_spec backing_off(int64_t wait_ms, double multiplier) {
    return (retry_spec){.max_attempts = 4,
                        .wait_ms = wait_ms,
                        .max_wait_ms = INT64_MAX,
                        .multiplier = multiplier,
                        .retried = FAILURE_BIT(FAILS)};
}

TEST(a_retry_truncates_each_wait_and_gives_up_after_the_last_attempt) {
    retry_spec spec = backing_off(5, 1.5);
    CHECK_INT(retry_wait_us(&spec, 1, FAILS, NULL), 5000);
    CHECK_INT(retry_wait_us(&spec, 2, FAILS, NULL), 7000);
    CHECK_INT(retry_wait_us(&spec, 3, FAILS, NULL), 10000); /* not 11.25 */
    CHECK_INT(retry_wait_us(&spec, 4, FAILS, NULL), RETRY_GIVES_UP);
    CHECK_INT(retry_wait_us(&spec, 1, IGNORED, NULL), RETRY_GIVES_UP);
    CHECK_INT(retry_wait_us(&spec, 1, OK, NULL), RETRY_GIVES_UP);
    CHECK_INT(retry_wait_us(&(retry_spec){0}, 1, FAILS, NULL), RETRY_GIVES_UP);
}

TEST(jitter_comes_before_the_cap) {
    retry_spec spec = backing_off(200, 2);
    spec.is_randomized = true;
    spec.random_factor = 0.5;
    spec.max_wait_ms = 400;
    CHECK_INT(retry_interval_us(&spec, 1, 0), 100000);
    CHECK_INT(retry_interval_us(&spec, 1, 0.999), 300000);
    CHECK_INT(retry_interval_us(&spec, 2, 0.25), 300000);
    CHECK_INT(retry_interval_us(&spec, 3, 0.25), 400000);
    random_stream jitter = {7};
    random_stream same = {7};
    CHECK_INT(retry_wait_us(&spec, 1, FAILS, &jitter),
              retry_interval_us(&spec, 1, random_fraction(&same)));
    CHECK(jitter.state == same.state);
}

TEST(waits_stay_within_bounds) {
    retry_spec spec = backing_off(1, MAX_BACKOFF_MULTIPLIER);
    CHECK_INT(retry_interval_us(&spec, MAX_RETRY_ATTEMPTS, 0), MAX_TIME_US);
    spec.multiplier = 0.5;
    CHECK_INT(retry_interval_us(&spec, 2, 0), 0);
    spec.is_randomized = true;
    CHECK_INT(retry_interval_us(&spec, 2, 0.5), 1000);
}

static const breaker_spec FOUR_CALLS = {.window_size = 4,
                                        .minimum_calls = 100,
                                        .failure_percent = 50,
                                        .slow_percent = 100,
                                        .slow_call_us = 1000,
                                        .open_wait_ms = 10,
                                        .half_open_calls = 2,
                                        .recorded = FAILURE_BIT(FAILS),
                                        .ignored = FAILURE_BIT(IGNORED)};

/* Ends a call for each letter: "o" ok, "s" slow, "f" failed, "i" ignored. Names the state then. */
static const char *after(circuit_breaker *breaker, int64_t now_us, const char *calls) {
    for (; *calls; calls++) {
        int failure = *calls == 'f' ? FAILS : *calls == 'i' ? IGNORED : OK;
        breaker_record(breaker, now_us, *calls == 's' ? 1001 : 1000, failure);
    }
    return breaker_state_name(breaker_state_of(breaker));
}

static int permits_at(circuit_breaker *breaker, int64_t now_us) {
    int count = 0;
    while (count < 100 && breaker_permits(breaker, now_us)) {
        count++;
    }
    return count;
}

TEST(a_breaker_opens_when_its_window_meets_a_threshold) {
    static const char *const ROWS[][2] = {
        {"fff", "CLOSED"},     {"fffo", "OPEN"},   {"foof", "OPEN"}, {"fooof", "CLOSED"},
        {"fffiiii", "CLOSED"}, {"osss", "CLOSED"}, {"ossss", "OPEN"}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("%s", ROWS[i][0]);
        circuit_breaker breaker;
        breaker_init(&breaker, &FOUR_CALLS, 0);
        CHECK_STR(after(&breaker, 0, ROWS[i][0]), ROWS[i][1]);
        breaker_free(&breaker);
    }
}

TEST(a_rate_is_rounded_to_a_float_before_it_is_compared) {
    breaker_spec spec = FOUR_CALLS;
    spec.window_size = 7;
    spec.failure_percent = 42.857143F; /* a little above 3 in 7 */
    circuit_breaker breaker;
    breaker_init(&breaker, &spec, 0);
    CHECK_STR(after(&breaker, 0, "fffoooo"), "OPEN");
    breaker_free(&breaker);
}

TEST(an_open_breaker_permits_trials_only_after_its_wait) {
    circuit_breaker breaker;
    breaker_init(&breaker, &FOUR_CALLS, 0);
    CHECK_STR(after(&breaker, 500, "ffff"), "OPEN");
    CHECK_STR(after(&breaker, 900, "ffff"), "OPEN");
    CHECK_INT(breaker_deadline_us(&breaker), INT64_MAX);
    CHECK_INT(permits_at(&breaker, 10500), 0);
    CHECK_INT(permits_at(&breaker, 10501), 2);
    CHECK_STR(after(&breaker, 11000, "o"), "HALF_OPEN");
    CHECK_STR(after(&breaker, 11000, "f"), "OPEN");
    CHECK_INT(permits_at(&breaker, 21001), 2);
    CHECK_STR(after(&breaker, 22000, "oo"), "CLOSED");
    CHECK_STR(after(&breaker, 22000, "fff"), "CLOSED");
    breaker_free(&breaker);
}

TEST(late_results_count_as_trials) {
    circuit_breaker breaker;
    breaker_init(&breaker, &FOUR_CALLS, 0);
    after(&breaker, 0, "ffff");
    CHECK(breaker_permits(&breaker, 20000));
    after(&breaker, 20000, "iii");
    CHECK_INT(permits_at(&breaker, 20000), 4);
    breaker_record(&breaker, 20000, 0, RMQ_NO_CALLBACK);
    breaker_record(&breaker, 20000, 0, RMQ_OUT_OF_MEMORY_ERROR);
    CHECK_INT(permits_at(&breaker, 20000), 0);
    CHECK_STR(after(&breaker, 20000, "ff"), "OPEN");
    breaker_free(&breaker);
}

TEST(timers_end_the_open_and_the_half_open_state) {
    breaker_spec spec = FOUR_CALLS;
    spec.half_opens_by_timer = true;
    spec.max_half_open_ms = 3;
    circuit_breaker breaker;
    breaker_init(&breaker, &spec, 0);
    CHECK_INT(breaker_deadline_us(&breaker), INT64_MAX);
    after(&breaker, 500, "ffff");
    CHECK_INT(breaker_deadline_us(&breaker), 10500);
    breaker_run_timer(&breaker, 10499);
    CHECK_INT(breaker_state_of(&breaker), BREAKER_OPEN);
    breaker_run_timer(&breaker, 10500);
    CHECK_INT(breaker_state_of(&breaker), BREAKER_HALF_OPEN);
    CHECK_INT(breaker_deadline_us(&breaker), 13500);
    breaker_run_timer(&breaker, 13500);
    CHECK_INT(breaker_state_of(&breaker), BREAKER_OPEN);
    breaker_free(&breaker);
}

TEST(a_window_of_time_forgets_whole_seconds_of_the_epoch) {
    breaker_spec spec = FOUR_CALLS;
    spec.is_time_based = true;
    spec.window_size = 2;
    spec.minimum_calls = 3;
    for (int64_t now_us = 6999999; now_us <= 7000000; now_us++) {
        circuit_breaker breaker;
        breaker_init(&breaker, &spec, 5900000);
        after(&breaker, 5999999, "ff");
        CHECK_STR(after(&breaker, now_us, "f"), now_us < 7000000 ? "OPEN" : "CLOSED");
        breaker_free(&breaker);
    }
}

TEST(no_breaker_permits_everything) {
    circuit_breaker breaker;
    breaker_init(&breaker, &(breaker_spec){0}, 0);
    CHECK_STR(after(&breaker, 0, "ffff"), "CLOSED");
    CHECK_INT(permits_at(&breaker, 0), 100);
    CHECK_INT(breaker.window.buckets.capacity, 0);
}
