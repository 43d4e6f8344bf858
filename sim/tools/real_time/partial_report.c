#include "tools/real_time/partial_report.h"

#include "support/json_parts.h"
#include "support/text.h"
#include "views/report/expectations.h"
#include "views/report/figures.h"

static void delete_keys(cJSON *object, const char *const *keys) {
    for (; *keys; keys++) {
        cJSON_DeleteItemFromObjectCaseSensitive(object, *keys);
    }
}

static void keep_keys(cJSON *object, const char *const *keys) {
    for (cJSON *item = object->child, *next; item; item = next) {
        next = item->next;
        if (!text_is_among(item->string, keys)) {
            cJSON_Delete(cJSON_DetachItemViaPointer(object, item));
        }
    }
}

static void for_each_in(cJSON *report, const char *name,
                        void (*change)(cJSON *object, const char *const *keys),
                        const char *const *keys) {
    cJSON *each;
    cJSON_ArrayForEach (each, cJSON_GetObjectItemCaseSensitive(report, name)) {
        change(each, keys);
    }
}

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

void keep_callers_side(cJSON *report) {
    delete_keys(report, KEYS("fingerprint", "stored", "refusals"));
    for_each_in(report, "brokers", delete_keys, KEYS("stored", "queues", "isolatedWhileHealthyMs"));
    cJSON *producer;
    cJSON_ArrayForEach (producer, cJSON_GetObjectItemCaseSensitive(report, "producers")) {
        keep_callers_side(producer);
    }
}

void keep_brokers_side(cJSON *report) {
    keep_keys(report, KEYS("format", "scenario", "seed", "passed", "stored", "refusals", "brokers",
                           "faults", "expectations", "warnings"));
    keep_keys(cJSON_GetObjectItemCaseSensitive(report, "stored"), KEYS("total", "duplicates"));
    for_each_in(report, "brokers", keep_keys, KEYS("stored", "queues"));
    for_each_in(report, "faults", keep_keys,
                KEYS("kind", "target", "atMs", "endMs", "occurrences", "nameServerDroppedMs"));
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
