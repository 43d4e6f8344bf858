#include "tools/remedies/trials.h"

#include <math.h>

#include "model/scenario/override.h"
#include "model/world.h"
#include "support/json_parts.h"
#include "tools/jobs/pool.h"
#include "tools/remedies/candidates.h"
#include "views/report/report.h"

enum { MAX_TRIALS = 32, MAX_REMEDIES = 3, MAX_LOSS_REMEDIES = 5 };

static const char *const HARM_FIGURES[HARM_COUNT] = {"sends.failed", "stored.lost",
                                                     "stored.duplicates", "sends.notStoreOk"};

typedef struct trials {
    const cause_finder *finder;
    const cJSON *before;
    cJSON *entries;    /* the findings' causes: first the losses, and then the finder's */
    size_t loss_count; /* both count only those that are shown */
    size_t cause_count;
    candidate_list *candidates;   /* by the finder's cause, and then by loss */
    VECTOR(const char *) changes; /* the candidates' assignments, each once */
    cJSON **results;              /* by change: its figures, and "left" of each cause */
} trials;

/* The rule and the exception are left aside: a send that fails the same way by another is not
 * cured. */
static int64_t sends_like(const cause_finder *finder, const cause_key *key) {
    int64_t sends = 0;
    VECTOR_EACH (const cause, group, &finder->causes) {
        const cause_key *other = &group->key;
        bool is_alike = other->kind == key->kind && other->producer == key->producer &&
                        other->trigger.seen == key->trigger.seen &&
                        other->trigger.code == key->trigger.code;
        sends += is_alike ? group->sends : 0;
    }
    return sends;
}

/* NULL if the scenario does not allow the change. */
static scenario *changed_scenario(const scenario *plan, const char *assignments) {
    problem refusal = {0};
    cJSON *source = cJSON_Duplicate(plan->source, true);
    for (rmq_span rest = rmq_span_of(assignments); rest.data;) {
        char *assignment = must_copy_span(rmq_span_split(&rest, ' '));
        scenario_assign(source, assignment, &refusal);
        free(assignment);
    }
    scenario *changed =
        refusal.status == STATUS_OK ? scenario_load(source, plan->file, &refusal) : NULL;
    cJSON_Delete(source);
    return changed;
}

static cJSON *run_trial(const void *context, size_t index, problem *trouble) {
    const trials *all = context;
    scenario *plan = changed_scenario(all->finder->plan, all->changes.items[index]);
    if (!plan) {
        return NULL;
    }
    cause_finder finder;
    cause_finder_init(&finder, plan, NULL);
    outcome *result = run_scenario(plan, plan->seed, &finder.listener);
    cJSON *figures = outcome_is_sound(result, trouble) ? findings_figures(result) : NULL;
    cJSON *left = figures ? cJSON_AddArrayToObject(figures, "left") : NULL;
    for (size_t i = 0; left && i < all->cause_count; i++) {
        cJSON_AddItemToArray(left, cJSON_CreateNumber((double)sends_like(
                                       &finder, &all->finder->causes.items[i].key)));
    }
    outcome_free(result);
    cause_finder_free(&finder);
    scenario_free(plan);
    return figures;
}

static size_t place_of(const trials *all, const char *assignments) {
    size_t place = 0;
    while (place < all->changes.count && strcmp(all->changes.items[place], assignments) != 0) {
        place++;
    }
    return place;
}

/* NULL if it was not run. */
static const cJSON *result_of(const trials *all, const candidate *guess) {
    size_t place = place_of(all, guess->assignments);
    return place < all->changes.count && cJSON_IsObject(all->results[place]) ? all->results[place]
                                                                             : NULL;
}

static double left_of(const cJSON *after, size_t cause_index) {
    return cJSON_GetArrayItem(figure_at(after, "left"), (int)cause_index)->valuedouble;
}

static double rise(const cJSON *before, const cJSON *after, const char *path) {
    return figure_value(after, path) - figure_value(before, path);
}

/* No more may go undelivered. A silent loss may become an exception, but not the other way round.
 */
static bool is_no_worse(const cJSON *before, const cJSON *after) {
    double more_lost = rise(before, after, "stored.lost");
    return more_lost <= 0 && more_lost + rise(before, after, "sends.failed") +
                                     rise(before, after, "sends.notStarted") <=
                                 0;
}

/*
 * The cause must shrink by a fifth and by more than chance would do. The harm must not have moved
 * to another cause, nor have fallen only because fewer sends were made.
 */
static bool has_helped(const trials *all, size_t cause_index, const candidate *guess) {
    const cause_key *key = &all->finder->causes.items[cause_index].key;
    const cJSON *after = result_of(all, guess);
    if (!after) {
        return false;
    }
    double sends = (double)sends_like(all->finder, key);
    double cured = sends - left_of(after, cause_index);
    double harm_before = figure_value(all->before, HARM_FIGURES[key->kind]);
    double harm_after = figure_value(after, HARM_FIGURES[key->kind]);
    double volume = figure_value(after, "sends.total") / figure_value(all->before, "sends.total");
    double gain = harm_before - (volume > 0 && volume < 1 ? harm_after / volume : harm_after);
    gain -= key->kind == HARM_FAILED ? fmax(rise(all->before, after, "sends.notStarted"), 0) : 0;
    /* A thread that waits longer on a dead broker fails less often, and achieves no more. */
    if (guess->must_end_cause && harm_after > 0 && rise(all->before, after, "sends.ok") <= 0) {
        return false;
    }
    double wanted = guess->must_end_cause ? sends : sends / 5;
    return cured >= wanted && cured * cured >= sends && gain >= wanted / 2 &&
           is_no_worse(all->before, after);
}

/* Another candidate that does as well is a part of this one, or a milder form of it. */
static bool is_outdone(const trials *all, size_t cause_index, const candidate *guess) {
    VECTOR_EACH (const candidate, other, &all->candidates[cause_index]) {
        bool is_same = strcmp(guess->assignments, other->assignments) == 0;
        bool is_simpler = is_same || strcmp(guess->text, other->text) == 0
                              ? other < guess
                              : strstr(guess->assignments, other->assignments) != NULL;
        if (is_simpler && has_helped(all, cause_index, other) &&
            left_of(result_of(all, other), cause_index) <=
                left_of(result_of(all, guess), cause_index)) {
            return true;
        }
    }
    return false;
}

static cJSON *describe_candidate(const candidate *guess) {
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "text", guess->text);
    cJSON *list = cJSON_AddArrayToObject(entry, "set");
    for (rmq_span rest = rmq_span_of(guess->assignments); rest.data;) {
        rmq_span assignment = rmq_span_split(&rest, ' ');
        cJSON_AddItemToArray(list, json_format("%.*s", (int)assignment.size, assignment.data));
    }
    return entry;
}

/* The list is kept in order of the harm that is left, and short. */
static void add_remedy(cJSON *remedies, const candidate *guess, const cJSON *result, harm kind) {
    cJSON *entry = describe_candidate(guess);
    cJSON *after = cJSON_Duplicate(result, true);
    cJSON_DeleteItemFromObjectCaseSensitive(after, "left");
    cJSON_AddItemToObject(entry, "after", after);
    cJSON_AddItemToArray(remedies, entry);
    for (cJSON *each = remedies->child, *next; each != entry; each = next) {
        next = each->next;
        if (rise(after, figure_at(each, "after"), HARM_FIGURES[kind]) > 0) {
            cJSON_AddItemToArray(remedies, cJSON_DetachItemViaPointer(remedies, each));
        }
    }
    cJSON_DeleteItemFromArray(remedies, MAX_REMEDIES);
}

static void judge(const trials *all, size_t cause_index, cJSON *entry) {
    cJSON *remedies = cJSON_AddArrayToObject(entry, "remedies");
    cJSON *failures = cJSON_AddArrayToObject(entry, "didNotHelp");
    cJSON *untried = cJSON_AddArrayToObject(entry, "notTried");
    VECTOR_EACH (const candidate, guess, &all->candidates[cause_index]) {
        if (!has_helped(all, cause_index, guess)) {
            cJSON_AddItemToArray(result_of(all, guess) ? failures : untried,
                                 describe_candidate(guess));
        } else if (!is_outdone(all, cause_index, guess)) {
            add_remedy(remedies, guess, result_of(all, guess),
                       all->finder->causes.items[cause_index].key.kind);
        }
    }
}

/* Against a loss, the price may well be failed sends: the table shows it, and the user decides. */
static void judge_for_loss(const trials *all, const candidate_list *candidates, cJSON *entry) {
    cJSON *remedies = cJSON_AddArrayToObject(entry, "remedies");
    cJSON *failures = cJSON_AddArrayToObject(entry, "didNotHelp");
    cJSON *untried = cJSON_AddArrayToObject(entry, "notTried");
    const char *path = figure_value(all->before, "stored.lostAfterSendOk") > 0
                           ? "stored.lostAfterSendOk"
                           : "stored.lost";
    double lost = figure_value(all->before, path);
    VECTOR_EACH (const candidate, guess, candidates) {
        const cJSON *after = result_of(all, guess);
        double left = figure_value(after, path);
        bool loses_less =
            left == 0 || (2 * left <= lost && (lost - left) * (lost - left) >= 4 * lost);
        bool is_back_sooner =
            2 * figure_value(after, "downtimeMs") < figure_value(all->before, "downtimeMs");
        cJSON *remedy = describe_candidate(guess);
        if (!after || !(loses_less || is_back_sooner) ||
            cJSON_GetArraySize(remedies) == MAX_LOSS_REMEDIES) {
            cJSON_AddItemToArray(after ? failures : untried, remedy);
            continue;
        }
        if (!guess->ends_loss) {
            json_set(remedy, "text",
                     json_format("%s. This limits the harm, and does not rule out the loss",
                                 guess->text));
        }
        cJSON *figures = cJSON_Duplicate(after, true);
        json_set(figures, "left", NULL);
        json_set(remedy, "after", figures);
        cJSON_AddItemToArray(remedies, remedy);
    }
}

static void gather_candidates(trials *all) {
    size_t count = all->cause_count + all->loss_count;
    all->candidates = must_allocate(count, sizeof(candidate_list));
    for (size_t turn = 0; turn < count; turn++) {
        size_t c = (turn + all->cause_count) % count;
        if (turn < all->loss_count) {
            loss_candidates_for(all->finder->plan, cJSON_GetArrayItem(all->entries, (int)turn),
                                &all->candidates[c]);
        } else {
            candidates_for(all->finder->plan, &all->finder->causes.items[c].key,
                           &all->candidates[c]);
        }
        for (size_t i = 0; i < all->candidates[c].count && all->changes.count < MAX_TRIALS; i++) {
            const char *assignments = all->candidates[c].items[i].assignments;
            if (place_of(all, assignments) == all->changes.count) {
                *VECTOR_ADD(&all->changes) = assignments;
            }
        }
    }
}

static bool run_trials(trials *all, size_t workers, problem *trouble) {
    progress meter = progress_begin("trying remedies", all->changes.count);
    job_pool pool = {run_trial, all, workers, .meter = &meter};
    job_results results = job_pool_run(&pool, all->changes.count, trouble);
    progress_erase(&meter);
    all->results = (cJSON **)must_allocate(all->changes.count, sizeof(cJSON *));
    for (size_t i = 0; i < all->changes.count; i++) {
        all->results[i] = job_results_read(&results, i, trouble);
    }
    job_results_free(&results);
    return trouble->status == STATUS_OK;
}

static void free_trials(trials *all) {
    for (size_t i = 0; i < all->changes.count; i++) {
        cJSON_Delete(all->results[i]);
    }
    for (size_t c = 0; c < all->cause_count + all->loss_count; c++) {
        for (size_t i = 0; i < all->candidates[c].count; i++) {
            free(all->candidates[c].items[i].assignments);
        }
        free(all->candidates[c].items);
    }
    free(all->candidates);
    free((void *)all->results);
    free((void *)all->changes.items);
}

bool trials_add_remedies(cJSON *findings, const cause_finder *finder, size_t workers,
                         problem *trouble) {
    cJSON *entries = cJSON_GetObjectItemCaseSensitive(findings, "causes");
    int64_t count = cJSON_GetArraySize(entries);
    int64_t shown = earlier_us(count, MAX_CAUSES_SHOWN);
    int64_t losses = earlier_us(count - (int64_t)finder->causes.count, shown);
    if (workers == 0 || count == 0) {
        return true;
    }
    trials all = {finder, figure_at(findings, "figures"), entries, (size_t)losses,
                  (size_t)(shown - losses)};
    gather_candidates(&all);
    bool has_run = run_trials(&all, workers, trouble);
    for (size_t i = 0; has_run && i < (size_t)shown; i++) {
        cJSON *entry = cJSON_GetArrayItem(entries, (int)i);
        if (i < all.loss_count) {
            judge_for_loss(&all, &all.candidates[all.cause_count + i], entry);
        } else {
            judge(&all, i - all.loss_count, entry);
        }
    }
    free_trials(&all);
    return has_run;
}
