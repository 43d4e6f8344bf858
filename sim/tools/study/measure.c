#include "tools/study/measure.h"

#include <math.h>
#include <stdio.h>

#include "model/world.h"
#include "support/json_parts.h"
#include "views/report/expectations.h"
#include "views/report/figures.h"
#include "views/report/report.h"

static const char EVERY_BROKER[] = "brokers.*.";

cJSON *measure_within_limits(const cJSON *source, const char *file, run_listener *listeners,
                             bool *is_overrun, problem *trouble) {
    scenario *plan = scenario_load(source, file, trouble);
    outcome *result = plan ? run_scenario(plan, plan->seed, listeners) : NULL;
    problem unmeasured = {0};
    cJSON *report = result ? report_draft(result, &unmeasured) : NULL;
    if (result && !report) {
        problem_set(trouble, unmeasured.status, "%s", unmeasured.text);
    }
    *is_overrun = result && result->exceeded_limit[0];
    outcome_free(result);
    scenario_free(plan);
    return report;
}

cJSON *measure_scenario(const cJSON *source, const char *file, run_listener *listeners,
                        problem *trouble) {
    return measure_within_limits(source, file, listeners, &(bool){false}, trouble);
}

/* What follows "brokers.*.", which the needless isolation may leave out; NULL for other paths. */
static const char *key_of_every_broker(const char *path) {
    if (strcmp(path, &NEEDLESS_ISOLATION[strlen(EVERY_BROKER)]) == 0) {
        return path;
    }
    return strncmp(path, EVERY_BROKER, strlen(EVERY_BROKER)) == 0 ? path + strlen(EVERY_BROKER)
                                                                  : NULL;
}

/* It is put as an expectation, whose check knows the report and suggests near names. */
bool check_figure_path(const scenario *plan, const char *path, problem *trouble) {
    const char *key = key_of_every_broker(path);
    char *own_path =
        key ? text_format("brokers.%s.%s", broker_name(plan, 0), key) : must_copy(path);
    bool is_known = expectation_check(plan, (expectation_spec){path, own_path}, trouble);
    free(own_path);
    return is_known;
}

bool figure_needs_transactions(const scenario *plan, const char *path) {
    scenario with_some = *plan;
    with_some.has_transactions = true;
    return !plan->has_transactions && !check_figure_path(plan, path, &(problem){0}) &&
           check_figure_path(&with_some, path, &(problem){0});
}

static bool is_unmeasured(const cJSON *report, const char *path) {
    const char *rest;
    const cJSON *item = figure_walk(report, path, &rest);
    return *rest ? rmq_span_starts_with(rmq_span_of(rest), RMQ_SPAN("transactions."))
                 : cJSON_IsNull(item);
}

double measured_figure(const cJSON *report, const char *path) {
    const char *key = key_of_every_broker(path);
    double value;
    if (figure_of_events(report, path, &value)) {
        return value;
    }
    if (!key) {
        return is_unmeasured(report, path) ? NAN : figure_value(report, path);
    }
    double sum = 0;
    JSON_EACH (each, figure_at(report, "brokers")) {
        sum += figure_value(each, key);
    }
    return sum;
}

const char *figure_label(const char *path) {
    return strcmp(path, NEEDLESS_ISOLATION) == 0 ? key_of_every_broker(path) : path;
}

short_text figure_text(double value) {
    short_text shown = {"-"};
    if (!isnan(value)) {
        snprintf(shown.text, sizeof shown.text, fabs(value) < 100 ? "%.3g" : "%.0f", value + 0.0);
    }
    return shown;
}

void add_difference_cells(table *rows, const cJSON *difference) {
    double mean = json_figure_at(difference, "mean");
    double low = json_figure_at(difference, "low");
    table_add(rows, "%s%s", mean > 0 ? "+" : "", difference ? figure_text(mean).text : "");
    if (isnan(low)) {
        table_add(rows, "%s", "");
    } else {
        table_add(rows, "%s to %s", figure_text(low).text,
                  figure_text(json_figure_at(difference, "high")).text);
    }
}
