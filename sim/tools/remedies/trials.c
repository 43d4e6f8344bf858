#include "tools/remedies/trials.h"

#include <math.h>

#include "model/scenario/override.h"
#include "model/world.h"
#include "support/json_parts.h"
#include "tools/jobs/pool.h"
#include "tools/remedies/candidates.h"
#include "tools/remedies/stakes.h"
#include "views/explain/application_findings.h"
#include "views/report/report.h"

enum { MAX_TRIALS = 32, MAX_REMEDIES = 3, MAX_LOSS_REMEDIES = 5, MAX_STORM_REMEDIES = 5 };

/* A loss of fewer messages comes and goes with the seed. */
enum { FEWEST_SURE_LOSSES = 10, FURTHER_SEEDS = 4 };

static const char *const HARM_FIGURES[HARM_COUNT] = {"sends.failed", "stored.lost",
                                                     "stored.duplicates", "sends.notStoreOk"};

/* An entry of the findings that is shown. */
typedef struct target {
    cJSON *entry;
    const cause_key *key; /* NULL unless it is one of the finder's causes */
    candidate_list candidates;
} target;

typedef struct trials {
    const cause_finder *finder;
    const cJSON *findings;
    const cJSON *before;
    VECTOR(target) targets;
    VECTOR(const char *) changes; /* the candidates' assignments, each once */
    cJSON **results; /* by change: its figures, "startsStorm", and each target's "left" */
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

/* Likewise for requests and transactions. Lateness, a storm or a cut log in another form is not
 * cured either. */
static double count_like(const cJSON *entries, const cJSON *entry) {
    static const char *const KEYS[] = {"harm", "producer", "topic", "broker", "symptom"};
    static const char *const OF_ANY_SYMPTOM[] = {"late", "retryStorm", NULL};
    double count = 0;
    JSON_EACH (other, entries) {
        bool has_like_symptom = text_is_among(json_text_at(entry, "harm"), OF_ANY_SYMPTOM) ||
                                (finding_is_of_cut_log(entry) && finding_is_of_cut_log(other));
        size_t key_count = RMQ_COUNT(KEYS) - has_like_symptom;
        size_t same = 0;
        while (same < key_count &&
               strcmp(json_text_at(other, KEYS[same]), json_text_at(entry, KEYS[same])) == 0) {
            same++;
        }
        count += same == key_count ? figure_value(other, "count") : 0;
    }
    return count;
}

/* `entry` may be NULL. */
static bool is_storm(const cJSON *entry) {
    return entry && strcmp(json_text_at(entry, "harm"), "retryStorm") == 0;
}

static const char *loss_figure(const trials *all) {
    return figure_value(all->before, "stored.lostAfterSendOk") > 0 ? "stored.lostAfterSendOk"
                                                                   : "stored.lost";
}

/* Of an entry that is not about sends, in a run with these figures and entries. */
static double count_in(const trials *all, const target *aim, const cJSON *figures,
                       const cJSON *entries) {
    return finding_is_loss(aim->entry) ? figure_value(figures, loss_figure(all))
                                       : count_like(entries, aim->entry);
}

static double count_before(const trials *all, const target *aim) {
    return count_in(all, aim, all->before, figure_at(all->findings, "causes"));
}

static bool is_small_loss(const trials *all, const target *aim) {
    return (finding_is_loss(aim->entry) || finding_is_of_cut_log(aim->entry)) &&
           count_before(all, aim) < FEWEST_SURE_LOSSES;
}

static void add_left(cJSON *figures, const trials *all, const cause_finder *finder,
                     const outcome *result) {
    cJSON *of_application = application_findings(finder, result);
    cJSON *left = cJSON_AddArrayToObject(figures, "left");
    VECTOR_EACH (const target, aim, &all->targets) {
        cJSON_AddItemToArray(
            left, cJSON_CreateNumber(aim->key ? (double)sends_like(finder, aim->key)
                                              : count_in(all, aim, figures, of_application)));
    }
    /* A storm is always the first cause. */
    cJSON_AddBoolToObject(figures, "startsStorm",
                          is_storm(of_application->child) &&
                              !is_storm(all->targets.items[0].entry));
    cJSON_Delete(of_application);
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

static cJSON *run_once(const trials *all, const scenario *plan, int64_t seed, problem *trouble) {
    cause_finder finder;
    cause_finder_init(&finder, plan, NULL);
    outcome *result = run_scenario(plan, seed, &finder.listener);
    cause_finder_finish(&finder);
    /* A change that leaves too many requests open is no remedy, and no fault of the scenario. */
    bool is_sound = !*result->exceeded_limit && outcome_is_sound(result, trouble);
    cJSON *figures = is_sound ? findings_figures(result) : NULL;
    if (figures) {
        add_left(figures, all, &finder, result);
    }
    outcome_free(result);
    cause_finder_free(&finder);
    return figures;
}

static double left_of(const trials *all, const target *aim, const cJSON *after) {
    return json_item_at(after, "left", (size_t)(aim - all->targets.items))->valuedouble;
}

/* As far as the runs so far show. A change that only moves traffic cannot. */
static bool ends_small_loss(const trials *all, const target *aim, const candidate *guess,
                            const cJSON *after) {
    return guess->ends_loss && is_small_loss(all, aim) && left_of(all, aim, after) == 0;
}

static bool may_be_lucky(const trials *all, const char *assignments, const cJSON *after) {
    VECTOR_EACH (const target, aim, &all->targets) {
        VECTOR_EACH (const candidate, guess, &aim->candidates) {
            if (strcmp(guess->assignments, assignments) == 0 &&
                ends_small_loss(all, aim, guess, after)) {
                return true;
            }
        }
    }
    return false;
}

/* What is left of a small loss is the sum over the seeds. `further` may be NULL. */
static void add_small_losses(const trials *all, const cJSON *figures, const cJSON *further) {
    cJSON *left = figure_at(figures, "left")->child;
    VECTOR_EACH (const target, aim, &all->targets) {
        if (further && is_small_loss(all, aim)) {
            cJSON_SetNumberHelper(left, left->valuedouble + left_of(all, aim, further));
        }
        left = left->next;
    }
}

static cJSON *run_trial(const void *context, size_t index, problem *trouble) {
    const trials *all = context;
    const char *assignments = all->changes.items[index];
    scenario *plan = changed_scenario(all->finder->plan, assignments);
    if (!plan) {
        return NULL;
    }
    cJSON *figures = run_once(all, plan, plan->seed, trouble);
    for (size_t i = 1; figures && i <= FURTHER_SEEDS && may_be_lucky(all, assignments, figures);
         i++) {
        cJSON *further = run_once(all, plan, nth_seed(plan->seed, i), trouble);
        add_small_losses(all, figures, further);
        cJSON_Delete(further);
    }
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

static double rise(const cJSON *before, const cJSON *after, const char *path) {
    return figure_value(after, path) - figure_value(before, path);
}

/* No more may go undelivered. A silent loss may become an exception, but not the other way round.
 */
static bool is_no_worse(const cJSON *before, const cJSON *after) {
    double more_lost = rise(before, after, "stored.lost");
    if (figure_at(before, "requests")) { /* a failed send may have been made good */
        return more_lost <= 0 && rise(before, after, "requests.undelivered") <= 0;
    }
    return more_lost <= 0 && more_lost + rise(before, after, "sends.failed") +
                                     rise(before, after, "sends.notStarted") <=
                                 0;
}

/*
 * The cause must shrink by a fifth and by more than chance would do. The harm must not have moved
 * to another cause, nor have fallen only because fewer sends were made.
 */
static bool has_helped_sends(const trials *all, const target *aim, const candidate *guess) {
    const cause_key *key = aim->key;
    const cJSON *after = result_of(all, guess);
    if (key->managed && key->kind == HARM_FAILED && !stakes_improve(all->before, after)) {
        return false;
    }
    double sends = (double)sends_like(all->finder, key);
    double cured = sends - left_of(all, aim, after);
    double harm_before = figure_value(all->before, HARM_FIGURES[key->kind]);
    double harm_after = figure_value(after, HARM_FIGURES[key->kind]);
    double volume = figure_value(after, "sends.total") / figure_value(all->before, "sends.total");
    double gain = harm_before - (volume > 0 && volume < 1 ? harm_after / volume : harm_after);
    gain -= key->kind == HARM_FAILED && !key->managed
                ? fmax(rise(all->before, after, "sends.notStarted"), 0)
                : 0;
    /* A thread that waits longer on a dead broker fails less often, and achieves no more. */
    if (guess->must_end_cause && harm_after > 0 && rise(all->before, after, "sends.ok") <= 0) {
        return false;
    }
    double wanted = guess->must_end_cause ? sends : sends / 5;
    return cured >= wanted && cured * cured >= sends && gain >= wanted / 2 &&
           is_no_worse(all->before, after);
}

/*
 * By the same measure, in the entry's own figure. A storm must end, and not by turning everything
 * away. What else it costs is told with the remedy, and the user decides.
 */
static bool has_helped_application(const trials *all, const target *aim, const cJSON *after) {
    const char *path = json_text_at(aim->entry, "figure");
    double count = count_before(all, aim);
    double cured = count - left_of(all, aim, after);
    if (is_storm(aim->entry)) {
        return 10 * cured >= 9 * count && rise(all->before, after, "requests.ok") > 0;
    }
    double volume =
        figure_value(after, "requests.total") / figure_value(all->before, "requests.total");
    double gain = figure_value(all->before, path) -
                  figure_value(after, path) / (volume > 0 && volume < 1 ? volume : 1);
    return cured >= count / 5 && cured * cured >= count && gain >= count / 10;
}

static bool has_helped(const trials *all, const target *aim, const candidate *guess) {
    const cJSON *after = result_of(all, guess);
    if (!after || cJSON_IsTrue(figure_at(after, "startsStorm")) ||
        (is_small_loss(all, aim) && !ends_small_loss(all, aim, guess, after))) {
        return false;
    }
    return aim->key ? has_helped_sends(all, aim, guess) : has_helped_application(all, aim, after);
}

/* Another candidate that does as well is a part of this one, or a milder form of it. */
static bool is_outdone(const trials *all, const target *aim, const candidate *guess) {
    VECTOR_EACH (const candidate, other, &aim->candidates) {
        bool is_same = strcmp(guess->assignments, other->assignments) == 0;
        bool is_simpler = is_same || strcmp(guess->text, other->text) == 0
                              ? other < guess
                              : strstr(guess->assignments, other->assignments) != NULL;
        if (is_simpler && has_helped(all, aim, other) &&
            left_of(all, aim, result_of(all, other)) <= left_of(all, aim, result_of(all, guess)) &&
            rise(result_of(all, guess), result_of(all, other), "requests.undelivered") <= 0) {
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

static void add_figures(cJSON *remedy, const trials *all, const cJSON *result) {
    cJSON *after = cJSON_Duplicate(result, true);
    json_set(after, "left", NULL);
    json_set(after, "startsStorm", NULL);
    json_set(remedy, "after", after);
    stakes_add_harm(remedy, all->before, after);
}

static void qualify_for_loss(cJSON *remedy, const candidate *guess) {
    if (!guess->ends_loss) {
        json_set(
            remedy, "text",
            json_format("%s. This limits the harm, and does not rule out the loss", guess->text));
    }
}

/* The list is kept in order of the harm that is left, and short. */
static void add_remedy(cJSON *remedies, const trials *all, const target *aim,
                       const candidate *guess) {
    const char *path = aim->key ? HARM_FIGURES[aim->key->kind] : json_text_at(aim->entry, "figure");
    cJSON *entry = describe_candidate(guess);
    add_figures(entry, all, result_of(all, guess));
    if (finding_is_of_cut_log(aim->entry)) {
        qualify_for_loss(entry, guess);
    }
    cJSON_AddItemToArray(remedies, entry);
    for (cJSON *each = remedies->child, *next; each != entry; each = next) {
        next = each->next;
        if (rise(figure_at(entry, "after"), figure_at(each, "after"), path) > 0) {
            cJSON_AddItemToArray(remedies, cJSON_DetachItemViaPointer(remedies, each));
        }
    }
    cJSON_DeleteItemFromArray(remedies, is_storm(aim->entry) ? MAX_STORM_REMEDIES : MAX_REMEDIES);
}

static double requests_not_ok(const cJSON *figures) {
    return figure_value(figures, "requests.total") - figure_value(figures, "requests.ok");
}

/* That the retry is to blame is a guess until the run has been made without it. */
static void add_proof_of_storm(const trials *all, const target *aim) {
    VECTOR_EACH (const candidate, guess, &aim->candidates) {
        const cJSON *after = strstr(guess->assignments, SINGLE_TRY) ? result_of(all, guess) : NULL;
        if (after) {
            double failed = requests_not_ok(after);
            double before = requests_not_ok(all->before);
            json_set(cJSON_GetObjectItemCaseSensitive(aim->entry, "text"), "because",
                     json_format(
                         "run again without the retry, %.0f requests are not ok instead of %.0f%s",
                         failed, before,
                         2 * failed > before ? ", so it is not the only cause" : ""));
        }
    }
}

static void judge(const trials *all, const target *aim) {
    cJSON *remedies = cJSON_AddArrayToObject(aim->entry, "remedies");
    cJSON *failures = cJSON_AddArrayToObject(aim->entry, "didNotHelp");
    cJSON *untried = cJSON_AddArrayToObject(aim->entry, "notTried");
    VECTOR_EACH (const candidate, guess, &aim->candidates) {
        if (!has_helped(all, aim, guess)) {
            cJSON_AddItemToArray(result_of(all, guess) ? failures : untried,
                                 describe_candidate(guess));
        } else if (!is_outdone(all, aim, guess)) {
            add_remedy(remedies, all, aim, guess);
        }
    }
    if (is_storm(aim->entry)) {
        add_proof_of_storm(all, aim);
    }
}

static bool loses_less(const trials *all, const target *aim, const candidate *guess,
                       const cJSON *after) {
    if (is_small_loss(all, aim)) {
        return ends_small_loss(all, aim, guess, after);
    }
    double lost = count_before(all, aim);
    double left = left_of(all, aim, after);
    return 2 * left <= lost && (lost - left) * (lost - left) >= 4 * lost;
}

/* Against a loss, the price may well be failed sends: the table shows it, and the user decides. */
static void judge_for_loss(const trials *all, const target *aim) {
    cJSON *entry = aim->entry;
    cJSON *remedies = cJSON_AddArrayToObject(entry, "remedies");
    cJSON *failures = cJSON_AddArrayToObject(entry, "didNotHelp");
    cJSON *untried = cJSON_AddArrayToObject(entry, "notTried");
    VECTOR_EACH (const candidate, guess, &aim->candidates) {
        const cJSON *after = result_of(all, guess);
        bool is_back_sooner =
            2 * figure_value(after, "downtimeMs") < figure_value(all->before, "downtimeMs");
        cJSON *remedy = describe_candidate(guess);
        if (!after || !(loses_less(all, aim, guess, after) || is_back_sooner) ||
            cJSON_GetArraySize(remedies) == MAX_LOSS_REMEDIES) {
            cJSON_AddItemToArray(after ? failures : untried, remedy);
            continue;
        }
        qualify_for_loss(remedy, guess);
        add_figures(remedy, all, after);
        cJSON_AddItemToArray(remedies, remedy);
    }
}

static void find_candidates(const scenario *plan, target *aim) {
    if (aim->key) {
        candidates_for(plan, aim->key, &aim->candidates);
    } else if (finding_is_loss(aim->entry)) {
        loss_candidates_for(plan, aim->entry, &aim->candidates);
    } else {
        application_candidates_for(plan, aim->entry, &aim->candidates);
    }
}

/* The finder's causes are among the entries in their own order. */
static void gather_targets(trials *all, cJSON *entry) {
    const cause *group = all->finder->causes.items;
    for (; entry && all->targets.count < MAX_CAUSES_SHOWN; entry = entry->next) {
        bool is_of_sends = !finding_is_loss(entry) && !figure_at(entry, "figure");
        target *aim = VECTOR_ADD(&all->targets);
        *aim = (target){entry, is_of_sends ? &group++->key : NULL};
        find_candidates(all->finder->plan, aim);
        VECTOR_EACH (const candidate, guess, &aim->candidates) {
            if (all->changes.count < MAX_TRIALS &&
                place_of(all, guess->assignments) == all->changes.count) {
                *VECTOR_ADD(&all->changes) = guess->assignments;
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
    VECTOR_EACH (target, aim, &all->targets) {
        VECTOR_EACH (candidate, guess, &aim->candidates) {
            free(guess->assignments);
        }
        free(aim->candidates.items);
    }
    free(all->targets.items);
    free((void *)all->results);
    free((void *)all->changes.items);
}

bool trials_add_remedies(cJSON *findings, const cause_finder *finder, size_t workers,
                         problem *trouble) {
    cJSON *first = cJSON_GetObjectItemCaseSensitive(findings, "causes")->child;
    if (workers == 0 || !first) {
        return true;
    }
    trials all = {finder, findings, figure_at(findings, "figures")};
    gather_targets(&all, first);
    bool has_run = run_trials(&all, workers, trouble);
    for (size_t i = 0; has_run && i < all.targets.count; i++) {
        const target *aim = &all.targets.items[i];
        if (finding_is_loss(aim->entry)) {
            judge_for_loss(&all, aim);
        } else {
            judge(&all, aim);
        }
    }
    free_trials(&all);
    return has_run;
}
