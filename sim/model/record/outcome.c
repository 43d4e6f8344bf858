#include "model/record/outcome.h"

static size_t tally_count_of(const scenario *plan) {
    return plan->windows.count * scope_of_workload(plan, plan->workload_count);
}

outcome *outcome_create(const scenario *plan, int64_t seed) {
    outcome *result = must_allocate(1, sizeof *result);
    *result = (outcome){.plan = plan,
                        .seed = seed,
                        .tallies = must_allocate(tally_count_of(plan), sizeof(tally)),
                        .faults = must_allocate(plan->faults.count, sizeof(fault_outcome)),
                        .brokers = must_allocate(plan->brokers.count, sizeof(broker_outcome))};
    for (size_t window = 0; window < plan->windows.count; window++) {
        for (size_t i = 0; i < plan->producers.count; i++) {
            const producer_spec *spec = &plan->producers.items[i];
            outcome_tally(result, window, i)->counts.isolating_instances =
                spec->config.latency_strategy ? spec->instances : 0;
        }
    }
    for (size_t i = 0; i < plan->faults.count; i++) {
        result->faults[i] = (fault_outcome){.last_attempt_us = NEVER_US,
                                            .unlisted_us = NEVER_US,
                                            .route_dropped_us = NEVER_US,
                                            .traffic_returned_us = NEVER_US,
                                            .recovered_us = NEVER_US};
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
    free(result->brokers);
    free(result->elections.items);
    free(result->losses.items);
    free(result->mishaps.items);
    free(result->fates.items);
    free(result);
}

static bool is_first_to_its_topic(const producer_spec *producer, const workload_spec *workload) {
    const workload_spec *first = producer->workloads.items;
    while (first->topic_number != workload->topic_number) {
        first++;
    }
    return first == workload;
}

/* A producer isolates a broker for all its topics at once. */
static void sum_up_producer(outcome *result, size_t window, size_t index) {
    const scenario *plan = result->plan;
    const producer_spec *producer = &plan->producers.items[index];
    tally *own = outcome_tally(result, window, index);
    VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
        tally *part = outcome_scope(result, window, scope_of_workload(plan, workload->number));
        tally *topic = outcome_scope(result, window, scope_of_topic(plan, workload->topic_number));
        if (!workload->is_managed) {
            tally_derive_requests(part, later_us(workload->batch, 1));
        }
        tally_merge(own, part, plan->brokers.count);
        tally_merge(topic, part, plan->brokers.count);
        if (is_first_to_its_topic(producer, workload)) {
            tally_merge_isolation(topic, own, plan->brokers.count);
        }
    }
    tally_merge(outcome_tally(result, window, ALL_PRODUCERS), own, plan->brokers.count);
}

static int mishap_order(const void *left, const void *right) {
    const mishap_outcome *a = left;
    const mishap_outcome *b = right;
    int order = ORDER_OF(a->what.cause, b->what.cause);
    order = order ? order : ORDER_OF(a->what.broker, b->what.broker);
    return order ? order : ORDER_OF(a->example.producer, b->example.producer);
}

void outcome_add_mishap(outcome *result, mishap_outcome more) {
    VECTOR_EACH (mishap_outcome, known, &result->mishaps) {
        if (mishap_order(known, &more) == 0) {
            known->transactions += more.transactions;
            known->example =
                more.example.number < known->example.number ? more.example : known->example;
            known->starts = (time_window){earlier_us(known->starts.from_us, more.starts.from_us),
                                          later_us(known->starts.to_us, more.starts.to_us)};
            return;
        }
    }
    *VECTOR_ADD(&result->mishaps) = more;
}

void outcome_sum_up(outcome *result) {
    VECTOR_SORT(&result->mishaps, mishap_order);
    for (size_t window = 0; window < result->plan->windows.count; window++) {
        for (size_t producer = 0; producer < result->plan->producers.count; producer++) {
            sum_up_producer(result, window, producer);
        }
    }
}

int log_place_order(const log_place *a, const log_place *b) {
    if (a->broker != b->broker) {
        return ORDER_OF(a->broker, b->broker);
    }
    return a->branch != b->branch ? ORDER_OF(a->branch, b->branch) : ORDER_OF(a->offset, b->offset);
}

static int compare_with_range(const void *wanted, const void *item) {
    const log_place *place = wanted;
    const fated_range *range = item;
    log_place from = {range->end.broker, range->end.branch, range->from};
    return log_place_order(place, &from) <= 0 ? -1 : log_place_order(place, &range->end) > 0;
}

const fated_range *outcome_fate_of(const outcome *result, log_place place) {
    return result->fates.count ? bsearch(&place, result->fates.items, result->fates.count,
                                         sizeof(fated_range), compare_with_range)
                               : NULL;
}

int32_t outcome_copies_left(const outcome *result, const send_record *send) {
    int32_t left = send->copies_stored;
    VECTOR_EACH (const log_place, place, &send->places) {
        const fated_range *range = outcome_fate_of(result, *place);
        left -= range && range->fate == FATE_LOST;
    }
    return left;
}
