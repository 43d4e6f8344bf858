/*
 * The settings that `tune` may try, as points of a unit cube. Every point is a valid pair of tables
 * in round numbers, in which a slower reply never earns a shorter isolation among the rows
 * searched.
 */
#ifndef SIM_TOOLS_TUNE_SEARCH_SPACE_H
#define SIM_TOOLS_TUNE_SEARCH_SPACE_H

#include "tools/tune/assessment.h"
#include "tools/tune/extra_settings.h"

enum { MAX_CHOICES = 40, MAX_KNOBS = 2 * RMQ_MAX_LIST_ITEMS + EXTRA_COUNT };

typedef enum knob_kind { KNOB_DURATION, KNOB_EXTRA, KNOB_THRESHOLD } knob_kind;

typedef struct knob {
    knob_kind kind;
    size_t index; /* the row, or the extra setting */
    size_t count;
    int64_t choices[MAX_CHOICES]; /* ascending */
    size_t present;               /* the choice in force; not for a duration */
} knob;

typedef struct search_space {
    const rmq_config *present; /* of the first producer that has the strategy on, else the first */
    const void *homes[HOME_COUNT]; /* that, and the first retry and breaker, or NULL */
    bool has_extra[EXTRA_COUNT];
    bool has_application_extras; /* of a retry or a breaker */
    bool has_mixed_applications;
    int64_t most_attempts;                       /* of any present retry */
    int64_t error_lookup_ms[RMQ_MAX_LIST_ITEMS]; /* by row; 0 unless errors look that row up */
    bool is_searched[RMQ_MAX_LIST_ITEMS];
    bool has_mixed_tables;
    size_t knob_count; /* the durations from the last row down, then extras, then thresholds */
    knob knobs[MAX_KNOBS];
} search_space;

/* `extras` is a comma-separated list of names, or NULL. The plans are borrowed. */
bool space_init(search_space *space, const scenario_list *plans, const char *extras,
                problem *trouble);

/* Once `is_searched` is filled in. */
void space_add_knobs(search_space *space);

/* Each gives an object of config keys, which the caller deletes. */
cJSON *space_config_at(const search_space *space, const double *point);
cJSON *space_present_config(const search_space *space, bool has_strategy);
cJSON *space_default_config(const search_space *space);
cJSON *space_without_strategy(const search_space *space, const cJSON *config);

/* The coordinate that picks this choice; of the durations, that holds for the first knob alone. */
double knob_place(const knob *dial, size_t choice);

#endif
