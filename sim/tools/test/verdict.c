#include "tools/test/verdict.h"

#include "support/json_parts.h"
#include "tools/test/baseline.h"
#include "views/report/report.h"
#include "views/report/tables.h"

/* One scenario, as its runs come in. */
typedef struct scenario_tally {
    judged_suite *suite;
    const cJSON *job; /* its entry in the work */
    cJSON *entry;     /* and that in the verdict */
    cJSON *failures;
    cJSON *moved;
    cJSON *warnings;
    problem error;
    size_t runs;
    size_t expectations;
    size_t compared;
    size_t missing_baselines;
    bool has_sends;
    bool expects_on_volume;
} scenario_tally;

static cJSON *replay_under(const scenario_tally *own, double seed) {
    rmq_buffer line = EMPTY_BUFFER;
    text_put_shell_word(&line, own->suite->program);
    text_put(&line, " %s --seed %.0f", json_text_at(own->job, "replay"), seed);
    cJSON *text = cJSON_CreateString(rmq_buffer_text(&line) + 1);
    rmq_buffer_free(&line);
    return text;
}

/* Counts one more seed for the item with that text. Returns the item only if it is new. */
static cJSON *count_seed(cJSON *list, const char *key, const char *text, double seed) {
    cJSON *item = list->child;
    while (item && strcmp(json_text_at(item, key), text) != 0) {
        item = item->next;
    }
    bool is_new = !item;
    if (is_new) {
        item = json_add_object(list);
        cJSON_AddStringToObject(item, key, text);
        cJSON_AddArrayToObject(item, "seeds");
    }
    cJSON *seeds = cJSON_GetObjectItemCaseSensitive(item, "seeds");
    /* A scenario may state one expectation twice. */
    const cJSON *last = is_new ? NULL : seeds->child->prev;
    if (!last || last->valuedouble != seed) {
        cJSON_AddItemToArray(seeds, cJSON_CreateNumber(seed));
    }
    return is_new ? item : NULL;
}

static void tally_expectations(scenario_tally *own, const cJSON *report, double seed) {
    own->expectations = json_size_at(report, "expectations");
    JSON_EACH (expectation, figure_at(report, "expectations")) {
        const char *that = json_text_at(expectation, "that");
        own->expects_on_volume |= strstr(that, "sends.total") || strstr(that, "sends.notStarted");
        char *description = expectation_description(expectation);
        cJSON *failure = report_passed(expectation)
                             ? NULL
                             : count_seed(own->failures, "that", description, seed);
        if (failure) {
            json_set(failure, "measured", json_copy_at(expectation, "measured"));
            json_set(failure, "replay", replay_under(own, seed));
        }
        free(description);
    }
}

static void tally_baseline(scenario_tally *own, const cJSON *report, const char *name,
                           double seed) {
    char *path = text_format("%s/%s", own->suite->baseline_folder, name);
    problem unreadable = {0};
    cJSON *stored = baseline_read(path, &unreadable);
    if (stored) {
        baseline_compare(stored, report, own->moved);
        own->compared++;
        if (own->moved->child && !figure_at(own->entry, "replay")) {
            json_set(own->entry, "replay", replay_under(own, seed));
        }
    } else if (own->suite->new_baselines) {
        /* Whatever is there is about to be replaced. */
    } else if (unreadable.status != STATUS_OK) {
        problem_set(&own->error, unreadable.status, "%s", unreadable.text);
    } else if (own->missing_baselines++ == 0) {
        cJSON_AddStringToObject(own->entry, "missingBaseline", path);
    }
    cJSON_Delete(stored);
    free(path);
}

static void tally_run(scenario_tally *own, const cJSON *report) {
    double seed = figure_value(report, "seed");
    own->runs++;
    own->has_sends |= figure_value(report, "sends.total") > 0;
    tally_expectations(own, report, seed);
    JSON_EACH (warning, figure_at(report, "warnings")) {
        count_seed(own->warnings, "text", json_text_at(warning, "text"), seed);
    }
    if (!own->suite->baseline_folder) {
        return;
    }
    char *name = baseline_file_name(json_text_at(own->job, "baseline"), seed);
    tally_baseline(own, report, name, seed);
    if (own->suite->new_baselines) {
        rmq_buffer text = EMPTY_BUFFER;
        put_json(&text, report);
        file_set_add(own->suite->new_baselines, own->suite->baseline_folder, name,
                     rmq_buffer_span(&text));
        rmq_buffer_free(&text);
    }
    free(name);
}

static void tally_runs(scenario_tally *own, size_t first_job, size_t seeds) {
    for (size_t i = 0; i < seeds; i++) {
        problem failure = {0};
        cJSON *report = job_results_read(own->suite->results, first_job + i, &failure);
        if (cJSON_IsObject(report)) {
            tally_run(own, report);
        } else if (failure.status > own->error.status) {
            own->error = failure;
            json_set(own->entry, "replay",
                     replay_under(own, (double)nth_seed(json_whole_at(own->job, "seed"), i)));
        }
        cJSON_Delete(report);
    }
}

static void find_nothing_checked(scenario_tally *own) {
    if (own->runs > 0 && own->expectations == 0 && !own->suite->baseline_folder) {
        problem_set(&own->error, STATUS_BAD_INPUT,
                    "it checks nothing: give it an `expect` list, or compare it with a --baseline");
    } else if (own->runs > 0 && !own->has_sends && !own->expects_on_volume) {
        problem_set(&own->error, STATUS_BAD_INPUT, "it checks nothing: no send was made");
    }
}

static bool has_failed(const scenario_tally *own) {
    return own->failures->child || own->missing_baselines > 0 ||
           (own->moved->child && !own->suite->new_baselines);
}

static void put_count(rmq_buffer *out, size_t count, const char *of_one, const char *of_many) {
    if (count > 0) {
        text_put(out, "%s%zu %s", out->size ? ", " : "", count, count == 1 ? of_one : of_many);
    }
}

static void add_summary(const scenario_tally *own, size_t seeds) {
    rmq_buffer text = EMPTY_BUFFER;
    if (own->failures->child) {
        text_put(&text, "%d of %zu expectations failed", cJSON_GetArraySize(own->failures),
                 own->expectations);
    } else {
        put_count(&text, own->expectations, "expectation holds", "expectations hold");
    }
    put_count(&text, (size_t)cJSON_GetArraySize(own->moved), "figure moved", "figures moved");
    put_count(&text, own->missing_baselines, "baseline is missing", "baselines are missing");
    if (own->compared > 0 && !own->moved->child) {
        text_put(&text, "%sno figure moved", text.size ? ", " : "");
    }
    if (own->runs < seeds && own->error.status == STATUS_OK) {
        text_put(&text, "%sinterrupted after %zu of %zu runs", text.size ? ", " : "", own->runs,
                 seeds);
    } else if (seeds > 1) {
        put_count(&text, own->runs, "seed", "seeds");
    }
    cJSON_AddStringToObject(own->entry, "summary",
                            own->error.status == STATUS_OK ? rmq_buffer_text(&text) : "");
    rmq_buffer_free(&text);
}

/* Two files of one name, in two folders that were both named, would take turns at one baseline. */
static void find_shared_baseline(scenario_tally *own) {
    JSON_EACH (other,
               own->suite->baseline_folder ? figure_at(own->suite->work, "scenarios") : NULL) {
        if (other != own->job &&
            strcmp(json_text_at(other, "baseline"), json_text_at(own->job, "baseline")) == 0) {
            problem_set(&own->error, STATUS_BAD_INPUT,
                        "it would share its baseline with %s; give each a `name` of its own",
                        json_text_at(other, "file"));
        }
    }
}

static cJSON *judge_scenario(judged_suite *suite, const cJSON *job, size_t first_job,
                             size_t seeds) {
    scenario_tally own = {suite,
                          job,
                          cJSON_CreateObject(),
                          cJSON_CreateArray(),
                          cJSON_CreateArray(),
                          cJSON_CreateArray()};
    json_set(own.entry, "file", json_copy_at(job, "file"));
    json_set(own.entry, "name", json_copy_at(job, "name"));
    if (figure_at(job, "error")) {
        problem_set(&own.error, STATUS_BAD_INPUT, "%s", json_text_at(job, "error"));
    }
    find_shared_baseline(&own);
    tally_runs(&own, first_job, own.error.status == STATUS_OK ? seeds : 0);
    find_nothing_checked(&own);
    exit_status status = own.error.status   ? own.error.status
                         : has_failed(&own) ? STATUS_EXPECTATION_FAILED
                                            : STATUS_OK;
    if (status > suite->status) {
        suite->status = status;
        suite->first_worst = own.entry;
    }
    cJSON_AddStringToObject(own.entry, "result",
                            own.error.status   ? "error"
                            : status           ? "failed"
                            : own.runs < seeds ? "skipped"
                                               : "passed");
    add_summary(&own, seeds);
    cJSON_AddNumberToObject(own.entry, "runs", (double)own.runs);
    json_set(own.entry, "error", own.error.status ? cJSON_CreateString(own.error.text) : NULL);
    json_set(own.entry, "failures", own.failures);
    json_set(own.entry, "moved", own.moved);
    json_set(own.entry, "warnings", own.warnings);
    return own.entry;
}

cJSON *suite_judge(judged_suite *suite) {
    static const char *const RESULTS[] = {"passed", "failed", "error", "skipped"};
    size_t seeds = (size_t)json_whole_at(suite->work, "seeds");
    cJSON *entries = cJSON_CreateArray();
    size_t first_job = 0;
    JSON_EACH (job, figure_at(suite->work, "scenarios")) {
        cJSON_AddItemToArray(entries, judge_scenario(suite, job, first_job, seeds));
        first_job += seeds;
    }
    cJSON *verdict = cJSON_CreateObject();
    cJSON_AddNumberToObject(verdict, "format", VERDICT_FORMAT);
    cJSON_AddBoolToObject(verdict, "passed",
                          suite->status == STATUS_OK &&
                              suite->results->done_count == suite->results->count);
    cJSON_AddNumberToObject(verdict, "seeds", (double)seeds);
    cJSON *counts = cJSON_AddObjectToObject(verdict, "counts");
    for (size_t i = 0; i < RMQ_COUNT(RESULTS); i++) {
        int count = 0;
        JSON_EACH (entry, entries) {
            count += strcmp(json_text_at(entry, "result"), RESULTS[i]) == 0;
        }
        cJSON_AddNumberToObject(counts, RESULTS[i], count);
    }
    cJSON_AddItemToObject(verdict, "scenarios", entries);
    return verdict;
}
