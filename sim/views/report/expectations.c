#include "views/report/expectations.h"

#include <math.h>

#include "support/duration.h"
#include "support/json_parts.h"
#include "views/report/figures.h"

typedef struct measurement {
    const scenario *plan;
    const expectation_spec *wanted;
    problem *trouble;
    bool has_value; /* false for the time of something that never happened */
    double value;
} measurement;

/* A count of 0 may be absent from its group. Any other absence is a mistake in the path. */
static bool check_absent(const measurement *of, const cJSON *parent, const char *rest) {
    char *typed = must_copy_span((rmq_span){rest, strcspn(rest, ".")});
    suggestion search = {.typed = typed};
    bool is_known = false;
    const char *name;
    for (size_t i = 0; parent->string && (name = figure_known_name(parent->string, i)); i++) {
        is_known |= strcmp(name, rest) == 0;
        suggestion_offer(&search, name);
    }
    for (const cJSON *child = parent->child; child && child->string; child = child->next) {
        suggestion_offer(&search, child->string);
    }
    bool is_windowed_fault = of->wanted->window > 0 && strncmp(of->wanted->path, "faults", 6) == 0;
    const char *advice =
        is_windowed_fault ? " for a window; leave out `from` and `to`" : suggestion_text(&search);
    free(typed);
    return is_known || scenario_problem_at(of->plan, of->wanted->source, of->trouble,
                                           "the report has no `%s`%s", of->wanted->path, advice);
}

static bool measure(measurement *of, const cJSON *figures) {
    if (figure_of_events(figures, of->wanted->path, &of->value)) {
        of->has_value = !isnan(of->value);
        return true;
    }
    const char *rest;
    const cJSON *item = figure_walk(figures, of->wanted->path, &rest);
    of->has_value = !cJSON_IsNull(item);
    of->value = cJSON_IsNumber(item) ? item->valuedouble : 0;
    if (*rest) {
        return check_absent(of, item, rest);
    }
    if (cJSON_IsNumber(item) || cJSON_IsNull(item)) {
        return true;
    }
    const char *example = item->child && item->child->string ? item->child->string : NULL;
    return scenario_problem_at(
        of->plan, of->wanted->source, of->trouble, "`%s` is not a number%s%s", of->wanted->path,
        example ? "; name one of its keys, such as " : "", example ? example : "");
}

static bool holds(const measurement *of) {
    double bound = of->wanted->bound;
    const bool verdicts[] = {[EQUAL] = of->value == bound,   [NOT_EQUAL] = of->value != bound,
                             [AT_MOST] = of->value <= bound, [AT_LEAST] = of->value >= bound,
                             [BELOW] = (of->value < bound),  [ABOVE] = (of->value > bound)};
    return of->has_value && verdicts[of->wanted->test];
}

static cJSON *describe(const measurement *of) {
    const time_window *window = &of->plan->windows.items[of->wanted->window];
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "that", of->wanted->text);
    if (of->wanted->window > 0) {
        cJSON_AddNumberToObject(entry, "fromMs", us_to_ms(window->from_us));
        cJSON_AddNumberToObject(entry, "toMs",
                                us_to_ms(earlier_us(window->to_us, of->plan->duration_us)));
    }
    cJSON_AddItemToObject(entry, "measured",
                          of->has_value ? cJSON_CreateNumber(of->value) : cJSON_CreateNull());
    cJSON_AddBoolToObject(entry, "passed", holds(of));
    return entry;
}

/* Without `entries` only the paths are checked. */
static bool measure_all(const cJSON *whole_run, const outcome *result, cJSON *entries,
                        problem *trouble) {
    const scenario *plan = result->plan;
    cJSON **windows = (cJSON **)must_allocate(plan->windows.count, sizeof(cJSON *));
    bool all_hold = true;
    for (size_t i = 0; i < plan->expectations.count; i++) {
        measurement of = {plan, &plan->expectations.items[i], trouble};
        size_t window = of.wanted->window;
        if (window > 0 && !windows[window]) {
            windows[window] = figures_of(result, window);
        }
        all_hold &= measure(&of, window > 0 ? windows[window] : whole_run);
        if (entries && !of.has_value && strstr(of.wanted->path, "latencyMs.")) {
            scenario_problem_at(plan, of.wanted->source, trouble,
                                "`%s` is a percentile of no sends%s", of.wanted->path,
                                window > 0 ? ": none started in that window" : "");
        }
        if (entries) {
            cJSON_AddItemToArray(entries, describe(&of));
            all_hold &= holds(&of);
        }
    }
    for (size_t i = 0; i < plan->windows.count; i++) {
        cJSON_Delete(windows[i]);
    }
    free((void *)windows);
    return all_hold;
}

bool expectations_check(const scenario *plan, problem *trouble) {
    outcome *blank = outcome_create(plan, plan->seed);
    cJSON *figures = cJSON_CreateObject();
    cJSON_AddNumberToObject(figures, "format", 0);
    cJSON_AddNumberToObject(figures, "seed", 0);
    figures_add(figures, blank, 0);
    bool are_known = measure_all(figures, blank, NULL, trouble);
    cJSON_Delete(figures);
    outcome_free(blank);
    return are_known;
}

bool expectation_check(const scenario *plan, expectation_spec wanted, problem *trouble) {
    scenario with_one = *plan;
    with_one.expectations.items = &wanted;
    with_one.expectations.count = 1;
    return expectations_check(&with_one, trouble);
}

bool expectations_add(cJSON *report, const outcome *result, problem *trouble) {
    cJSON *entries = cJSON_CreateArray();
    bool all_hold = measure_all(report, result, entries, trouble);
    cJSON_AddItemToObject(report, "expectations", entries);
    return all_hold;
}
