#include "tools/tune/goal.h"

#include <math.h>

#include "tools/study/measure.h"

static const char *const FRONT_PATHS[FRONT_FIGURES] = {"sends.failed", "latencyMs.p99",
                                                       NEEDLESS_ISOLATION};
static const char DEFAULT_LIMIT[] = "sends.failed <= present";

static bool find_figure(goal *aim, rmq_span name, size_t *index, problem *trouble) {
    char *path = text_trimmed(name, " ");
    for (*index = 0; *index < aim->figure_count; ++*index) {
        if (strcmp(path, aim->paths[*index]) == 0 ||
            strcmp(path, figure_label(aim->paths[*index])) == 0) {
            free(path);
            return true;
        }
    }
    if (aim->figure_count == MAX_FIGURES) {
        free(path);
        return problem_set(trouble, STATUS_BAD_INPUT, "tune can follow up to %d figures",
                           MAX_FIGURES);
    }
    aim->paths[aim->figure_count++] = path;
    return true;
}

static bool read_term(goal *aim, rmq_span term, problem *trouble) {
    rmq_span name = rmq_span_split(&term, '=');
    char *number = term.data ? text_trimmed(term, " ") : must_copy("1");
    double weight;
    size_t figure;
    bool is_valid =
        name.size > 0 && number_parse(number, &weight) && weight != 0 && fabs(weight) <= 1e9;
    free(number);
    if (!is_valid) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "--objective takes figures, each with a weight other than 0 or with "
                           "none, as in sends.failed=3,latencyMs.p99");
    }
    if (!find_figure(aim, name, &figure, trouble)) {
        return false;
    }
    aim->weights.of[figure] = weight;
    return true;
}

/* "250", "2s", "present" or "1.5*present". */
static bool read_bound(const char *text, const char *path, limit *rule) {
    rmq_span rest = rmq_span_of(text);
    char *first = text_trimmed(rmq_span_split(&rest, '*'), " ");
    char *second = rest.data ? text_trimmed(rest, " ") : NULL;
    bool is_valid = true;
    rule->is_relative = strcmp(second ? second : first, "present") == 0;
    rule->bound = 1;
    if (second) {
        is_valid = rule->is_relative && number_parse(first, &rule->bound);
    } else if (!rule->is_relative && !number_parse(first, &rule->bound)) {
        is_valid = strstr(path, "Ms") && duration_parse(first, &rule->bound);
        rule->bound /= US_PER_MS;
    }
    free(first);
    free(second);
    return is_valid;
}

static bool read_limit(goal *aim, const char *text, problem *trouble) {
    if (aim->limit_count == MAX_LIMITS) {
        return problem_set(trouble, STATUS_BAD_INPUT, "tune takes up to %d constraints",
                           MAX_LIMITS);
    }
    size_t path_size = strcspn(text, "<>=");
    const char *test = text + path_size;
    size_t test_size = *test ? 1 + (test[1] == '=') : 0;
    limit *rule = &aim->limits[aim->limit_count++];
    *rule = (limit){text, .sign = *test == '>' ? -1 : 1, .is_strict = test_size == 1};
    if (path_size > 0 && !find_figure(aim, (rmq_span){text, path_size}, &rule->figure, trouble)) {
        return false;
    }
    return (path_size > 0 && *test && *test != '=' &&
            read_bound(test + test_size, aim->paths[rule->figure], rule)) ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "--constraint takes a figure, one of <= < >= >, and a bound, as in "
                       "'latencyMs.p99 <= 500' or 'sends.failed <= 1.2*present'; not `%s`",
                       text);
}

bool goal_read(goal *aim, const char *objective, const text_list *constraints, problem *trouble) {
    *aim = (goal){FRONT_FIGURES};
    for (size_t i = 0; i < FRONT_FIGURES; i++) {
        aim->paths[i] = must_copy(FRONT_PATHS[i]);
        aim->weights.of[i] = objective ? 0 : 1;
    }
    for (rmq_span rest = objective ? rmq_span_of(objective) : (rmq_span){0}; rest.data;) {
        if (!read_term(aim, rmq_span_split(&rest, ','), trouble)) {
            return false;
        }
    }
    bool limits_failures = false;
    for (size_t i = 0; i < constraints->count; i++) {
        if (!read_limit(aim, constraints->items[i], trouble)) {
            return false;
        }
        limits_failures |= aim->limits[i].figure == FIGURE_FAILED;
    }
    return limits_failures || read_limit(aim, DEFAULT_LIMIT, trouble);
}

void goal_free(goal *aim) {
    for (size_t i = 0; i < aim->figure_count; i++) {
        free(aim->paths[i]);
    }
}

void goal_widen_scales(goal *aim, const figure_values *reference) {
    for (size_t i = 0; i < aim->figure_count; i++) {
        aim->scales.of[i] = fmax(aim->scales.of[i], reference->of[i]);
    }
}

static double scale_of(const goal *aim, size_t figure) {
    return aim->scales.of[figure] > 0 ? aim->scales.of[figure] : 1;
}

/* A figure that could not be measured counts as the worst of the references. */
double goal_objective(const goal *aim, const figure_values *values) {
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < aim->figure_count; i++) {
        double weight = aim->weights.of[i];
        sum += isnan(values->of[i]) ? fmax(weight, 0) : weight * values->of[i] / scale_of(aim, i);
        weights += fabs(weight);
    }
    return sum / weights;
}

bool goal_is_worth_a_change(const goal *aim, double gain, const figure_values *present) {
    static const double LEAST_SHARE = 0.01;
    return gain > LEAST_SHARE * fabs(goal_objective(aim, present));
}

double goal_distance(const goal *aim, const figure_values *a, const figure_values *b) {
    double sum = 0;
    for (size_t i = 0; i < aim->figure_count; i++) {
        double gap = fabs(a->of[i] - b->of[i]) / scale_of(aim, i);
        sum += isnan(gap) ? !isnan(a->of[i]) != !isnan(b->of[i]) : gap;
    }
    return sum;
}

double limit_excess(const goal *aim, const limit *rule, const figure_values *values,
                    const figure_values *present) {
    /* Equal totals, added up in another order, can give means that differ in the last bits. */
    const double slack = 1e-9;
    double bound = rule->bound * (rule->is_relative ? present->of[rule->figure] : 1);
    double excess = rule->sign * (values->of[rule->figure] - bound) / scale_of(aim, rule->figure);
    return isnan(excess) ? 1 : excess + (rule->is_strict ? slack : -slack);
}
