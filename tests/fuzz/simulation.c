/* Any small scenario that loads must run, keep its invariants, and give a report. */
#include "inputs.h"
#include "model/world.h"
#include "support/duration.h"
#include "views/report/report.h"

enum { MAX_SENDS_PER_WORKLOAD = 100, MAX_WORK = 5000, MAX_EVENTS = 10000 };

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
