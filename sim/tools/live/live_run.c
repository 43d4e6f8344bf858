#include <inttypes.h>

#include "model/app/application.h"
#include "support/text.h"
#include "tools/live/live.h"
#include "tools/live/socket_process.h"
#include "tools/real_time/partial_report.h"

/* For shutdown(), which also sees the last oneway sends through their connections. */
static const int64_t SHUTDOWN_US = 10 * US_PER_SECOND;

typedef struct live {
    scenario *plan;
    real_time *pace;
    sim_clock clock;
    recorder record;
    socket_process own;
    client_commons *clients;
    VECTOR(application *) applications;
} live;

static void add_producer(live *run, size_t producer) {
    for (int64_t i = 0; i < run->plan->producers.items[producer].instances; i++) {
        application *app = must_allocate(1, sizeof *app);
        application_init(app, &run->own.self, &run->record, run->clients,
                         (instance_id){producer, i});
        application_boot(app);
        *VECTOR_ADD(&run->applications) = app;
    }
}

/* Unlike in a simulation, a timer that runs late sees the true time. */
static void turn(live *run, int64_t limit_us) {
    real_time_wait(run->pace, limit_us);
    run->clock.now_us = real_time_now_us(run->pace);
    clock_advance(&run->clock, run->clock.now_us);
}

static void end_workloads(live *run) {
    scenario *plan = run->plan;
    plan->duration_us = earlier_us(plan->duration_us, later_us(run->clock.now_us, 1));
    for (size_t p = 0; p < plan->producers.count; p++) {
        for (size_t w = 0; w < plan->producers.items[p].workloads.count; w++) {
            workload_spec *workload = &plan->producers.items[p].workloads.items[w];
            workload->to_us = earlier_us(workload->to_us, plan->duration_us);
        }
    }
}

/* A check-back can come at any time, so transactions keep their producers up to the end. */
static bool has_work_left(const live *run) {
    if (run->plan->has_transactions) {
        return run->clock.now_us < run->plan->duration_us && !recorder_is_overrun(&run->record);
    }
    for (size_t i = 0; i < run->applications.count; i++) {
        if (application_has_more_to_send(run->applications.items[i])) {
            return true;
        }
    }
    return false;
}

static bool is_any_running(const live *run) {
    for (size_t i = 0; i < run->applications.count; i++) {
        if (client_is_up(run->applications.items[i]->own_client)) {
            return true;
        }
    }
    return false;
}

static void shut_down(live *run) {
    int64_t limit_us = run->clock.now_us + SHUTDOWN_US;
    for (size_t i = 0; i < run->applications.count; i++) {
        application_stop(run->applications.items[i]);
    }
    while (is_any_running(run) && run->clock.now_us < limit_us && run->pace->stop_requests < 2) {
        turn(run, limit_us);
    }
}

static void warn_of_new_brokers(scenario *plan, const outcome *result) {
    const tally *sums = outcome_tally(result, 0, ALL_PRODUCERS);
    int64_t unlisted = sums->counts.attempts;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        unlisted -= sums->brokers[i].counts.attempts;
    }
    if (unlisted > 0) {
        add_scenario_warning(
            plan,
            text_format("%" PRId64 " attempts went to brokers that joined the route after the "
                        "start; name them in cluster.brokers to have them listed",
                        unlisted));
    }
}

static outcome *finish(live *run) {
    for (size_t i = 0; i < run->applications.count; i++) {
        application_free(run->applications.items[i]);
        free(run->applications.items[i]);
    }
    free((void *)run->applications.items);
    client_commons_free(run->clients);
    run->pace->clock = NULL;
    clock_free(&run->clock);
    outcome *result = recorder_finish(&run->record);
    warn_of_new_brokers(run->plan, result);
    return result;
}

outcome *live_run(scenario *plan, const char *name_servers, real_time *pace,
                  run_listener *listeners) {
    live run = {plan, pace};
    real_time_start(pace, &run.clock);
    socket_process_init(&run.own, pace);
    recorder_init(&run.record, plan, plan->seed, &run.clock, listeners);
    run.record.checks.sees_brokers = false;
    /* Unseeded, or two runs at one time would write the same UNIQ_KEYs. */
    run.clients = client_commons_create(&run.record, name_servers, uv_hrtime());
    for (size_t i = 0; i < plan->producers.count; i++) {
        add_producer(&run, i);
    }
    real_time_start(pace, &run.clock); /* again, for building large messages takes time */
    while (has_work_left(&run) && pace->stop_requests == 0) {
        turn(&run, plan->duration_us);
    }
    end_workloads(&run);
    while (recorder_awaits_results(&run.record) && pace->stop_requests < 2) {
        turn(&run, NEVER_US);
    }
    shut_down(&run);
    return finish(&run);
}
