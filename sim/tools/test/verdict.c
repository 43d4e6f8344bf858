#include "tools/test/verdict.h"

#include "support/json_parts.h"
#include "tools/test/baseline.h"
#include "views/report/report.h"
#include "views/report/tables.h"

/* One scenario, as its runs come in. */
typedef struct hearing {
    judging *court;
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
} hearing;

static cJSON *replay_under(const hearing *on, double seed) {
    rmq_buffer line = EMPTY_BUFFER;
    text_put_shell_word(&line, on->court->program);
    text_put(&line, " %s --seed %.0f", json_text_at(on->job, "replay"), seed);
    cJSON *text = cJSON_CreateString(rmq_buffer_text(&line) + 1);
    rmq_buffer_free(&line);
    return text;
}

/* Counts one more seed for the item with that text, which is added if it is new. NULL if it is not.
 */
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

static void hear_expectations(hearing *on, const cJSON *report, double seed) {
    on->expectations = json_size_at(report, "expectations");
    JSON_EACH (expectation, figure_at(report, "expectations")) {
        const char *that = json_text_at(expectation, "that");
        on->expects_on_volume |= strstr(that, "sends.total") || strstr(that, "sends.notStarted");
        char *description = expectation_description(expectation);
        cJSON *failure =
            report_passed(expectation) ? NULL : count_seed(on->failures, "that", description, seed);
        if (failure) {
            json_set(failure, "measured", json_copy_at(expectation, "measured"));
            json_set(failure, "replay", replay_under(on, seed));
        }
        free(description);
    }
}

static void hear_baseline(hearing *on, const cJSON *report, const char *name, double seed) {
    char *path = text_format("%s/%s", on->court->baseline_folder, name);
    problem unreadable = {0};
    cJSON *stored = baseline_read(path, &unreadable);
    if (stored) {
        baseline_compare(stored, report, on->moved);
        on->compared++;
        if (on->moved->child && !figure_at(on->entry, "replay")) {
            json_set(on->entry, "replay", replay_under(on, seed));
        }
    } else if (on->court->new_baselines) {
        /* Whatever is there is about to be replaced. */
    } else if (unreadable.status != STATUS_OK) {
        problem_set(&on->error, unreadable.status, "%s", unreadable.text);
    } else if (on->missing_baselines++ == 0) {
        cJSON_AddStringToObject(on->entry, "missingBaseline", path);
    }
    cJSON_Delete(stored);
    free(path);
}

static void hear_run(hearing *on, const cJSON *report) {
    double seed = figure_value(report, "seed");
    on->runs++;
    on->has_sends |= figure_value(report, "sends.total") > 0;
    hear_expectations(on, report, seed);
    JSON_EACH (warning, figure_at(report, "warnings")) {
        count_seed(on->warnings, "text", json_text_at(warning, "text"), seed);
    }
    if (!on->court->baseline_folder) {
        return;
    }
    char *name = baseline_file_name(json_text_at(on->job, "baseline"), seed);
    hear_baseline(on, report, name, seed);
    if (on->court->new_baselines) {
        rmq_buffer text = EMPTY_BUFFER;
        put_json(&text, report);
        file_set_add(on->court->new_baselines, on->court->baseline_folder, name,
                     rmq_buffer_span(&text));
        rmq_buffer_free(&text);
    }
    free(name);
}

static void hear_runs(hearing *on, size_t first_job, size_t seeds) {
    for (size_t i = 0; i < seeds; i++) {
        problem failure = {0};
        cJSON *report = job_results_read(on->court->results, first_job + i, &failure);
        if (cJSON_IsObject(report)) {
            hear_run(on, report);
        } else if (failure.status > on->error.status) {
            on->error = failure;
            json_set(on->entry, "replay",
                     replay_under(on, (double)nth_seed(json_whole_at(on->job, "seed"), i)));
        }
        cJSON_Delete(report);
    }
}

static void find_nothing_checked(hearing *on) {
    if (on->runs > 0 && on->expectations == 0 && !on->court->baseline_folder) {
        problem_set(&on->error, STATUS_BAD_INPUT,
                    "it checks nothing: give it an `expect` list, or compare it with a --baseline");
    } else if (on->runs > 0 && !on->has_sends && !on->expects_on_volume) {
        problem_set(&on->error, STATUS_BAD_INPUT, "it checks nothing: no send was made");
    }
}

static bool has_failed(const hearing *on) {
    return on->failures->child || on->missing_baselines > 0 ||
           (on->moved->child && !on->court->new_baselines);
}

static void put_count(rmq_buffer *out, size_t count, const char *of_one, const char *of_many) {
    if (count > 0) {
        text_put(out, "%s%zu %s", out->size ? ", " : "", count, count == 1 ? of_one : of_many);
    }
}

static void add_summary(const hearing *on, size_t seeds) {
    rmq_buffer text = EMPTY_BUFFER;
    if (on->failures->child) {
        text_put(&text, "%d of %zu expectations failed", cJSON_GetArraySize(on->failures),
                 on->expectations);
    } else {
        put_count(&text, on->expectations, "expectation holds", "expectations hold");
    }
    put_count(&text, (size_t)cJSON_GetArraySize(on->moved), "figure moved", "figures moved");
    put_count(&text, on->missing_baselines, "baseline is missing", "baselines are missing");
    if (on->compared > 0 && !on->moved->child) {
        text_put(&text, "%sno figure moved", text.size ? ", " : "");
    }
    if (on->runs < seeds && on->error.status == STATUS_OK) {
        text_put(&text, "%sinterrupted after %zu of %zu runs", text.size ? ", " : "", on->runs,
                 seeds);
    } else if (seeds > 1) {
        put_count(&text, on->runs, "seed", "seeds");
    }
    cJSON_AddStringToObject(on->entry, "summary",
                            on->error.status == STATUS_OK ? rmq_buffer_text(&text) : "");
    rmq_buffer_free(&text);
}

/* Two files of one name, in two folders that were both named, would take turns at one baseline. */
static void find_shared_baseline(hearing *on) {
    JSON_EACH (other, on->court->baseline_folder ? figure_at(on->court->work, "scenarios") : NULL) {
        if (other != on->job &&
            strcmp(json_text_at(other, "baseline"), json_text_at(on->job, "baseline")) == 0) {
            problem_set(&on->error, STATUS_BAD_INPUT,
                        "it would share its baseline with %s; give each a `name` of its own",
                        json_text_at(other, "file"));
        }
    }
}

static cJSON *judge_scenario(judging *court, const cJSON *job, size_t first_job, size_t seeds) {
    hearing on = {court,
                  job,
                  cJSON_CreateObject(),
                  cJSON_CreateArray(),
                  cJSON_CreateArray(),
                  cJSON_CreateArray()};
    json_set(on.entry, "file", json_copy_at(job, "file"));
    json_set(on.entry, "name", json_copy_at(job, "name"));
    if (figure_at(job, "error")) {
        problem_set(&on.error, STATUS_BAD_INPUT, "%s", json_text_at(job, "error"));
    }
    find_shared_baseline(&on);
    hear_runs(&on, first_job, on.error.status == STATUS_OK ? seeds : 0);
    find_nothing_checked(&on);
    exit_status status = on.error.status   ? on.error.status
                         : has_failed(&on) ? STATUS_EXPECTATION_FAILED
                                           : STATUS_OK;
    if (status > court->status) {
        court->status = status;
        court->first_worst = on.entry;
    }
    cJSON_AddStringToObject(on.entry, "result",
                            on.error.status   ? "error"
                            : status          ? "failed"
                            : on.runs < seeds ? "skipped"
                                              : "passed");
    add_summary(&on, seeds);
    cJSON_AddNumberToObject(on.entry, "runs", (double)on.runs);
    json_set(on.entry, "error", on.error.status ? cJSON_CreateString(on.error.text) : NULL);
    json_set(on.entry, "failures", on.failures);
    json_set(on.entry, "moved", on.moved);
    json_set(on.entry, "warnings", on.warnings);
    return on.entry;
}

cJSON *suite_judge(judging *court) {
    static const char *const RESULTS[] = {"passed", "failed", "error", "skipped"};
    size_t seeds = (size_t)json_whole_at(court->work, "seeds");
    cJSON *entries = cJSON_CreateArray();
    size_t first_job = 0;
    JSON_EACH (job, figure_at(court->work, "scenarios")) {
        cJSON_AddItemToArray(entries, judge_scenario(court, job, first_job, seeds));
        first_job += seeds;
    }
    cJSON *verdict = cJSON_CreateObject();
    cJSON_AddNumberToObject(verdict, "format", VERDICT_FORMAT);
    cJSON_AddBoolToObject(verdict, "passed",
                          court->status == STATUS_OK &&
                              court->results->done_count == court->results->count);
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
