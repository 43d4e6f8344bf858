#include "tools/tune/tuning.h"

#include <math.h>

#include "support/json_parts.h"
#include "tools/study/application_traits.h"
#include "tools/study/measure.h"

enum { BOLD_FINALISTS = 3, FINALISTS = 5, PROBES = 2 };

/* As multiples of the search's seeds. The final includes those; the judging comes after it. */
enum { FINAL_SEEDS = 3, JUDGING_SEEDS = 5 };

/* A search ends among near copies of its best, which would fill the final with one idea. */
static const double ALIKE_DISTANCE = 0.02;

/* Whoever asks for the application's settings did not ask for tables, which bring their own risks.
 */
static bool must_justify_strategy(const search_space *space) {
    return space->has_application_extras && !space->present->latency_strategy;
}

size_t tune_run_count(const tune_request *request) {
    size_t judged = FIRST_REMOVAL + 1;
    for (contender each = FIRST_REMOVAL; each < WINNER; each++) {
        cJSON *config = removal_config(&request->plans, each);
        judged += config != NULL;
        cJSON_Delete(config);
    }
    search_space space;
    bool doubts = space_init(&space, &request->plans, request->extras, &(problem){0}) &&
                  must_justify_strategy(&space);
    size_t rounds = FIRST_REMOVAL + PROBES * FINAL_SEEDS + request->budget +
                    (size_t)(FINALISTS + 1) * FINAL_SEEDS + judged * JUDGING_SEEDS +
                    (doubts ? 1 + JUDGING_SEEDS : 0);
    return (1 + rounds * request->seeds) * request->plans.count;
}

static bool prepare(tuning *self, problem *trouble) {
    const tune_request *request = self->request;
    bool has_requests = false;
    bool has_transactions = false;
    bool has_application = false;
    for (size_t i = 0; i < request->plans.count; i++) {
        has_requests |= request->plans.items[i]->has_managed_requests;
        has_transactions |= request->plans.items[i]->has_transactions;
        has_application |= scenario_has_application(request->plans.items[i]);
    }
    if (!goal_read(&self->aim, has_requests, request->objective, &request->constraints, trouble) ||
        !space_init(&self->space, &request->plans, request->extras, trouble)) {
        return false;
    }
    for (size_t i = 0; i < request->plans.count; i++) {
        for (size_t figure = 0; figure < self->aim.figure_count; figure++) {
            const char *path = self->aim.paths[figure];
            if (!has_transactions || !figure_needs_transactions(request->plans.items[i], path)) {
                check_figure_path(request->plans.items[i], path, trouble);
            }
        }
    }
    self->bed = (test_bed){&request->plans,
                           &self->aim,
                           request->workers,
                           progress_begin("tune", tune_run_count(request)),
                           trouble,
                           cJSON_CreateArray(),
                           has_application ? cJSON_CreateArray() : NULL};
    self->search = (table_search){
        &self->bed, &self->space, {0, request->seeds}, &self->searched[PRESENT], request->budget};
    self->configs[DEFAULTS] = space_default_config(&self->space);
    self->configs[STRATEGY_OFF] = space_present_config(&self->space, false);
    for (contender each = FIRST_REMOVAL; each < WINNER; each++) {
        self->configs[each] = removal_config(&request->plans, each);
    }
    return trouble->status == STATUS_OK;
}

static bool has_any(const char *path, const char *const *parts) {
    while (*parts && !strstr(path, *parts)) {
        parts++;
    }
    return *parts != NULL;
}

static bool demands_harm(const scenario *plan, const expectation_spec *wanted) {
    static const char *const HARMS[] = {"sends.failed",
                                        "sends.notStoreOk",
                                        "sends.retried",
                                        "errors.",
                                        "requests.failed",
                                        "requests.rejected",
                                        "requests.outbox",
                                        "requests.late",
                                        "requests.duplicates",
                                        "requests.undelivered",
                                        "requests.retries",
                                        "requests.backlogFull",
                                        "requests.circuitOpen",
                                        "requests.amplification",
                                        "requests.latencyMs",
                                        "transactions.notRun",
                                        "transactions.check",
                                        "transactions.committedButNotVisible",
                                        "transactions.visibleWithoutCommit",
                                        "transactions.duplicates",
                                        "transactions.discarded",
                                        "transactions.undecided",
                                        NULL};
    static const char *const HARMS_OF_A_RETRY[] = {"refusals.", "stored.duplicates",
                                                   "stored.failedButStored", NULL};
    if (strstr(wanted->path, "requests.ok")) {
        return wanted->test == AT_MOST || wanted->test == BELOW ||
               (wanted->test == EQUAL && wanted->bound == 0);
    }
    bool rules_out_none =
        wanted->test == ABOVE
            ? wanted->bound >= 0
            : (wanted->test == AT_LEAST || wanted->test == EQUAL) && wanted->bound > 0;
    return rules_out_none &&
           (has_any(wanted->path, HARMS) ||
            (plan->has_managed_requests && has_any(wanted->path, HARMS_OF_A_RETRY)));
}

/* The replay of an incident expects its failures. They are what is to be tuned away. */
static bool waive_expected_harm(tuning *self) {
    assessment as_written;
    bool is_whole = assess(&self->bed, NULL, (seed_range){0, 1}, &as_written);
    for (size_t i = 0; i < self->request->plans.count; i++) {
        const scenario *plan = self->request->plans.items[i];
        VECTOR_EACH (expectation_spec, wanted, &plan->expectations) {
            char *text = text_format(EXPECTATION_NAME, plan->name, wanted->text);
            if (demands_harm(plan, wanted) && !json_has_line(as_written.unmet_texts, text)) {
                json_add_line(self->bed.waived, "%s", text);
            }
            free(text);
        }
    }
    assessment_free(&as_written);
    return is_whole;
}

static bool measure_references(tuning *self) {
    for (contender each = PRESENT; each < FIRST_REMOVAL; each++) {
        if (!assess(&self->bed, self->configs[each], self->search.seeds, &self->searched[each])) {
            return false;
        }
        goal_widen_scales(&self->aim, &self->searched[each].means);
    }
    return true;
}

static seed_range final_seeds(const tuning *self) {
    return (seed_range){0, FINAL_SEEDS * self->request->seeds};
}

/* Long isolation hides a sick broker's replies, so the rows are also counted with none at all. */
static bool find_reached_rows(tuning *self) {
    cJSON *config = space_present_config(&self->space, true);
    const cJSON *durations = figure_at(config, "notAvailableDuration");
    bool is_whole = true;
    for (int probe = 0; probe < PROBES && is_whole; probe++) {
        assessment seen;
        is_whole = assess(&self->bed, config, final_seeds(self), &seen);
        for (size_t row = 0; row < self->space.present->not_available_ms.count; row++) {
            self->space.is_searched[row] |= seen.lookups[row] > 0;
            cJSON_SetNumberHelper(cJSON_GetArrayItem(durations, (int)row), 0);
        }
        assessment_free(&seen);
    }
    cJSON_Delete(config);
    space_add_knobs(&self->space);
    return is_whole;
}

static void search_tables(tuning *self) {
    search_try(&self->search, cJSON_Duplicate(self->configs[STRATEGY_OFF], true));
    /* Every point has the strategy on. A better retry may not need it, which the last try shows. */
    bool keeps_a_try = self->space.has_application_extras && self->search.budget > 2;
    self->search.budget -= keeps_a_try;
    if (self->space.knob_count > 0) {
        (self->request->is_random ? search_at_random : search_with_optimiser)(&self->search);
    }
    self->search.budget += keeps_a_try;
    if (keeps_a_try && self->search.has_best) {
        cJSON *best = space_config_at(&self->space, self->search.best_point);
        search_try(&self->search, space_without_strategy(&self->space, best));
        cJSON_Delete(best);
    }
}

/* The best of a search tends to sit on a limit, and to cross it on other seeds; these have room. */
static double cautious_rank(const tuning *self, const candidate *each) {
    double rank = each->rank;
    for (size_t i = 0; i < self->aim.limit_count; i++) {
        rank += limit_excess(&self->aim, &self->aim.limits[i], &each->measured.means,
                             &self->searched[PRESENT].means);
    }
    return rank;
}

static bool are_alike(const goal *aim, const candidate *a, const candidate *b) {
    return goal_distance(aim, &a->measured.means, &b->measured.means) < ALIKE_DISTANCE &&
           (a->rank < 1) == (b->rank < 1);
}

/* NULL when all have been taken, or are like one that has. */
static const candidate *next_finalist(const tuning *self, const candidate *const *taken,
                                      size_t count) {
    const candidate *best = NULL;
    double best_rank = HUGE_VAL;
    VECTOR_EACH (const candidate, each, &self->search.tried) {
        double rank = count < BOLD_FINALISTS ? each->rank : cautious_rank(self, each);
        bool is_taken = false;
        for (size_t t = 0; t < count; t++) {
            is_taken |= are_alike(&self->aim, taken[t], each);
        }
        if (!is_taken && rank < best_rank) {
            best = each;
            best_rank = rank;
        }
    }
    return best;
}

/* Whether a limit that is met would be crossed by one standard error's worth of bad luck. */
static bool is_precarious(const goal *aim, const assessment *own, const assessment *present) {
    for (size_t i = 0; i < aim->limit_count; i++) {
        const limit *rule = &aim->limits[i];
        sample spread = {0};
        for (size_t seed = 0; seed < own->seeds.count; seed++) {
            sample_add(&spread,
                       limit_excess(aim, rule, &own->by_seed[seed], &present->by_seed[seed]));
        }
        if (spread.mean + sample_standard_error(&spread) > 0) {
            return true;
        }
    }
    return false;
}

static bool hold_final(tuning *self) {
    const candidate *finalists[FINALISTS];
    double best_rank = HUGE_VAL;
    assessment present;
    bool is_whole = assess(&self->bed, NULL, final_seeds(self), &present);
    double present_rank = assessment_rank(&present, &self->aim, &present);
    for (size_t i = 0;
         i < FINALISTS && is_whole && (finalists[i] = next_finalist(self, finalists, i)); i++) {
        assessment own;
        is_whole = assess(&self->bed, finalists[i]->config, final_seeds(self), &own);
        double rank = assessment_rank(&own, &self->aim, &present);
        /* A precarious gain still goes before none. */
        if (rank < present_rank && is_precarious(&self->aim, &own, &present)) {
            rank = present_rank - (present_rank - rank) / 2;
        }
        if (is_whole && rank < best_rank) {
            best_rank = rank;
            self->winner = finalists[i];
        }
        assessment_free(&own);
    }
    assessment_free(&present);
    return is_whole;
}

static tune_verdict verdict_on(const goal *aim, const assessment *own, const assessment *present) {
    bool breaks_one = own->is_overrun || own->unmet > present->unmet;
    for (size_t i = 0; i < aim->limit_count; i++) {
        breaks_one |= limit_excess(aim, &aim->limits[i], &own->means, &present->means) >
                      fmax(limit_excess(aim, &aim->limits[i], &present->means, &present->means), 0);
    }
    if (breaks_one) {
        return VERDICT_BREAKS_A_CONSTRAINT;
    }
    bool mends_one =
        assessment_violation(own, aim, present) < assessment_violation(present, aim, present);
    return mends_one || assessment_gains(own, present, aim) ? VERDICT_BETTER : VERDICT_NO_GAIN;
}

/* The winner gives way to its own settings with the strategy off, unless it beats them. */
static bool justify_strategy(tuning *self) {
    cJSON **config = &self->configs[WINNER_WITHOUT_STRATEGY];
    assessment *judged = &self->judged[WINNER_WITHOUT_STRATEGY];
    if (!*config ||
        assessment_beats(&self->judged[WINNER], judged, &self->aim, &self->judged[PRESENT])) {
        return true;
    }
    if (!assess(&self->bed, *config, self->search.seeds, &self->without_strategy.measured)) {
        return false;
    }
    self->winner = &self->without_strategy;
    self->without_strategy.config = *config;
    *config = NULL;
    assessment_free(&self->judged[WINNER]);
    self->judged[WINNER] = *judged;
    *judged = (assessment){0};
    return true;
}

static void judge(tuning *self) {
    seed_range unseen = {final_seeds(self).count, JUDGING_SEEDS * self->request->seeds};
    const cJSON *best = self->winner->config;
    self->configs[WINNER] = cJSON_Duplicate(best, true);
    if (must_justify_strategy(&self->space) &&
        cJSON_IsTrue(figure_at(best, "sendLatencyFaultEnable"))) {
        self->configs[WINNER_WITHOUT_STRATEGY] = space_without_strategy(&self->space, best);
    }
    for (contender each = PRESENT; each < CONTENDER_COUNT; each++) {
        bool applies = self->configs[each] || each == PRESENT;
        if (applies && !assess(&self->bed, self->configs[each], unseen, &self->judged[each])) {
            return;
        }
    }
    if (justify_strategy(self)) {
        self->verdict = verdict_on(&self->aim, &self->judged[WINNER], &self->judged[PRESENT]);
    }
}

static void tuning_free(tuning *self) {
    for (contender each = PRESENT; each < CONTENDER_COUNT; each++) {
        cJSON_Delete(self->configs[each]);
        assessment_free(&self->judged[each]);
        if (each < FIRST_REMOVAL) {
            assessment_free(&self->searched[each]);
        }
    }
    cJSON_Delete(self->without_strategy.config);
    assessment_free(&self->without_strategy.measured);
    cJSON_Delete(self->bed.waived);
    cJSON_Delete(self->bed.limits);
    search_free(&self->search);
    goal_free(&self->aim);
    free(self);
}

cJSON *tune(const tune_request *request, problem *trouble) {
    tuning *self = must_allocate(1, sizeof *self);
    self->request = request;
    self->verdict = VERDICT_UNJUDGED;
    if (prepare(self, trouble) && waive_expected_harm(self) && measure_references(self) &&
        find_reached_rows(self)) {
        search_tables(self);
        self->winner = next_finalist(self, NULL, 0);
    }
    if (self->winner && !self->search.is_cut_short && hold_final(self)) {
        judge(self);
    }
    progress_erase(&self->bed.meter);
    cJSON *report = self->winner && trouble->status == STATUS_OK ? tune_report(self) : NULL;
    tuning_free(self);
    return report;
}
