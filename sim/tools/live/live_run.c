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
    rmq_workspace *workspace;
    VECTOR(application *) applications;
    VECTOR(message_set *) messages; /* by producer, then workload */
} live;

static void add_producer(live *run, size_t producer, const char *name_servers) {
    const producer_spec *spec = &run->plan->producers.items[producer];
    application_setup setup = {&run->record, producer,       0,
                               name_servers, run->workspace, message_sets_create(spec)};
    *VECTOR_ADD(&run->messages) = setup.messages;
    for (; setup.instance < spec->instances; setup.instance++) {
        application *app = must_allocate(1, sizeof *app);
        application_init(app, &run->own.self, &setup);
        /* Unseeded, or two runs at one time would write the same UNIQ_KEYs. */
        app->host.chance = random_stream_for(uv_hrtime(), "", run->applications.count, "client");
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

static bool has_sends_to_start(const live *run) {
    for (size_t i = 0; i < run->applications.count; i++) {
        const application *app = run->applications.items[i];
        for (size_t w = 0; w < app->host.spec->workloads.count; w++) {
            const workload_spec *workload = &app->host.spec->workloads.items[w];
            if (app->drivers[w].started_count < workload->count &&
                run->clock.now_us < workload->to_us) {
                return true;
            }
        }
    }
    return false;
}

static bool is_any_running(const live *run) {
    for (size_t i = 0; i < run->applications.count; i++) {
        if (run->applications.items[i]->host.runtime) {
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
    for (size_t i = 0; i < run->messages.count; i++) {
        message_sets_free(run->messages.items[i], &run->plan->producers.items[i]);
    }
    free((void *)run->applications.items);
    free((void *)run->messages.items);
    rmq_workspace_destroy(run->workspace);
    run->pace->clock = NULL;
    clock_free(&run->clock);
    outcome *result = recorder_finish(&run->record);
    warn_of_new_brokers(run->plan, result);
    return result;
}

outcome *live_run(scenario *plan, const char *name_servers, real_time *pace,
                  run_listener *listeners) {
    live run = {plan, pace, .workspace = rmq_workspace_create(&MUST_ALLOCATOR)};
    real_time_start(pace, &run.clock);
    socket_process_init(&run.own, pace);
    recorder_init(&run.record, plan, plan->seed, &run.clock, listeners);
    run.record.checks.sees_brokers = false;
    for (size_t i = 0; i < plan->producers.count; i++) {
        add_producer(&run, i, name_servers);
    }
    real_time_start(pace, &run.clock); /* again, for building large messages takes time */
    while (has_sends_to_start(&run) && pace->stop_requests == 0) {
        turn(&run, plan->duration_us);
    }
    end_workloads(&run);
    while (run.record.unfinished_sends > 0 && pace->stop_requests < 2) {
        turn(&run, NEVER_US);
    }
    shut_down(&run);
    return finish(&run);
}
