#include "tools/real_time/partial_report.h"

#include "support/json_parts.h"
#include "views/report/expectations.h"
#include "views/report/figures.h"

typedef enum key_filter { DELETE_THESE, KEEP_THESE } key_filter;

static void filter_keys(cJSON *object, key_filter filter, const char *const *keys) {
    for (cJSON *item = object ? object->child : NULL, *next; item; item = next) {
        next = item->next;
        if (text_is_among(item->string, keys) == (filter == DELETE_THESE)) {
            cJSON_Delete(cJSON_DetachItemViaPointer(object, item));
        }
    }
}

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

void keep_callers_side(cJSON *report) {
    filter_keys(
        report, DELETE_THESE,
        KEYS("fingerprint", "stored", "refusals", "elections", "losses", "limits", "mishaps"));
    filter_keys(cJSON_GetObjectItem(report, "requests"), DELETE_THESE,
                KEYS("duplicates", "undelivered"));
    filter_keys(cJSON_GetObjectItem(report, "transactions"), KEEP_THESE,
                KEYS("committed", "rolledBack", "notRun", "checkBacks"));
    filter_keys(cJSON_GetObjectItem(report, "keys"), DELETE_THESE, KEYS("outOfOrder"));
    cJSON *each;
    cJSON_ArrayForEach (each, figure_at(report, "brokers")) {
        filter_keys(each, DELETE_THESE,
                    KEYS("stored", "queues", "isolatedWhileHealthyMs", "master"));
    }
    cJSON_ArrayForEach (each, figure_at(report, "producers")) {
        keep_callers_side(each);
    }
    cJSON_ArrayForEach (each, figure_at(report, "topics")) {
        keep_callers_side(each);
    }
}

void keep_brokers_side(cJSON *report) {
    filter_keys(report, KEEP_THESE,
                KEYS("format", "scenario", "seed", "passed", "stored", "refusals", "brokers",
                     "elections", "faults", "expectations", "warnings", "transactions"));
    filter_keys(cJSON_GetObjectItem(report, "transactions"), KEEP_THESE,
                KEYS("checkBacks", "checksWithoutProducer", "visible", "duplicates", "discarded",
                     "undecided"));
    filter_keys(cJSON_GetObjectItem(report, "stored"), KEEP_THESE, KEYS("total", "duplicates"));
    cJSON *each;
    cJSON_ArrayForEach (each, figure_at(report, "brokers")) {
        filter_keys(each, KEEP_THESE, KEYS("stored", "queues", "master"));
    }
    cJSON_ArrayForEach (each, figure_at(report, "faults")) {
        filter_keys(each, KEEP_THESE,
                    KEYS("kind", "target", "atMs", "endMs", "occurrences", "nameServerDroppedMs"));
    }
}

void add_scenario_warning(scenario *plan, char *text) {
    *VECTOR_ADD(&plan->blocks) = text;
    *VECTOR_ADD(&plan->warnings) = text;
}

static size_t length_not_found(const cJSON *figures, const char *path) {
    figure_walk(figures, path, &path);
    return strlen(path);
}

static bool names_a_figure(const scenario *plan, expectation_spec wanted) {
    wanted.window = 0;
    return expectation_check(plan, wanted, &(problem){0});
}

bool drop_unseen_expectations(scenario *plan, const scenario *written, void (*trim)(cJSON *report),
                              const char *command_name, problem *trouble) {
    outcome *blank = outcome_create(plan, plan->seed);
    cJSON *all = figures_of(blank, 0);
    cJSON *seen = figures_of(blank, 0);
    outcome_free(blank);
    trim(seen);
    size_t kept = 0;
    for (size_t i = 0; i < plan->expectations.count; i++) {
        expectation_spec wanted = plan->expectations.items[i];
        bool is_unseen = names_a_figure(plan, wanted) ? length_not_found(seen, wanted.path) >
                                                            length_not_found(all, wanted.path)
                                                      : names_a_figure(written, wanted);
        if (is_unseen) {
            add_scenario_warning(plan,
                                 text_format("expect.%zu: `%s` is not checked: %s cannot see that",
                                             i, wanted.text, command_name));
        } else {
            plan->expectations.items[kept++] = wanted;
        }
    }
    plan->expectations.count = kept;
    cJSON_Delete(all);
    cJSON_Delete(seen);
    return expectations_check(plan, trouble);
}
