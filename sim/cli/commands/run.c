#include "cli/scenario_input.h"
#include "cli/single_run.h"
#include "model/world.h"
#include "tools/jobs/interrupt.h"
#include "tools/jobs/pool.h"
#include "tools/remedies/trials.h"

/* Trying remedies for report.html takes several more runs, which a long scenario is spared. */
enum { MAX_SENDS_FOR_REMEDIES = 100000 };

/* What --out needs beyond the report. */
typedef struct folder_work {
    const arguments *given;
    cause_finder finder;
} folder_work;

static outcome *simulate(const scenario *plan, run_listener *listeners, void *context) {
    folder_work *work = context;
    if (work) {
        cause_finder_init(&work->finder, plan, listeners);
        listeners = &work->finder.listener;
    }
    announce_long_work(plan, 1);
    return run_scenario(plan, plan->seed, listeners);
}

static outcome *rehearse(const scenario *plan) {
    return run_scenario(plan, plan->seed, NULL);
}

static void write_folder(report_sources run, void *context, problem *trouble) {
    folder_work *work = context;
    const outcome *result = run.result;
    cause_finder_finish(&work->finder);
    bool is_short = outcome_tally(result, 0, ALL_PRODUCERS)->counts.total <= MAX_SENDS_FOR_REMEDIES;
    cJSON *findings = findings_build(&work->finder, result);
    bool has_findings = trials_add_remedies(findings, &work->finder,
                                            is_short ? available_processors() : 0, trouble);
    /* The page is read on other machines, where the program has another path. */
    arguments given = *work->given;
    given.program = "rmqsim";
    char *run_line = replay_command(&given, "run", given.operands.items[0], result->seed);
    char *explain_line = replay_command(&given, "explain", given.operands.items[0], result->seed);
    plot_folder folder = {arguments_get(&given, "out"), arguments_get(&given, "png") != NULL};
    if (interrupt_has_happened()) {
        problem_set(trouble, STATUS_INTERRUPTED, "interrupted before %s was written", folder.path);
    } else if (has_findings) {
        report_folder_write(&(report_sources){result, run.report, run.told, run.course, findings,
                                              run_line, explain_line},
                            &folder, trouble);
    }
    free(run_line);
    free(explain_line);
    cJSON_Delete(findings);
}

static exit_status run_into_folder(const scenario *plan, const arguments *given, problem *trouble) {
    if (!make_folder(arguments_get(given, "out"), trouble)) {
        return trouble->status;
    }
    folder_work work = {given};
    run_method method = {simulate, .context = &work, .conclude = write_folder,
                         .rehearse = rehearse};
    exit_status status = single_run(plan, &method, given, trouble);
    cause_finder_free(&work.finder);
    return status;
}

static exit_status run(const arguments *given, problem *trouble) {
    bool has_folder = arguments_get(given, "out") != NULL;
    if (arguments_get(given, "png") && !has_folder) {
        problem_set(trouble, STATUS_BAD_INPUT, "--png needs --out DIR");
        return trouble->status;
    }
    scenario *plan = scenario_from_arguments(given->operands.items[0], given, trouble);
    if (!plan) {
        return trouble->status;
    }
    exit_status status =
        has_folder
            ? run_into_folder(plan, given, trouble)
            : single_run(plan, &(run_method){simulate, .rehearse = rehearse}, given, trouble);
    scenario_free(plan);
    return status;
}

static const option OPTIONS[] = {
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    JSON_REPORT_OPTION,
    SENDS_OPTION,
    TRACE_OPTION,
    {"out", "DIR", "write report.json, report.html and the plots to this folder"},
    {"png", NULL, "with --out, draw the plots as PNG too"},
    {0}};

const command run_command = {
    "run",
    10,
    "FILE",
    "Run a scenario and report what the producers did",
    OPTIONS,
    "Examples:\n"
    "  rmqsim run scenarios/broker-crash.json\n"
    "  rmqsim run scenarios/broker-crash.json --client 5.3.3 --seed 7\n"
    "  rmqsim run scenarios/broker-crash.json --out report\n"
    "  rmqsim run scenarios/broker-crash.json --set faults.0.for=60s --set sendMsgTimeout=1s\n"
    "  rmqsim run scenarios/broker-crash.json --json --sends sends.csv --trace trace.jsonl.gz\n",
    run};
