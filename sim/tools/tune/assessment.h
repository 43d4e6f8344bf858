/* Measures one choice of settings on every scenario, over a range of seeds. */
#ifndef SIM_TOOLS_TUNE_ASSESSMENT_H
#define SIM_TOOLS_TUNE_ASSESSMENT_H

#include "tools/jobs/progress.h"
#include "tools/study/statistics.h"
#include "tools/tune/goal.h"

typedef VECTOR(scenario *) scenario_list;

/* All is borrowed. */
typedef struct test_bed {
    const scenario_list *plans;
    goal *aim;
    size_t workers;
    progress meter;
    problem *trouble;
    cJSON *waived; /* expectations that do not count, by EXPECTATION_NAME */
    cJSON *limits; /* gathers those of all runs; NULL without an application */
} test_bed;

/*
 * Counted on from each scenario's own seed. On the first of a range and on every fourth after it,
 * the faults are as written and the expectations count; on the others the faults are varied.
 */
typedef struct seed_range {
    size_t first;
    size_t count;
} seed_range;

typedef struct assessment {
    seed_range seeds;
    figure_values means;        /* of all runs */
    figure_values *by_seed;     /* means over the scenarios */
    figure_values *by_scenario; /* means over the seeds */
    size_t checked_runs;        /* those whose expectations count */
    size_t unmet;               /* expectations that failed in them */
    cJSON *unmet_texts;
    cJSON *warnings; /* of the first seed's runs, if the bed gathers limits */
    bool is_overrun; /* a run met the limit of open requests, so no figure is known */
    double lookups[RMQ_MAX_LIST_ITEMS]; /* by row of the tables, in all runs */
} assessment;

/*
 * `config` holds the keys to set in every producer, retry or breaker, null to remove one; NULL
 * changes nothing. False after Ctrl-C or a problem, which an overrun is only for NULL. Free
 * `result` either way.
 */
bool assess(test_bed *bed, const cJSON *config, seed_range seeds, assessment *result);
void assessment_free(assessment *result);

/* Seed by seed, against another assessment on the same seeds. */
sample assessment_difference(const assessment *own, const assessment *other, size_t figure);

/* 0 if it meets the expectations and keeps to the limits; otherwise, more the further off it is. */
double assessment_violation(const assessment *own, const goal *aim, const assessment *present);

/* The objective, behind the violation: lower is better, and below 1 all constraints are met. */
double assessment_rank(const assessment *own, const goal *aim, const assessment *present);

/* Whether its objective is below the other's beyond noise, and by enough to ask for a change. */
bool assessment_gains(const assessment *own, const assessment *other, const goal *aim);

/* Whether it gains and is no further from the constraints, or is nearer to them beyond noise. */
bool assessment_beats(const assessment *own, const assessment *other, const goal *aim,
                      const assessment *present);

/* An expectation's name, from those of its scenario and its text. */
#define EXPECTATION_NAME "%s: %s"

/* The last row whose threshold is reached; NO_INDEX for none. */
size_t table_row_for(const rmq_number_list *latency_max_ms, int64_t lookup_ms);

#endif
