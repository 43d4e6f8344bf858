/* What a run measured. It borrows its scenario. */
#ifndef SIM_MODEL_RECORD_OUTCOME_H
#define SIM_MODEL_RECORD_OUTCOME_H

#include "model/record/tally.h"

/* The times are of a repeating fault's first occurrence. Each is NEVER_US if it did not happen. */
typedef struct fault_outcome {
    int64_t occurrences;
    int64_t effects; /* what it touched: packets, replies, attempts or routes */
    int64_t failed_sends;
    int64_t attempts; /* at its targets while it lasted */
    int64_t last_attempt_us;
    int64_t unlisted_us;      /* by a NameServer */
    int64_t route_dropped_us; /* by the last producer to do so */
    int64_t traffic_returned_us;
} fault_outcome;

typedef struct outcome {
    const scenario *plan;
    int64_t seed;
    uint64_t fingerprint;
    char broken_invariant[256]; /* empty when they all held */
    bool has_unseen_clients;    /* real ones, which may have met any fault */
    tally *tallies;
    fault_outcome *faults;
} outcome;

#define ALL_PRODUCERS NO_INDEX

/* With nothing counted yet. The caller frees it with outcome_free(), which accepts NULL. */
outcome *outcome_create(const scenario *plan, int64_t seed);
void outcome_free(outcome *result);

/* Window 0 is the whole run. */
static inline tally *outcome_tally(const outcome *result, size_t window, size_t producer) {
    size_t count = result->plan->producers.count;
    return &result->tallies[window * (count + 1) + (producer == ALL_PRODUCERS ? count : producer)];
}

/* Adds each producer's tallies to those of ALL_PRODUCERS. Once, when the run has ended. */
void outcome_sum_up(outcome *result);

#endif
