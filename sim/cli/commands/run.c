#include "cli/scenario_input.h"
#include "cli/single_run.h"
#include "run/world.h"

static outcome *simulate(const scenario *plan, run_listener *listeners, void *unused) {
    (void)unused;
    announce_long_work(plan, 1);
    return run_scenario(plan, plan->seed, listeners);
}

static exit_status run(const arguments *given, problem *trouble) {
    scenario *plan = scenario_from_arguments(given->operands.items[0], given, trouble);
    exit_status status =
        plan ? single_run(plan, &(run_method){simulate}, given, trouble) : trouble->status;
    scenario_free(plan);
    return status;
}

static const option OPTIONS[] = {SEED_OPTION,  CLIENT_OPTION, SET_OPTION, JSON_REPORT_OPTION,
                                 SENDS_OPTION, TRACE_OPTION,  {0}};

const command run_command = {
    "run",
    10,
    "FILE",
    "Run a scenario and report what the producers did",
    OPTIONS,
    "Examples:\n"
    "  rmqsim run scenarios/broker-crash.json\n"
    "  rmqsim run scenarios/broker-crash.json --client 5.3.3 --seed 7\n"
    "  rmqsim run scenarios/broker-crash.json --set faults.0.for=60s --set sendMsgTimeout=1s\n"
    "  rmqsim run scenarios/broker-crash.json --json --sends sends.csv --trace trace.jsonl.gz\n",
    run};
