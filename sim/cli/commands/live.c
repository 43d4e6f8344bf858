#include "tools/live/live.h"

#include <stdio.h>

#include "cli/scenario_input.h"
#include "cli/single_run.h"
#include "support/text.h"
#include "tools/real_time/partial_report.h"

typedef struct live_command_state {
    scenario *plan;
    const char *name_servers;
    real_time pace;
} live_command_state;

static void announce(const scenario *plan, const char *name_servers) {
    rmq_buffer line = EMPTY_BUFFER;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
            char *quoted = text_format("`%s`", workload->topic);
            if (!strstr(rmq_buffer_text(&line), quoted)) {
                text_put(&line, "%s", line.size ? ", " : "");
                text_put_printable(&line, quoted);
            }
            free(quoted);
        }
    }
    (void)fprintf(stderr, "rmqsim: writing real messages to %s at %s, for up to %s; Ctrl-C stops\n",
                  rmq_buffer_text(&line), name_servers, duration_text(plan->duration_us).text);
    rmq_buffer_free(&line);
}

static outcome *send_for_real(const scenario *plan, run_listener *listeners, void *context) {
    live_command_state *state = context;
    announce(plan, state->name_servers);
    return live_run(state->plan, state->name_servers, &state->pace, listeners);
}

static exit_status run(const arguments *given, problem *trouble) {
    const char *path = given->operands.items[0];
    live_command_state state = {.name_servers = arguments_get(given, "namesrv")};
    if (!state.name_servers) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "live writes real messages, so it needs the cluster spelled out: "
                    "--namesrv HOST:PORT");
        return trouble->status;
    }
    cJSON *source = live_check_name_servers(state.name_servers, trouble)
                        ? scenario_source_from_arguments(path, given, trouble)
                        : NULL;
    state.plan = source ? live_plan(source, path, state.name_servers, trouble) : NULL;
    exit_status status = STATUS_BAD_INPUT;
    if (state.plan && real_time_open(&state.pace, trouble)) {
        run_method method = {send_for_real, keep_callers_side, &state};
        status = single_run(state.plan, &method, given, trouble);
        real_time_close(&state.pace);
    }
    cJSON_Delete(source);
    scenario_free(state.plan);
    return state.pace.stop_requests > 0 ? STATUS_INTERRUPTED : status;
}

static const option OPTIONS[] = {
    {"namesrv", "HOST:PORT", "the cluster's NameServer, or several with ; between (required)"},
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    JSON_REPORT_OPTION,
    SENDS_OPTION,
    TRACE_OPTION,
    {0}};

const command live_command = {
    "live",
    100,
    "FILE",
    "Run a scenario's workload against a real cluster",
    OPTIONS,
    "This writes real messages to the scenario's topics. It injects no faults, and takes the\n"
    "brokers from the real route. The report leaves out what only the brokers know.\n\n"
    "Examples:\n"
    "  rmqsim live scenarios/healthy.json --namesrv 127.0.0.1:9876\n"
    "  rmqsim live scenarios/healthy.json --namesrv 127.0.0.1:9876 --set duration=5s --json\n",
    run};
