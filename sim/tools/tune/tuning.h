/*
 * The stages of `tune`: measure the references, see which rows are reached, search, choose among
 * the finalists on more seeds, and judge the winner on seeds that nothing before has seen.
 */
#ifndef SIM_TOOLS_TUNE_TUNING_H
#define SIM_TOOLS_TUNE_TUNING_H

#include "tools/tune/search.h"
#include "views/plots/plot.h"

/* All is borrowed. */
typedef struct tune_request {
    scenario_list plans;
    const char *objective; /* NULL: the three figures of the front, equally */
    text_list constraints;
    const char *extras;
    size_t budget;
    size_t seeds; /* for each candidate and scenario */
    bool is_random;
    size_t workers;
} tune_request;

typedef enum contender {
    PRESENT,
    DEFAULTS,
    STRATEGY_OFF,
    /* The present settings less a part of the application. Only judged, and only if it has that
       part. */
    NO_BREAKER,
    NO_RETRY,
    NO_RETRY_OF_REJECTIONS,
    WINNER,
    WINNER_WITHOUT_STRATEGY, /* only judged, and only if switching the strategy on has to pay */
    CONTENDER_COUNT,
    FIRST_REMOVAL = NO_BREAKER
} contender;

typedef enum tune_verdict {
    VERDICT_BETTER,
    VERDICT_NO_GAIN,
    VERDICT_BREAKS_A_CONSTRAINT, /* that the present settings keep */
    VERDICT_UNJUDGED,            /* after Ctrl-C */
    VERDICT_COUNT
} tune_verdict;

typedef struct tuning {
    const tune_request *request;
    goal aim;
    search_space space;
    test_bed bed;
    table_search search;
    cJSON *configs[CONTENDER_COUNT];
    assessment searched[FIRST_REMOVAL]; /* the references, on the search's seeds */
    const candidate *winner;
    candidate without_strategy;         /* the winner, once it has had to give the strategy up */
    assessment judged[CONTENDER_COUNT]; /* on unseen seeds */
    tune_verdict verdict;
} tuning;

size_t tune_run_count(const tune_request *request);

/* The report that `tune --json` prints, which the caller deletes. NULL on failure, or early Ctrl-C.
 */
cJSON *tune(const tune_request *request, problem *trouble);

static inline bool is_only_judged(contender who) {
    return who >= FIRST_REMOVAL && who != WINNER;
}

/* removals.c */
/* The keys that make it, which the caller deletes. NULL if no workload has what it removes. */
cJSON *removal_config(const scenario_list *plans, contender who);

/* The report's rivals[]: the removals that were judged and beat the advice, or deliver more. */
cJSON *describe_rivals(const tuning *self, contender advice);

/* tune_report.c */
extern const char *const CONTENDER_KEYS[CONTENDER_COUNT];
extern const char *const VERDICT_NAMES[VERDICT_COUNT];
cJSON *tune_report(const tuning *self);

/* tune_views.c */
void tune_put_text(rmq_buffer *out, const cJSON *report);
void tune_plot(const cJSON *report, plot_folder *folder);

#endif
