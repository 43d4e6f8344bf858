/* The search of `tune`, and the record of everything that it tried. */
#ifndef SIM_TOOLS_TUNE_SEARCH_H
#define SIM_TOOLS_TUNE_SEARCH_H

#include "model/engine/random.h"
#include "tools/tune/search_space.h"

/* A small space runs out of new points; then the search stops after this many tries a candidate. */
enum { TRIES_PER_CANDIDATE = 20 };

typedef struct candidate {
    cJSON *config;
    assessment measured;
    double rank;
} candidate;

/* Set the first five fields, which are borrowed, and zero the rest. */
typedef struct table_search {
    test_bed *bed;
    const search_space *space;
    seed_range seeds;
    const assessment *present; /* on those seeds */
    size_t budget;             /* of different candidates */
    VECTOR(candidate) tried;
    double best_point[MAX_KNOBS];
    double best_rank;
    bool has_best;
    bool is_cut_short;
} table_search;

/* Takes over `config`. Its rank; one that has been tried before costs nothing. */
double search_try(table_search *self, cJSON *config);

/* Likewise for a point of the space, which it keeps if it is the best so far. */
double search_try_point(table_search *self, const double *point);

bool search_can_go_on(const table_search *self);
random_stream search_chance(const table_search *self);

/* optimiser.c */
void search_with_optimiser(table_search *self);

/* The yardstick for the optimiser. */
void search_at_random(table_search *self);

void search_free(table_search *self);

#endif
