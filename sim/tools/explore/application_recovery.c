#include "tools/explore/application_recovery.h"

#include <math.h>

#include "support/duration.h"

/* Of each part. What takes longer is reported, unless --recover-within allows for it. */
static const double LONGEST_PART_S = 600;

static double seconds_of(int64_t time_us) {
    return (double)time_us / US_PER_SECOND;
}

/* Without a rate, a send is taken to last a millisecond. */
static double requests_per_s(const workload_spec *workload) {
    return workload->rate > 0
               ? workload->rate
               : (double)workload->threads / seconds_of(workload->pause_us + US_PER_MS);
}

/* A sync retry holds its thread for that long. */
static double longest_wait_s(const retry_spec *retry) {
    double wait_ms = retry->max_attempts > 1 ? (double)retry->wait_ms : 0;
    for (int64_t tries = 2; tries < retry->max_attempts && retry->multiplier > 1; tries++) {
        wait_ms = fmin(wait_ms * retry->multiplier, LONGEST_PART_S * 1000);
    }
    wait_ms *= retry->is_randomized ? 1 + retry->random_factor : 1;
    return fmin(fmin(wait_ms, (double)retry->max_wait_ms) / 1000, LONGEST_PART_S);
}

/* Old failures can open it once more, when later calls make up the number that it judges by. */
static double closing_s(const workload_spec *workload) {
    const breaker_spec *breaker = &workload->breaker;
    double rate = requests_per_s(workload);
    double window_s = (double)breaker->window_size / (breaker->is_time_based ? 1 : rate);
    double judging_s = fmax(fmin(window_s, (double)breaker->minimum_calls / rate),
                            (double)breaker->half_open_calls / rate);
    return fmin(judging_s, LONGEST_PART_S) + (double)breaker->open_wait_ms / 1000;
}

static double emptying_s(const workload_spec *workload, double outage_s) {
    const outbox_spec *outbox = &workload->outbox;
    double passes =
        outbox->every_us ? 1 + outage_s * requests_per_s(workload) / (double)outbox->limit : 0;
    return fmin(passes * seconds_of(outbox->every_us), LONGEST_PART_S);
}

int64_t application_recovery_us(const scenario *plan) {
    double longest_s = 0;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            double blocked_s = longest_wait_s(&workload->retry) + closing_s(workload);
            double outage_s = seconds_of(plan->duration_us) + blocked_s;
            longest_s = fmax(longest_s, blocked_s + emptying_s(workload, outage_s));
        }
    }
    return (int64_t)ceil(longest_s) * US_PER_SECOND;
}
