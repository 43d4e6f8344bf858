/*
 * Any small scenario that loads must run, keep its invariants, and give a report. Only the limit of
 * open requests may end it without one, as bad input.
 */
#include "inputs.h"
#include "model/world.h"
#include "support/duration.h"
#include "views/report/report.h"

enum { MAX_SENDS_PER_WORKLOAD = 100, MAX_WORK = 5000, MAX_EVENTS = 10000 };
enum { MAX_TRIES = 4, MIN_CHECK_INTERVAL_US = 100 * US_PER_MS, MAX_WAIT_US = 60 * US_PER_SECOND };

static void shorten_latency(distribution *time) {
    if (time->max_us > MAX_WAIT_US) {
        *time = distribution_uniform(0, MAX_WAIT_US);
    }
}

/* Retries and listeners can go on for hours after `duration`, where no rehearsal counts them. */
static void shorten_requests(workload_spec *workload) {
    retry_spec *retry = &workload->retry;
    retry->max_attempts = retry->max_attempts < MAX_TRIES ? retry->max_attempts : MAX_TRIES;
    retry->wait_ms = earlier_us(retry->wait_ms, MAX_WAIT_US / US_PER_MS);
    retry->max_wait_ms = earlier_us(retry->max_wait_ms, MAX_WAIT_US / US_PER_MS);
    shorten_latency(&workload->transaction.time);
    shorten_latency(&workload->transaction.check_time);
}

/* A broker's checks can go on for a day. */
static void shorten_checks(transaction_settings *rules) {
    rules->check_max = rules->check_max < MAX_TRIES ? rules->check_max : MAX_TRIES;
    rules->timeout_us = earlier_us(rules->timeout_us, MAX_WAIT_US);
    rules->check_interval_us =
        later_us(earlier_us(rules->check_interval_us, MAX_WAIT_US), MIN_CHECK_INTERVAL_US);
}

/* Thins out the sends, so that a run takes milliseconds and still meets every fault. */
static void thin_out(scenario *plan) {
    int64_t gap_us = 1 + plan->duration_us / MAX_SENDS_PER_WORKLOAD;
    double rate = (double)US_PER_SECOND / (double)gap_us;
    for (size_t p = 0; p < plan->producers.count; p++) {
        producer_spec *producer = &plan->producers.items[p];
        for (size_t w = 0; w < producer->workloads.count; w++) {
            workload_spec *workload = &producer->workloads.items[w];
            workload->rate = workload->rate < rate ? workload->rate : rate;
            workload->pause_us += workload->rate > 0 ? 0 : gap_us * workload->threads;
            shorten_requests(workload);
        }
    }
    VECTOR_EACH (broker_spec, spec, &plan->brokers) {
        for (size_t rank = 0; rank < spec->replica_count; rank++) {
            shorten_checks(&spec->replicas[rank].settings.transactions);
        }
    }
}

static bool is_small(const scenario *plan) {
    double work = scenario_estimate_sends(plan);
    for (size_t p = 0; p < plan->producers.count; p++) {
        const producer_spec *producer = &plan->producers.items[p];
        for (size_t w = 0; w < producer->workloads.count; w++) {
            const workload_spec *workload = &producer->workloads.items[w];
            work += (double)(producer->instances * workload->threads) +
                    (double)((workload->batch + 1) * workload->body_bytes) / 16;
        }
    }
    return work <= MAX_WORK;
}

/* A few sends can still start a storm of reconnects, so a rehearsal counts the events. */
static bool is_short(const scenario *plan) {
    world run;
    world_begin(&run, plan, plan->seed, NULL);
    deployment_add_producers(&run.fleet);
    int events = 0;
    while (events < MAX_EVENTS && clock_step(&run.clock, plan->duration_us)) {
        events++;
    }
    outcome_free(world_end(&run));
    return events < MAX_EVENTS;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    problem trouble = {0};
    scenario *plan = load_scenario(span_of_input(data, size), &trouble);
    if (!plan) {
        return 0;
    }
    thin_out(plan);
    if (is_small(plan) && is_short(plan)) {
        outcome *result = run_scenario(plan, plan->seed, NULL);
        cJSON *report = report_build(result, &trouble);
        if (trouble.status == STATUS_INVARIANT_BROKE) {
            problem_print(&trouble);
        }
        check_verdict(report != NULL, &trouble);
        cJSON_Delete(report);
        outcome_free(result);
    }
    scenario_free(plan);
    return 0;
}
