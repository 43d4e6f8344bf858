#include "study/tune/search.h"

#include <math.h>
#include <nlopt.h>

#include "engine/random.h"
#include "study/json_parts.h"

/* A small space runs out of new points; then the search stops after this many tries a candidate. */
enum { TRIES_PER_CANDIDATE = 20 };

/* Worth about a thousandth of the objective: a value is moved only for a reason. */
static const double COST_OF_A_CHANGE = 0.001;

static bool can_go_on(const table_search *self) {
    return !self->is_cut_short && self->tried.count < self->budget;
}

static size_t count_changes(const search_space *space, const cJSON *config) {
    size_t changes = 0;
    for (size_t i = 0; i < space->knob_count; i++) {
        const knob *dial = &space->knobs[i];
        const cJSON *value = dial->kind == KNOB_EXTRA
                                 ? figure_at(config, EXTRA_SETTINGS[dial->index].name)
                                 : json_item_at(config, "latencyMax", dial->index);
        changes += dial->kind != KNOB_DURATION &&
                   (int64_t)value->valuedouble != dial->choices[dial->present];
    }
    return changes;
}

double search_try(table_search *self, cJSON *config) {
    for (size_t i = 0; i < self->tried.count; i++) {
        if (cJSON_Compare(self->tried.items[i].config, config, true)) {
            cJSON_Delete(config);
            return self->tried.items[i].rank;
        }
    }
    candidate next = {config};
    if (can_go_on(self) && assess(self->bed, config, self->seeds, &next.measured)) {
        next.rank = assessment_rank(&next.measured, self->bed->aim, self->present) +
                    COST_OF_A_CHANGE * (double)count_changes(self->space, config);
        *VECTOR_ADD(&self->tried) = next;
        return next.rank;
    }
    self->is_cut_short |= can_go_on(self);
    assessment_free(&next.measured);
    cJSON_Delete(config);
    return HUGE_VAL;
}

static double try_point(table_search *self, const double *point) {
    double rank = search_try(self, space_config_at(self->space, point));
    if (!self->has_best || rank < self->best_rank) {
        self->has_best = true;
        self->best_rank = rank;
        memmove(self->best_point, point, self->space->knob_count * sizeof *point);
    }
    return rank;
}

/*
 * Tables from short to long, in three shapes from "only errors isolate" to "all slowness does".
 * They span the Pareto front, and the best is where the optimiser starts.
 */
static void sweep(table_search *self, size_t most) {
    static const double LEVELS[] = {0.42, 0.75, 0.2, 0.58, 0.92, 0.3, 0.1};
    static const double SHAPES[] = {0, 0.55, 0.85};
    const search_space *space = self->space;
    for (size_t step = 0; step < most && step < RMQ_COUNT(LEVELS) * RMQ_COUNT(SHAPES); step++) {
        double point[MAX_KNOBS];
        for (size_t i = 0; i < space->knob_count; i++) {
            point[i] = space->knobs[i].kind != KNOB_DURATION ? knob_present_place(&space->knobs[i])
                       : i == 0                              ? LEVELS[step % RMQ_COUNT(LEVELS)]
                                                             : SHAPES[step % RMQ_COUNT(SHAPES)];
        }
        try_point(self, point);
    }
}

typedef struct descent {
    table_search *search;
    nlopt_opt optimiser;
    size_t last_candidate;
} descent;

// NOLINTNEXTLINE(readability-non-const-parameter): NLopt's signature
static double rank_for_nlopt(unsigned count, const double *point, double *gradient, void *context) {
    (void)count;
    (void)gradient;
    descent *self = context;
    double rank = try_point(self->search, point);
    if (!can_go_on(self->search) || self->search->tried.count >= self->last_candidate) {
        nlopt_force_stop(self->optimiser);
    }
    return rank;
}

/* Subplex needs no gradient and only compares ranks, so steps and plateaus do not mislead it. */
static void descend(table_search *self, const double *steps, size_t last_candidate) {
    unsigned count = (unsigned)self->space->knob_count;

    descent state = {self, must_have(nlopt_create(NLOPT_LN_SBPLX, count)), last_candidate};
    double point[MAX_KNOBS];
    double rank;
    memcpy(point, self->best_point, sizeof point);
    nlopt_set_min_objective(state.optimiser, rank_for_nlopt, &state);
    nlopt_set_lower_bounds1(state.optimiser, 0);
    nlopt_set_upper_bounds1(state.optimiser, 1);
    nlopt_set_initial_step(state.optimiser, steps);
    nlopt_set_xtol_abs1(state.optimiser, 0.03);
    nlopt_set_maxeval(state.optimiser, (int)(TRIES_PER_CANDIDATE * count));
    nlopt_optimize(state.optimiser, point, &rank);
    nlopt_destroy(state.optimiser);
}

/* One or two round numbers either way on a knob, which a descent can step over. */
static void try_neighbours(table_search *self, size_t index) {
    static const double NOTCHES[] = {1, -1, 2, -2};
    double point[MAX_KNOBS];
    memcpy(point, self->best_point, sizeof point);
    double place = point[index];
    for (size_t i = 0; i < RMQ_COUNT(NOTCHES); i++) {
        point[index] =
            fmin(fmax(place + NOTCHES[i] / (double)self->space->knobs[index].count, 0), 1);
        try_point(self, point);
    }
}

/* The knobs that bear on every error: the longest isolation, the timeouts and the retries. */
static void try_weighty_neighbours(table_search *self) {
    for (size_t i = 0; i < self->space->knob_count; i++) {
        if (i == 0 || self->space->knobs[i].kind == KNOB_EXTRA) {
            try_neighbours(self, i);
        }
    }
}

static void undo_needless_changes(table_search *self) {
    for (size_t i = 0; i < self->space->knob_count; i++) {
        if (self->space->knobs[i].kind != KNOB_DURATION) {
            double point[MAX_KNOBS];
            memcpy(point, self->best_point, sizeof point);
            point[i] = knob_present_place(&self->space->knobs[i]);
            try_point(self, point);
        }
    }
}

static random_stream chance_for(const table_search *self) {
    return random_stream_for((uint64_t)self->bed->plans->items[0]->seed, "", 0, "search");
}

/*
 * A descent soon ends on a plateau, so it starts again from the best point, each time with other
 * steps. Those of the first knob, which moves all durations, are about one round number wide.
 */
void search_with_optimiser(table_search *self) {
    random_stream chance = chance_for(self);
    size_t last_candidate = self->budget - self->budget / 12;
    sweep(self, 1 + self->budget / 6);
    for (size_t i = 0; i < self->budget && can_go_on(self) && self->tried.count < last_candidate;
         i++) {
        double steps[MAX_KNOBS];
        for (size_t k = 0; k < self->space->knob_count; k++) {
            double size = (k == 0 ? 0.06 : 0.25) * (1 + 2 * random_fraction(&chance));
            steps[k] = random_below(&chance, 2) ? size : -size;
        }
        try_weighty_neighbours(self);
        size_t share_end = self->tried.count + 1 + self->budget / 5;
        descend(self, steps, share_end < last_candidate ? share_end : last_candidate);
    }
    try_weighty_neighbours(self);
    undo_needless_changes(self);
}

void search_at_random(table_search *self) {
    random_stream chance = chance_for(self);
    for (size_t tries = 0; can_go_on(self) && tries < TRIES_PER_CANDIDATE * self->budget; tries++) {
        double point[MAX_KNOBS];
        for (size_t i = 0; i < self->space->knob_count; i++) {
            point[i] = random_fraction(&chance);
        }
        try_point(self, point);
    }
}

void search_free(table_search *self) {
    for (size_t i = 0; i < self->tried.count; i++) {
        cJSON_Delete(self->tried.items[i].config);
        assessment_free(&self->tried.items[i].measured);
    }
    free(self->tried.items);
}
