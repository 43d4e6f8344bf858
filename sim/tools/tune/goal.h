/* What `tune` aims for: a weighted sum of figures to make small, within limits. */
#ifndef SIM_TOOLS_TUNE_GOAL_H
#define SIM_TOOLS_TUNE_GOAL_H

#include "model/scenario/scenario.h"

/* Every goal measures the first three, which make the Pareto front. */
enum { FIGURE_FAILED, FIGURE_TAIL, FIGURE_ISOLATION, FRONT_FIGURES, MAX_FIGURES = 12 };
enum { MAX_LIMITS = 16 };

/* A goal on requests has these too. */
enum { FIGURE_UNDELIVERED = FRONT_FIGURES, FIGURE_DUPLICATES, REQUEST_FIGURES };

typedef struct figure_values {
    double of[MAX_FIGURES];
} figure_values;

typedef struct limit {
    const char *text; /* borrowed */
    size_t figure;
    double sign; /* 1 for an upper limit, -1 for a lower one */
    bool is_strict;
    bool is_relative; /* the bound is a multiple of what the present settings give */
    double bound;
} limit;

typedef struct goal {
    size_t figure_count;
    char *paths[MAX_FIGURES];
    figure_values weights;
    /* What counts as 1: the most that the present settings, the defaults or no strategy give. */
    figure_values scales;
    size_t limit_count;
    limit limits[MAX_LIMITS];
    bool is_on_requests; /* and not on sends */
} goal;

typedef VECTOR(const char *) text_list;

/* `objective` is "PATH[=WEIGHT],...", or NULL. Free the goal whether or not this succeeds. */
bool goal_read(goal *aim, bool is_on_requests, const char *objective, const text_list *constraints,
               problem *trouble);
void goal_free(goal *aim);

void goal_widen_scales(goal *aim, const figure_values *reference);
double goal_objective(const goal *aim, const figure_values *values);

/* Whether a fall of the objective by `gain` is large enough to ask the user for a change. */
bool goal_is_worth_a_change(const goal *aim, double gain, const figure_values *present);

/* The sum of the gaps between two results, each as a share of its figure's scale. */
double goal_distance(const goal *aim, const figure_values *a, const figure_values *b);

/* How far beyond the limit the values are, on the figure's scale; at most 0 if they keep to it. */
double limit_excess(const goal *aim, const limit *rule, const figure_values *values,
                    const figure_values *present);

#endif
