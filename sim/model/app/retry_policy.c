#include "model/app/retry_policy.h"

#include "model/scenario/limits.h"

/* Java's cast, of a number that is not negative. */
static int64_t to_long(double value) {
    return value < 0x1p63 ? (int64_t)value : INT64_MAX;
}

/* IntervalFunction.ofExponentialBackoff() truncates each step, so 1 ms times 1.5 never grows. */
static int64_t backed_off_ms(const retry_spec *spec, int64_t attempts_made) {
    int64_t wait_ms = spec->wait_ms;
    int64_t before_ms = -1;
    for (int64_t step = 1; step < attempts_made && wait_ms != before_ms; step++) {
        before_ms = wait_ms;
        wait_ms = to_long((double)wait_ms * spec->multiplier);
    }
    return wait_ms;
}

/* IntervalFunctionCompanion.randomize() */
static int64_t randomized_ms(double middle_ms, double factor, double fraction) {
    double lowest_ms = middle_ms - factor * middle_ms;
    double highest_ms = middle_ms + factor * middle_ms;
    double drawn_ms = lowest_ms + fraction * (highest_ms - lowest_ms + 1);
    return drawn_ms < 1 ? 1 : to_long(drawn_ms);
}

int64_t retry_interval_us(const retry_spec *spec, int64_t attempts_made, double fraction) {
    int64_t wait_ms = backed_off_ms(spec, attempts_made);
    if (spec->is_randomized) {
        wait_ms = randomized_ms((double)wait_ms, spec->random_factor, fraction);
    }
    /* The cap comes last, so waits that have outgrown it lose their jitter. */
    if (wait_ms > spec->max_wait_ms) {
        wait_ms = spec->max_wait_ms;
    }
    return wait_ms < MAX_TIME_US / US_PER_MS ? wait_ms * US_PER_MS : MAX_TIME_US;
}
