#include <dirent.h>
#include <fnmatch.h>

#include "cli/batch.h"
#include "cli/scenario_input.h"
#include "cli/study_output.h"
#include "model/scenario/limits.h"
#include "support/file_set.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "tools/explore/exploration.h"
#include "tools/explore/explore_work.h"
#include "tools/explore/findings.h"
#include "tools/jobs/shard_part.h"
#include "views/report/report.h"

enum { DEFAULT_RUNS = 200, DEFAULT_FAULTS = 4, DEFAULT_FINDINGS = 12, MAX_FINDINGS = 999 };

static bool is_earlier_finding(const cJSON *report, const char *name) {
    JSON_EACH (entry, figure_at(report, "findings")) {
        if (strcmp(json_text_at(entry, "file"), name) == 0) {
            return false;
        }
    }
    return fnmatch("[0-9][0-9]*-*.json", name, 0) == 0;
}

static void note_earlier_findings(file_set *files, const cJSON *report, const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        if (is_earlier_finding(report, entries[i]->d_name)) {
            file_set_note_leftover(files, folder, entries[i]->d_name);
        }
        free(entries[i]);
    }
    free((void *)entries);
}

static bool save_findings(const cJSON *report, const char *folder, problem *trouble) {
    file_set files = {0};
    note_earlier_findings(&files, report, folder);
    JSON_EACH (entry, figure_at(report, "findings")) {
        rmq_buffer text = EMPTY_BUFFER;
        json_put_readable(&text, figure_at(entry, "scenario"));
        file_set_add(&files, folder, json_text_at(entry, "file"), rmq_buffer_span(&text));
        rmq_buffer_free(&text);
    }
    return file_set_commit(&files, trouble);
}

static exit_status conclude(const cJSON *work, const job_results *results, const arguments *given,
                            problem *trouble) {
    size_t workers;
    cJSON *report = batch_workers(given, &workers, trouble)
                        ? explore_report(work, results, workers, trouble)
                        : NULL;
    if (!report) {
        return trouble->status;
    }
    const char *folder = arguments_get(given, "out");
    bool is_saved = folder && save_findings(report, folder, trouble);
    rmq_buffer out = EMPTY_BUFFER;
    if (arguments_get(given, "json")) {
        put_json(&out, report);
    } else {
        explore_put_text(&out, report, is_saved ? folder : NULL);
    }
    print_and_free(&out, trouble);
    exit_status status = json_whole_at(report, "brokenRuns") > 0 ? STATUS_INVARIANT_BROKE
                         : report_passed(report)                 ? STATUS_OK
                                                                 : STATUS_EXPECTATION_FAILED;
    cJSON_Delete(report);
    return status;
}

static bool read_request(const arguments *given, explore_request *request, problem *trouble) {
    *request = (explore_request){DEFAULT_RUNS,
                                 DEFAULT_FAULTS,
                                 DEFAULT_FINDINGS,
                                 arguments_get(given, "kinds"),
                                 arguments_get(given, "targets"),
                                 arguments_get(given, "clients")};
    const char *within = arguments_get(given, "recover-within");
    double within_us = 0;
    if (within && (!duration_parse(within, &within_us) || within_us < US_PER_SECOND ||
                   within_us > (double)MAX_TIME_US)) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "--recover-within takes a time from 1s on, such as 90s or 15m; not `%s`",
                           within);
    }
    request->recover_within_us = (int64_t)within_us;
    return arguments_number(given, "runs", 1, MAX_JOBS, &request->runs, trouble) &&
           arguments_number(given, "max-faults", 1, MAX_DRAWN_FAULTS, &request->max_faults,
                            trouble) &&
           arguments_number(given, "max-findings", 1, MAX_FINDINGS, &request->max_findings,
                            trouble);
}

static exit_status explore(const arguments *given, problem *trouble) {
    explore_request request;
    scenario *plan = read_request(given, &request, trouble)
                         ? scenario_from_arguments(given->operands.items[0], given, trouble)
                         : NULL;
    cJSON *work = plan ? explore_work(plan, &request, trouble) : NULL;
    exit_status status = STATUS_BAD_INPUT;
    if (work && prepare_out_folder(given, trouble)) {
        double stretch = figure_value(work, "sendsPerRun") / scenario_estimate_sends(plan);
        announce_long_work(plan, (int64_t)(stretch * (double)request.runs));
        status = batch_run(&explore_command, work, (size_t)request.runs, given, trouble);
    }
    cJSON_Delete(work);
    scenario_free(plan);
    return status;
}

static const option OPTIONS[] = {
    {"runs", "N", "draw this many schedules (default 200)"},
    {"out", "DIR", "save each finding there as a scenario file"},
    {"json", NULL, "print the report as JSON"},
    {"kinds", "A,B", "draw only these kinds of fault"},
    {"targets", "A,B",
     "hit these nodes, or `all` (default: servers, and producers with transactions or an outbox)"},
    {"max-faults", "N", "the most faults in one schedule (default 4)"},
    {"max-findings", "N", "stop shrinking after this many findings (default 12)"},
    {"recover-within", "TIME", "how soon after the last fault all must be well again"},
    {"clients", "A,B", "take these client releases in turn, or `all`"},
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    JOBS_OPTION,
    SHARD_OPTION,
    {0}};

static const batch_steps STEPS = {exploration_run_job, conclude, exploration_cpu_limit_s};

const command explore_command = {
    "explore",
    70,
    "FILE",
    "Search random fault schedules for ones that break a scenario's expectations",
    OPTIONS,
    "Each distinct failure is shrunk to the fewest faults and the shortest run.\n\n"
    "Examples:\n"
    "  rmqsim explore scenarios/broker-crash.json --out findings\n"
    "  rmqsim explore orders.json --runs 5000 --kinds crash,pause,blackhole --max-faults 2\n",
    explore,
    &STEPS};
