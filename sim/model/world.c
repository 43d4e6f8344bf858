#include "model/world.h"

#include "support/duration.h"

/* After the last send and fault, TCP's longest back-off may still bring a copy to a broker. */
static const int64_t LAST_COPY_US = 130 * US_PER_SECOND;
static const int64_t LONGEST_CHECKING_US = 24 * MAX_AFTERMATH_US;

void world_begin(world *run, const scenario *plan, int64_t seed, run_listener *listeners) {
    run->clock = (sim_clock){deployment_warm_up_us(plan), SIMULATED_EPOCH_MS * US_PER_MS};
    recorder_init(&run->record, plan, seed, &run->clock, listeners);
    run->net = (network){&run->clock, &plan->network, (uint64_t)seed};
    deployment_init(&run->fleet, &run->net, &run->record);
    timetable_init(&run->faults, &run->fleet);
}

outcome *world_end(world *run) {
    deployment_free(&run->fleet);
    timetable_free(&run->faults, run->record.plan);
    clock_free(&run->clock);
    return recorder_finish(&run->record);
}

/* Far longer than any send can go without some send ending. */
static int64_t patience_us(const scenario *plan) {
    int64_t longest_ms = 0;
    for (size_t p = 0; p < plan->producers.count; p++) {
        const producer_spec *producer = &plan->producers.items[p];
        const rmq_config *config = &producer->config;
        int64_t step_ms = config->send_timeout_ms + config->connect_timeout_ms +
                          config->api_timeout_ms +
                          distribution_longest_us(&producer->timer_overshoot) / US_PER_MS;
        for (size_t w = 0; w < producer->workloads.count; w++) {
            step_ms += producer->workloads.items[w].timeout_us / US_PER_MS;
        }
        int64_t steps = 4 + config->sync_retries + config->async_retries;
        longest_ms =
            later_us(longest_ms, step_ms * steps * (int64_t)(plan->name_servers.count + 1));
    }
    return 1200 * US_PER_SECOND +
           (plan->has_managed_requests ? MAX_AFTERMATH_US + MAX_LISTENER_US : 0) +
           earlier_us(longest_ms, INT64_C(1) << 40) * US_PER_MS;
}

static void report_stuck_sends(world *run) {
    const scenario *plan = run->record.plan;
    for (rmq_link *link = run->record.book.open.first; link; link = link->next) {
        const send_record *send = RMQ_OWNER(link, send_record, link);
        const machine_list *instances =
            &run->fleet.by_node[plan->producers.items[send->request->from.producer].node];
        if (send->result_count == 0 && !send->is_released &&
            instances->items[send->request->from.instance]->place.self.freezes == 0) {
            invariants_report_pending(&run->record.checks, send, run->clock.now_us);
        }
    }
}

static void let_sends_finish(world *run) {
    const recorder *record = &run->record;
    int64_t wait_us = patience_us(record->plan);
    int64_t quiet_from_us = later_us(record->plan->duration_us, run->faults.last_end_us);
    while (recorder_awaits_results(record) &&
           clock_step(&run->clock, later_us(record->last_result_us, quiet_from_us) + wait_us)) {
    }
    report_stuck_sends(run);
}

static int64_t healed_us(const world *run) {
    int64_t now_us = run->clock.now_us;
    return earlier_us(later_us(now_us, run->faults.last_end_us), now_us + MAX_AFTERMATH_US);
}

static void let_copies_land(world *run) {
    int64_t limit_us = healed_us(run) + LAST_COPY_US;
    while (run->record.book.open.first && clock_step(&run->clock, limit_us)) {
    }
}

/* For a master to make every check of a message, in rounds that can each take a minute. */
static int64_t checking_us(const broker_settings *settings) {
    const transaction_settings *rules = &settings->transactions;
    double all_us =
        (double)rules->timeout_us +
        (double)(rules->check_max + 2) * (double)(rules->check_interval_us + 60 * US_PER_SECOND);
    return all_us < (double)LONGEST_CHECKING_US ? (int64_t)all_us : LONGEST_CHECKING_US;
}

/* What is still undecided after that waits for a broker that is down. */
static void let_halves_end(world *run) {
    int64_t longest_us = 0;
    VECTOR_EACH (const broker_spec, spec, &run->record.plan->brokers) {
        for (size_t rank = 0; rank < spec->replica_count; rank++) {
            longest_us = later_us(longest_us, checking_us(&spec->replicas[rank].settings));
        }
    }
    int64_t limit_us = healed_us(run) + longest_us;
    while (deployment_has_open_halves(&run->fleet) && run->clock.now_us < limit_us) {
        clock_advance(&run->clock, run->clock.now_us + US_PER_SECOND);
    }
}

outcome *run_scenario(const scenario *plan, int64_t seed, run_listener *listeners) {
    world run;
    world_begin(&run, plan, seed, listeners);
    deployment_add_producers(&run.fleet);
    clock_advance(&run.clock, plan->duration_us);
    let_sends_finish(&run);
    let_copies_land(&run);
    if (deployment_has_open_halves(&run.fleet) && !recorder_is_overrun(&run.record)) {
        let_halves_end(&run);
        let_copies_land(&run);
    }
    return world_end(&run);
}
