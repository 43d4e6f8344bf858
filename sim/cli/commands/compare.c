#include "cli/batch.h"
#include "cli/scenario_input.h"
#include "cli/study_output.h"
#include "support/json_parts.h"
#include "tools/compare/differences.h"
#include "tools/compare/grid.h"

enum { DEFAULT_SEEDS = 20, MAX_SEEDS = 1000000 };

static exit_status conclude(const cJSON *work, const job_results *results, const arguments *given,
                            problem *trouble) {
    cJSON *report = compare_report(work, results, trouble);
    if (report) {
        show_study(report, &(study_views){"compare.json", compare_put_text, compare_plot}, given,
                   trouble);
    }
    cJSON_Delete(report);
    return STATUS_OK;
}

static exit_status compare(const arguments *given, problem *trouble) {
    const char *file = given->operands.items[0];
    cJSON *source = scenario_source_from_arguments(file, given, trouble);
    compare_request request = {source, file, DEFAULT_SEEDS};
    for (size_t i = 0; arguments_nth(given, "vary", i); i++) {
        *VECTOR_ADD(&request.axes) = arguments_nth(given, "vary", i);
    }
    for (size_t i = 0; arguments_nth(given, "metric", i); i++) {
        *VECTOR_ADD(&request.metrics) = arguments_nth(given, "metric", i);
    }
    bool is_valid =
        source && arguments_number(given, "seeds", 1, MAX_SEEDS, &request.seeds, trouble);
    cJSON *work = is_valid ? compare_work(&request, trouble) : NULL;
    exit_status status = STATUS_BAD_INPUT;
    if (work && prepare_out_folder(given, trouble)) {
        size_t job_count = json_size_at(work, "variants") * (size_t)request.seeds;
        status = batch_run(&compare_command, work, job_count, given, trouble);
    }
    cJSON_Delete(work);
    cJSON_Delete(source);
    free((void *)request.axes.items);
    free((void *)request.metrics.items);
    return status;
}

static const option OPTIONS[] = {
    {"vary", "PATH=A,B", "the values to try; several make a grid", true},
    {"seeds", "N", "run each variant on this many seeds (default 20)"},
    {"metric", "PATH", "compare this figure of the report, in place of the usual ones", true},
    {"json", NULL, "print the comparison as JSON"},
    {"out", "DIR", "write compare.json and the plot there"},
    {"png", NULL, "with --out, write the plot as PNG too"},
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    JOBS_OPTION,
    SHARD_OPTION,
    {0}};

static const batch_steps STEPS = {compare_run_job, conclude};

const command compare_command = {
    "compare",
    50,
    "FILE",
    "Compare releases, settings or faults on the same seeds",
    OPTIONS,
    "The first variant is the baseline. An expectation that fails in a variant is reported, and\n"
    "leaves the exit status 0.\n\n"
    "Examples:\n"
    "  rmqsim compare scenarios/broker-crash.json --vary client=4.4.0,4.9.8,5.3.3\n"
    "  rmqsim compare orders.json --vary sendLatencyFaultEnable=false,true --vary "
    "faults.0.for=5s,1m\n",
    compare,
    &STEPS};
