#include "cli/batch.h"
#include "cli/scenario_input.h"
#include "support/json_parts.h"
#include "tools/test/suite_work.h"
#include "tools/test/verdict.h"
#include "views/report/report.h"

enum { MAX_TEST_SEEDS = 1000000 };

static bool check_update(const arguments *given, problem *trouble) {
    return !arguments_get(given, "update") || arguments_get(given, "baseline") ||
           problem_set(trouble, STATUS_BAD_INPUT, "--update needs --baseline DIR");
}

static void write_junit(const char *path, const cJSON *verdict, problem *trouble) {
    const char *slash = strrchr(path, '/');
    char *folder = slash ? must_copy_span((rmq_span){path, (size_t)(slash + 1 - path)}) : NULL;
    rmq_buffer xml = EMPTY_BUFFER;
    verdict_put_junit(&xml, verdict);
    if (!folder || make_folder(folder, trouble)) {
        write_whole_file(path, rmq_buffer_span(&xml), trouble);
    }
    rmq_buffer_free(&xml);
    free(folder);
}

static exit_status conclude(const cJSON *work, const job_results *results, const arguments *given,
                            problem *trouble) {
    if (!check_update(given, trouble)) {
        return trouble->status;
    }
    file_set baselines = {0};
    bool updates = arguments_get(given, "update") && results->done_count == results->count;
    judged_suite suite = {work, results, given->program, arguments_get(given, "baseline"),
                          updates ? &baselines : NULL};
    cJSON *verdict = suite_judge(&suite);
    size_t stored = baselines.files.count;
    cJSON_AddNumberToObject(verdict, "baselinesStored",
                            file_set_commit(&baselines, trouble) ? (double)stored : 0);
    rmq_buffer out = EMPTY_BUFFER;
    (arguments_get(given, "json") ? put_json : verdict_put_text)(&out, verdict);
    if (arguments_get(given, "junit")) {
        write_junit(arguments_get(given, "junit"), verdict, trouble);
    }
    print_and_free(&out, trouble);
    if (suite.status > STATUS_EXPECTATION_FAILED) {
        const char *file = json_text_at(suite.first_worst, "file");
        const char *error = json_text_at(suite.first_worst, "error");
        bool names_file = strstr(error, file) != NULL;
        problem_set(trouble, suite.status, "%s%s%s", names_file ? "" : file, names_file ? "" : ": ",
                    error);
    }
    cJSON_Delete(verdict);
    return suite.status;
}

/* A bad file goes into the work with its problem, so that the others still run. */
static void add_scenario(cJSON *work, const scenario_file *file, int64_t seeds,
                         const arguments *given) {
    problem failure = {0};
    arguments without_program = *given;
    without_program.program = NULL;
    scenario *plan = scenario_from_arguments(file->path, given, &failure);
    char *replay = replay_command(&without_program, "run", file->path, -1);
    suite_work_add(work, file, plan, &failure, replay);
    if (plan) {
        announce_long_work(plan, seeds);
    }
    free(replay);
    scenario_free(plan);
}

static exit_status test(const arguments *given, problem *trouble) {
    int64_t seeds = 1;
    int64_t first_seed;
    scenario_files files = {0};
    bool is_usable = arguments_number(given, "seeds", 1, MAX_TEST_SEEDS, &seeds, trouble) &&
                     arguments_number(given, "seed", 0, MAX_SEED, &first_seed, trouble) &&
                     check_update(given, trouble);
    for (size_t i = 0; is_usable && i < given->operands.count; i++) {
        is_usable = scenario_files_add(&files, given->operands.items[i], trouble);
    }
    if (is_usable && files.count == 0) {
        is_usable = problem_set(trouble, STATUS_BAD_INPUT, "%s is a schema, not a scenario",
                                given->operands.items[0]);
    }
    cJSON *work = suite_work_create(seeds);
    for (size_t i = 0; is_usable && i < files.count; i++) {
        add_scenario(work, &files.items[i], seeds, given);
    }
    exit_status status = is_usable
                             ? batch_run(&test_command, work, suite_job_count(work), given, trouble)
                             : trouble->status;
    cJSON_Delete(work);
    scenario_files_free(&files);
    return status;
}

static const option OPTIONS[] = {
    {"seeds", "N", "run each scenario under N seeds, counting on from its own (default 1)"},
    {"junit", "FILE", "write the results as JUnit XML"},
    {"baseline", "DIR", "compare with the reports stored in this folder"},
    {"update", NULL, "store the reports as the new baseline"},
    SEED_OPTION,
    CLIENT_OPTION,
    SET_OPTION,
    {"json", NULL, "print the results as JSON"},
    JOBS_OPTION,
    SHARD_OPTION,
    {0}};

static const batch_steps STEPS = {suite_run_job, conclude};

const command test_command = {"test",
                              40,
                              "FILE|DIR...",
                              "Check that the expectations of many scenarios still hold",
                              OPTIONS,
                              "A folder is searched for *.json, with its subfolders. A folder "
                              "without scenarios is an error,\n"
                              "and so is a scenario that checks nothing.\n\n"
                              "Examples:\n"
                              "  rmqsim test scenarios --seeds 10 --junit results.xml\n"
                              "  rmqsim test failover --baseline baseline --update\n"
                              "  rmqsim test failover --baseline baseline --client 5.3.3\n",
                              test,
                              &STEPS};
