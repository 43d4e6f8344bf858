#include "tools/tune/assessment.h"

#include <math.h>
#include <stdio.h>

#include "model/scenario/limits.h"
#include "model/scenario/override.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "tools/jobs/pool.h"
#include "tools/study/caveats.h"
#include "tools/study/measure.h"
#include "tools/tune/extra_settings.h"
#include "tools/tune/fault_variation.h"
#include "views/report/report.h"

enum { AS_WRITTEN_EVERY = 4 };

typedef struct run_order {
    const test_bed *bed;
    const cJSON *config;
    seed_range seeds;
} run_order;

typedef struct lookup_counter {
    run_listener listener;
    rmq_number_list latency_max_ms;
    double lookups[RMQ_MAX_LIST_ITEMS];
} lookup_counter;

size_t table_row_for(const rmq_number_list *latency_max_ms, int64_t lookup_ms) {
    size_t row = latency_max_ms->count;
    while (row-- > 0 && lookup_ms < latency_max_ms->items[row]) {
    }
    return row;
}

static void count_lookup(run_listener *self, const run_event *event) {
    lookup_counter *counter = RMQ_OWNER(self, lookup_counter, listener);
    if (is_decision(event, RMQ_EVENT_FAULT_UPDATED) &&
        event->decision->reason != RMQ_REASON_PROBE) {
        size_t row = table_row_for(&counter->latency_max_ms, event->decision->lookup_ms);
        if (row != NO_INDEX) {
            counter->lookups[row]++;
        }
    }
}

static cJSON *source_for(const run_order *order, size_t index, problem *trouble) {
    const scenario_list *plans = order->bed->plans;
    const scenario *plan = plans->items[index % plans->count];
    int64_t seed = nth_seed(plan->seed, order->seeds.first + index / plans->count);
    cJSON *source = cJSON_Duplicate(plan->source, true);
    json_set(source, "seed", cJSON_CreateNumber((double)seed));
    if (index / plans->count % AS_WRITTEN_EVERY != 0) {
        vary_faults(source, plan, seed);
        json_set(source, "expect", NULL);
    }
    cJSON *assignments = assignments_for(plan, order->config);
    JSON_EACH (setting, assignments) {
        scenario_override(source, setting->string, cJSON_Duplicate(setting, true), trouble);
    }
    cJSON_Delete(assignments);
    return source;
}

static cJSON *run_one(const void *context, size_t index, problem *trouble) {
    const run_order *order = context;
    const test_bed *bed = order->bed;
    const scenario *plan = bed->plans->items[index % bed->plans->count];
    lookup_counter counter = {{count_lookup}};
    JSON_EACH (threshold, figure_at(order->config, "latencyMax")) {
        counter.latency_max_ms.items[counter.latency_max_ms.count++] =
            (int64_t)threshold->valuedouble;
    }
    cJSON *source = source_for(order, index, trouble);
    bool is_overrun = false;
    cJSON *report =
        measure_within_limits(source, plan->file, &counter.listener, &is_overrun, trouble);
    cJSON *result = cJSON_CreateObject();
    if (is_overrun && order->config) {
        *trouble = (problem){0};
        cJSON_AddTrueToObject(result, "overrun");
    }
    cJSON *values = cJSON_AddArrayToObject(result, "values");
    for (size_t i = 0; i < bed->aim->figure_count; i++) {
        cJSON_AddItemToArray(values, json_figure(measured_figure(report, bed->aim->paths[i])));
    }
    json_set(result, "lookups",
             cJSON_CreateDoubleArray(counter.lookups, (int)counter.latency_max_ms.count));
    json_set(result, "checked", json_size_at(report, "expectations") ? cJSON_CreateTrue() : NULL);
    cJSON *unmet = cJSON_AddArrayToObject(result, "unmet");
    JSON_EACH (entry, figure_at(report, "expectations")) {
        if (!report_passed(entry)) {
            json_add_line(unmet, EXPECTATION_NAME, plan->name, json_text_at(entry, "that"));
        }
    }
    if (bed->limits && index < bed->plans->count) {
        caveats_keep(result, report);
    }
    cJSON_Delete(report);
    cJSON_Delete(source);
    return result;
}

/* The run was of a scenario that no file holds, so the message has to carry it. */
static void report_lost_run(const run_order *order, size_t index, const problem *cause) {
    if (cause->status == STATUS_INVARIANT_BROKE) {
        cJSON *source = source_for(order, index, &(problem){0});
        char *text = json_print(source, JSON_EXACT);
        fprintf(stderr, "rmqsim: this scenario replays the run that broke:\n%s\n", text);
        free(text);
        cJSON_Delete(source);
    }
    problem_set(order->bed->trouble, cause->status, "%s", cause->text);
}

static void add_run(assessment *result, const cJSON *run, const cJSON *waived,
                    figure_values *values) {
    size_t i = 0;
    JSON_EACH (value, figure_at(run, "values")) {
        values->of[i++] = json_figure_at(value, "");
    }
    i = 0;
    JSON_EACH (count, figure_at(run, "lookups")) {
        result->lookups[i++] += count->valuedouble;
    }
    JSON_EACH (text, figure_at(run, "unmet")) {
        if (!json_has_line(waived, text->valuestring)) {
            json_add_line(result->unmet_texts, "%s", text->valuestring);
            result->unmet++;
        }
    }
    result->checked_runs += figure_at(run, "checked") != NULL;
    result->is_overrun |= figure_at(run, "overrun") != NULL;
}

/* Those of the scenario as written are known without a run. */
static void add_warnings(assessment *result, const cJSON *run, const scenario *plan) {
    JSON_EACH (text, figure_at(run, "warnings")) {
        bool is_known = false;
        for (size_t i = 0; i < plan->warnings.count; i++) {
            is_known |= strcmp(plan->warnings.items[i], text->valuestring) == 0;
        }
        if (!is_known) {
            json_add_line(result->warnings, "%s, in one run with the advice: %s", plan->name,
                          text->valuestring);
        }
    }
}

/* Means of the runs that came through would flatter it. */
static void forget_figures(assessment *result, figure_values *runs, size_t run_count) {
    for (size_t i = 0; i < run_count; i++) {
        for (size_t figure = 0; figure < MAX_FIGURES; figure++) {
            runs[i].of[figure] = NAN;
        }
    }
    json_add_line(result->unmet_texts, "at most %d requests are open at once", MAX_OPEN_REQUESTS);
}

static figure_values mean_of(const figure_values *first, size_t count, size_t stride) {
    figure_values means;
    for (size_t figure = 0; figure < MAX_FIGURES; figure++) {
        sample values = {0};
        for (size_t i = 0; i < count; i++) {
            sample_add(&values, first[i * stride].of[figure]);
        }
        means.of[figure] = sample_mean(&values);
    }
    return means;
}

static void take_means(assessment *result, const figure_values *runs, size_t scenario_count) {
    size_t seed_count = result->seeds.count;
    result->means = mean_of(runs, seed_count * scenario_count, 1);
    result->by_seed = must_allocate(seed_count, sizeof(figure_values));
    result->by_scenario = must_allocate(scenario_count, sizeof(figure_values));
    for (size_t i = 0; i < seed_count; i++) {
        result->by_seed[i] = mean_of(runs + i * scenario_count, scenario_count, 1);
    }
    for (size_t i = 0; i < scenario_count; i++) {
        result->by_scenario[i] = mean_of(runs + i, seed_count, scenario_count);
    }
}

bool assess(test_bed *bed, const cJSON *config, seed_range seeds, assessment *result) {
    run_order order = {bed, config, seeds};
    job_pool pool = {run_one, &order, bed->workers, .meter = &bed->meter};
    job_results results = job_pool_run(&pool, seeds.count * bed->plans->count, bed->trouble);
    figure_values *runs = must_allocate(results.count, sizeof *runs);
    *result =
        (assessment){seeds, .unmet_texts = cJSON_CreateArray(), .warnings = cJSON_CreateArray()};
    for (size_t i = 0; i < results.count && bed->trouble->status == STATUS_OK; i++) {
        problem cause = {0};
        cJSON *run = job_results_read(&results, i, &cause);
        if (cause.status != STATUS_OK) {
            progress_erase(&bed->meter);
            report_lost_run(&order, i, &cause);
        }
        add_run(result, run, bed->waived, &runs[i]);
        add_warnings(result, run, bed->plans->items[i % bed->plans->count]);
        caveats_gather_limits(bed->limits, run);
        cJSON_Delete(run);
    }
    if (result->is_overrun) {
        forget_figures(result, runs, results.count);
    }
    take_means(result, runs, bed->plans->count);
    bool is_whole = results.done_count == results.count && bed->trouble->status == STATUS_OK;
    free(runs);
    job_results_free(&results);
    return is_whole;
}

void assessment_free(assessment *result) {
    free(result->by_seed);
    free(result->by_scenario);
    cJSON_Delete(result->unmet_texts);
    cJSON_Delete(result->warnings);
    *result = (assessment){0};
}

sample assessment_difference(const assessment *own, const assessment *other, size_t figure) {
    sample differences = {0};
    for (size_t i = 0; i < own->seeds.count; i++) {
        sample_add(&differences, own->by_seed[i].of[figure] - other->by_seed[i].of[figure]);
    }
    return differences;
}

double assessment_violation(const assessment *own, const goal *aim, const assessment *present) {
    static const double WORSE_THAN_ANY = 1e12;
    if (own->is_overrun) {
        return WORSE_THAN_ANY;
    }
    double violation = own->unmet ? (double)own->unmet / (double)own->checked_runs : 0;
    for (size_t i = 0; i < aim->limit_count; i++) {
        violation += fmax(limit_excess(aim, &aim->limits[i], &own->means, &present->means), 0);
    }
    return violation;
}

double assessment_rank(const assessment *own, const goal *aim, const assessment *present) {
    double objective = goal_objective(aim, &own->means);
    double violation = assessment_violation(own, aim, present);
    return objective / (1 + fabs(objective)) + (violation > 0 ? 2 + 100 * violation : 0);
}

bool assessment_gains(const assessment *own, const assessment *other, const goal *aim) {
    sample gain = {0};
    for (size_t seed = 0; seed < own->seeds.count; seed++) {
        sample_add(&gain, goal_objective(aim, &other->by_seed[seed]) -
                              goal_objective(aim, &own->by_seed[seed]));
    }
    return gain.mean > sample_margin(&gain) &&
           goal_is_worth_a_change(aim, gain.mean, &other->means);
}

static double seed_excess(const assessment *own, const goal *aim, const assessment *present,
                          size_t seed) {
    double excess = 0;
    for (size_t i = 0; i < aim->limit_count; i++) {
        excess += fmax(
            limit_excess(aim, &aim->limits[i], &own->by_seed[seed], &present->by_seed[seed]), 0);
    }
    return excess;
}

bool assessment_beats(const assessment *own, const assessment *other, const goal *aim,
                      const assessment *present) {
    double lead =
        assessment_violation(other, aim, present) - assessment_violation(own, aim, present);
    sample mended = {0};
    for (size_t seed = 0; seed < own->seeds.count; seed++) {
        sample_add(&mended,
                   seed_excess(other, aim, present, seed) - seed_excess(own, aim, present, seed));
    }
    bool mends_one = lead > 0 && (other->is_overrun || own->unmet < other->unmet ||
                                  mended.mean > sample_margin(&mended));
    return mends_one || (lead >= 0 && !own->is_overrun && assessment_gains(own, other, aim));
}
