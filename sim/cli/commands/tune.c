#include "cli/batch.h"
#include "cli/scenario_input.h"
#include "cli/study_output.h"
#include "model/scenario/scenario_files.h"
#include "tools/jobs/interrupt.h"
#include "tools/study/application_traits.h"
#include "tools/tune/tuning.h"
#include "views/report/report.h"

enum { DEFAULT_BUDGET = 80, MAX_BUDGET = 10000, MAX_SEEDS = 1000 };

/* As many as keep a search to about a minute of CPU time, within reason. */
static int64_t default_seeds(const scenario_list *plans) {
    enum { SENDS_PER_CANDIDATE = 250000, LEAST = 2, MOST = 12 };
    double sends = 1;
    for (size_t i = 0; i < plans->count; i++) {
        sends +=
            scenario_estimate_sends(plans->items[i]) * (double)scenario_most_tries(plans->items[i]);
    }
    return later_us(earlier_us((int64_t)(SENDS_PER_CANDIDATE / sends), MOST), LEAST);
}

static bool load_scenarios(scenario_list *plans, const arguments *given, problem *trouble) {
    scenario_files files = {0};
    for (size_t i = 0; i < given->operands.count && trouble->status == STATUS_OK; i++) {
        scenario_files_add(&files, given->operands.items[i], trouble);
    }
    for (size_t i = 0; i < files.count && trouble->status == STATUS_OK; i++) {
        scenario *plan = scenario_from_arguments(files.items[i].path, given, trouble);
        if (plan) {
            *VECTOR_ADD(plans) = plan;
        }
    }
    scenario_files_free(&files);
    return trouble->status == STATUS_OK && plans->count > 0;
}

static bool read_request(tune_request *request, const arguments *given, problem *trouble) {
    const char *method = arguments_get(given, "search");
    if (method && strcmp(method, "random") != 0 && strcmp(method, "subplex") != 0) {
        return problem_set(trouble, STATUS_BAD_INPUT, "--search takes subplex or random, not `%s`",
                           method);
    }
    if (!load_scenarios(&request->plans, given, trouble)) {
        return false;
    }
    int64_t budget = DEFAULT_BUDGET;
    int64_t seeds = default_seeds(&request->plans);
    bool is_valid = arguments_number(given, "budget", 2, MAX_BUDGET, &budget, trouble) &&
                    arguments_number(given, "seeds", 1, MAX_SEEDS, &seeds, trouble) &&
                    batch_workers(given, &request->workers, trouble);
    request->budget = (size_t)budget;
    request->seeds = (size_t)seeds;
    request->is_random = method && strcmp(method, "random") == 0;
    request->objective = arguments_get(given, "objective");
    request->extras = arguments_get(given, "also");
    for (size_t i = 0; arguments_nth(given, "constraint", i); i++) {
        *VECTOR_ADD(&request->constraints) = arguments_nth(given, "constraint", i);
    }
    return is_valid;
}

static exit_status run_tune(const arguments *given, problem *trouble) {
    tune_request request = {0};
    cJSON *report = NULL;
    if (read_request(&request, given, trouble) && request.plans.items &&
        prepare_out_folder(given, trouble)) {
        announce_long_work(request.plans.items[0], (int64_t)tune_run_count(&request));
        report = tune(&request, trouble);
    }
    if (report) {
        show_study(report, &(study_views){"tune.json", tune_put_text, tune_plot}, given, trouble);
    } else if (interrupt_has_happened()) {
        problem_set(trouble, STATUS_INTERRUPTED, "interrupted before any candidate was measured");
    }
    exit_status status = report_passed(report) ? STATUS_OK : STATUS_EXPECTATION_FAILED;
    cJSON_Delete(report);
    for (size_t i = 0; request.plans.items && i < request.plans.count; i++) {
        scenario_free(request.plans.items[i]);
    }
    free((void *)request.plans.items);
    free((void *)request.constraints.items);
    return interrupt_has_happened() ? STATUS_INTERRUPTED : status;
}

static const option OPTIONS[] = {
    {"objective", "PATH=WEIGHT,...", "the figures to make small (default: the three below)"},
    {"constraint", "'PATH <= N'", "a limit on a figure's mean; N may be `1.2*present`", true},
    {"also", "SETTING,...",
     "search timeouts, retry counts, or the application's retry or breaker too"},
    {"budget", "N", "try this many candidates (default 80)"},
    {"seeds", "N", "run each candidate on this many seeds of each scenario"},
    {"search", "METHOD", "subplex (the default), or random as a yardstick"},
    {"json", NULL, "print the result as JSON"},
    {"out", "DIR", "write tune.json and the plot there"},
    {"png", NULL, "with --out, write the plot as PNG too"},
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    JOBS_OPTION,
    {0}};

const command tune_command = {
    "tune",
    60,
    "FILE|DIR...",
    "Search for the latencyMax and notAvailableDuration that suit your scenarios",
    OPTIONS,
    "It weighs sends.failed, latencyMs.p99 and isolatedWhileHealthyMs. Unless a constraint of "
    "yours\n"
    "is on sends.failed, the advice fails no more sends than the present settings.\n"
    "With a retry, a breaker, an outbox or the like, it weighs requests in place of sends: those "
    "not\n"
    "ok, their p99, the undelivered and the duplicates.\n\n"
    "Examples:\n"
    "  rmqsim tune scenarios/tuning --out tuned\n"
    "  rmqsim tune scenarios/tuning --client 5.3.3 --also sendMsgTimeout,retryTimesWhenSendFailed\n"
    "  rmqsim tune scenarios/application/retry-storm.json --also maxAttempts,waitDuration\n"
    "  rmqsim tune orders.json --objective sends.failed --constraint 'latencyMs.p99 <= 500'\n",
    run_tune};
