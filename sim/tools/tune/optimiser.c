/*
 * How `tune` chooses its candidates. A few knobs bear on every error, and decide most of the
 * result: the longest isolation, the timeouts and the retries. They are settled first, and the rest
 * after.
 */
#include <math.h>
#include <nlopt.h>

#include "tools/tune/search.h"

enum { SCAN_PLACES = 5 };

typedef enum knob_set { WEIGHTY_KNOBS, ALL_KNOBS } knob_set;

static bool is_in(knob_set set, const search_space *space, size_t index) {
    return set == ALL_KNOBS || index == 0 || space->knobs[index].kind == KNOB_EXTRA;
}

/* The place that many round numbers further along the knob, or else its end. */
static double notches_from(const knob *dial, double place, double notches) {
    return fmin(fmax(place + notches / (double)dial->count, 0), 1);
}

static void try_moved(table_search *self, const double *from, size_t index, double place) {
    double point[MAX_KNOBS];
    memcpy(point, from, sizeof point);
    point[index] = place;
    search_try_point(self, point);
}

/*
 * Tables from no isolation to long, in three shapes from "only errors isolate" to "all slowness
 * does". They span the Pareto front, and the best is where the search goes on.
 */
static void sweep(table_search *self, size_t most) {
    static const struct {
        double level;
        double shape;
    } TABLES[] = {{0.42, 0}, {0.75, 0},    {0, 0},       {0.92, 0},    {0.58, 0},   {0.58, 0.55},
                  {0.2, 0},  {0.75, 0.55}, {0.42, 0.85}, {0.92, 0.55}, {0.3, 0.55}, {0.75, 0.85}};
    const search_space *space = self->space;
    for (size_t step = 0; step < most && step < RMQ_COUNT(TABLES); step++) {
        double point[MAX_KNOBS] = {0};
        for (size_t i = 0; i < space->knob_count; i++) {
            const knob *dial = &space->knobs[i];
            point[i] = dial->kind != KNOB_DURATION ? knob_place(dial, dial->present)
                       : i == 0                    ? TABLES[step].level
                                                   : TABLES[step].shape;
        }
        search_try_point(self, point);
    }
}

/* A timeout's best value can lie far from the present one, behind a plateau. */
static void scan_extras(table_search *self) {
    for (size_t i = 0; i < self->space->knob_count; i++) {
        const knob *dial = &self->space->knobs[i];
        for (size_t at = 0; dial->kind == KNOB_EXTRA && at < SCAN_PLACES; at++) {
            try_moved(self, self->best_point, i,
                      knob_place(dial, (2 * at + 1) * dial->count / SCAN_PLACES / 2));
        }
    }
}

/* One or two round numbers either way, which a descent can step over. */
static void try_neighbours(table_search *self, size_t index) {
    static const double NOTCHES[] = {1, -1, 2, -2};
    const knob *dial = &self->space->knobs[index];
    double from[MAX_KNOBS];
    memcpy(from, self->best_point, sizeof from);
    for (size_t i = 0; i < RMQ_COUNT(NOTCHES); i++) {
        try_moved(self, from, index, notches_from(dial, from[index], NOTCHES[i]));
    }
}

static void climb(table_search *self) {
    for (double before = HUGE_VAL; self->best_rank < before;) {
        before = self->best_rank;
        for (size_t i = 0; i < self->space->knob_count; i++) {
            if (is_in(WEIGHTY_KNOBS, self->space, i)) {
                try_neighbours(self, i);
            }
        }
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
    double rank = search_try_point(self->search, point);
    if (!search_can_go_on(self->search) || self->search->tried.count >= self->last_candidate) {
        nlopt_force_stop(self->optimiser);
    }
    return rank;
}

/* Those of the first knob, which moves all durations, are one to three round numbers wide. */
static double draw_step(random_stream *chance, size_t index) {
    double size = (index == 0 ? 0.06 : 0.15) * (1 + 2 * random_fraction(chance));
    return random_below(chance, 2) ? size : -size;
}

/* Subplex needs no gradient and only compares ranks, so steps and plateaus do not mislead it. */
static void descend(table_search *self, knob_set set, random_stream *chance, size_t most) {
    unsigned count = (unsigned)self->space->knob_count;
    descent state = {self, must_have(nlopt_create(NLOPT_LN_SBPLX, count)),
                     self->tried.count + most};
    double point[MAX_KNOBS];
    double least[MAX_KNOBS];
    double greatest[MAX_KNOBS];
    double steps[MAX_KNOBS];
    for (size_t i = 0; i < count; i++) {
        point[i] = self->best_point[i];
        least[i] = is_in(set, self->space, i) ? 0 : point[i];
        greatest[i] = is_in(set, self->space, i) ? 1 : point[i];
        steps[i] = draw_step(chance, i);
    }
    nlopt_set_min_objective(state.optimiser, rank_for_nlopt, &state);
    nlopt_set_lower_bounds(state.optimiser, least);
    nlopt_set_upper_bounds(state.optimiser, greatest);
    nlopt_set_initial_step(state.optimiser, steps);
    nlopt_set_xtol_abs1(state.optimiser, 0.03);
    nlopt_set_maxeval(state.optimiser, (int)(TRIES_PER_CANDIDATE * count));
    double rank;
    nlopt_optimize(state.optimiser, point, &rank);
    nlopt_destroy(state.optimiser);
}

/* A hop to another slope: the weighty knobs move a little, and the others are drawn afresh. */
static void hop(table_search *self, random_stream *chance) {
    double point[MAX_KNOBS];
    for (size_t i = 0; i < self->space->knob_count; i++) {
        double up = random_fraction(chance); /* in one expression, either draw could come first */
        double down = random_fraction(chance);
        point[i] = is_in(WEIGHTY_KNOBS, self->space, i)
                       ? notches_from(&self->space->knobs[i], self->best_point[i], 3 * (up - down))
                       : random_fraction(chance);
    }
    search_try_point(self, point);
}

static void undo_needless_changes(table_search *self) {
    for (size_t i = 0; i < self->space->knob_count; i++) {
        const knob *dial = &self->space->knobs[i];
        if (dial->kind != KNOB_DURATION) {
            try_moved(self, self->best_point, i, knob_place(dial, dial->present));
        }
    }
}

static void refine(table_search *self, random_stream *chance) {
    size_t share = 2 + self->budget / 16;
    climb(self);
    descend(self, WEIGHTY_KNOBS, chance, share);
    descend(self, ALL_KNOBS, chance, share);
    undo_needless_changes(self);
}

/* A descent soon ends on a plateau. Then it hops, until it lands somewhere better. */
void search_with_optimiser(table_search *self) {
    random_stream chance = search_chance(self);
    sweep(self, 5 + self->budget / 16);
    scan_extras(self);
    double refined_rank = HUGE_VAL;
    for (size_t tries = 0; search_can_go_on(self) && tries < TRIES_PER_CANDIDATE * self->budget;
         tries++) {
        if (self->best_rank < refined_rank) {
            refined_rank = self->best_rank;
            refine(self, &chance);
        } else {
            hop(self, &chance);
        }
    }
}
