#include "model/record/outcome.h"

static size_t tally_count_of(const scenario *plan) {
    return plan->windows.count * (plan->producers.count + 1);
}

outcome *outcome_create(const scenario *plan, int64_t seed) {
    outcome *result = must_allocate(1, sizeof *result);
    *result = (outcome){.plan = plan,
                        .seed = seed,
                        .tallies = must_allocate(tally_count_of(plan), sizeof(tally)),
                        .faults = must_allocate(plan->faults.count, sizeof(fault_outcome))};
    for (size_t i = 0; i < tally_count_of(plan); i++) {
        size_t producer = i % (plan->producers.count + 1);
        tally_init(&result->tallies[i], plan->brokers.count);
        if (producer < plan->producers.count) {
            const producer_spec *spec = &plan->producers.items[producer];
            result->tallies[i].counts.isolating_instances =
                spec->config.latency_strategy ? spec->instances : 0;
        }
    }
    for (size_t i = 0; i < plan->faults.count; i++) {
        result->faults[i] = (fault_outcome){.last_attempt_us = NEVER_US,
                                            .unlisted_us = NEVER_US,
                                            .route_dropped_us = NEVER_US,
                                            .traffic_returned_us = NEVER_US};
    }
    return result;
}

void outcome_free(outcome *result) {
    if (!result) {
        return;
    }
    for (size_t i = 0; i < tally_count_of(result->plan); i++) {
        tally_free(&result->tallies[i], result->plan->brokers.count);
    }
    free(result->tallies);
    free(result->faults);
    free(result);
}

void outcome_sum_up(outcome *result) {
    const scenario *plan = result->plan;
    for (size_t window = 0; window < plan->windows.count; window++) {
        for (size_t producer = 0; producer < plan->producers.count; producer++) {
            tally_merge(outcome_tally(result, window, ALL_PRODUCERS),
                        outcome_tally(result, window, producer), plan->brokers.count);
        }
    }
}
