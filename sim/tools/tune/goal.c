#include "tools/tune/goal.h"

#include <math.h>

#include "tools/study/measure.h"

typedef struct usual_figure {
    const char *path;
    const char *limit; /* applies unless the user limits this figure */
} usual_figure;

static const usual_figure OF_SENDS[FRONT_FIGURES] = {
    {"sends.failed", "sends.failed <= present"}, {"latencyMs.p99"}, {NEEDLESS_ISOLATION}};

/* A breaker spares sends by rejecting requests, and a retry hides failures behind duplicates. */
static const usual_figure OF_REQUESTS[REQUEST_FIGURES] = {
    {REQUESTS_NOT_OK, REQUESTS_NOT_OK " <= present"},
    {"requests.latencyMs.p99"},
    {NEEDLESS_ISOLATION},
    {"requests.undelivered", "requests.undelivered <= present"},
    {"requests.duplicates"}};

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

static bool is_limited(const goal *aim, size_t figure) {
    for (size_t i = 0; i < aim->limit_count; i++) {
        if (aim->limits[i].figure == figure) {
            return true;
        }
    }
    return false;
}

bool goal_read(goal *aim, bool is_on_requests, const char *objective, const text_list *constraints,
               problem *trouble) {
    const usual_figure *usual = is_on_requests ? OF_REQUESTS : OF_SENDS;
    size_t usual_count = is_on_requests ? RMQ_COUNT(OF_REQUESTS) : RMQ_COUNT(OF_SENDS);
    *aim = (goal){usual_count, .is_on_requests = is_on_requests};
    for (size_t i = 0; i < usual_count; i++) {
        aim->paths[i] = must_copy(usual[i].path);
        aim->weights.of[i] = objective ? 0 : 1;
    }
    for (rmq_span rest = objective ? rmq_span_of(objective) : (rmq_span){0}; rest.data;) {
        if (!read_term(aim, rmq_span_split(&rest, ','), trouble)) {
            return false;
        }
    }
    for (size_t i = 0; i < constraints->count; i++) {
        if (!read_limit(aim, constraints->items[i], trouble)) {
            return false;
        }
    }
    for (size_t i = 0; i < usual_count; i++) {
        if (usual[i].limit && !is_limited(aim, i) && !read_limit(aim, usual[i].limit, trouble)) {
            return false;
        }
    }
    return true;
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
    /* One request weighs as much as another, or a first duplicate would outweigh any gain. */
    if (aim->is_on_requests) {
        double *scales = aim->scales.of;
        scales[FIGURE_FAILED] = scales[FIGURE_UNDELIVERED] = scales[FIGURE_DUPLICATES] = fmax(
            scales[FIGURE_FAILED], fmax(scales[FIGURE_UNDELIVERED], scales[FIGURE_DUPLICATES]));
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
