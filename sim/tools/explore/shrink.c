#include "tools/explore/shrink.h"

#include "support/duration.h"
#include "support/json_parts.h"
#include "tools/jobs/interrupt.h"
#include "tools/study/round_numbers.h"

enum { SHORTEST_MS = 100, SECOND_MS = 1000 };

static bool lower(int64_t *value, int64_t wanted, int64_t least) {
    wanted = later_us(wanted, least);
    if (wanted >= *value) {
        return false;
    }
    *value = wanted;
    return true;
}

static bool remove_fault(trial *run, size_t fault) {
    drawn_fault *faults = run->drawn.faults;
    memmove(&faults[fault], &faults[fault + 1], (--run->drawn.count - fault) * sizeof *faults);
    return true;
}

static bool stop_repeating(trial *run, size_t fault) {
    return lower(&run->drawn.faults[fault].repeats, 0, 0);
}

static bool make_plain(trial *run, size_t fault) {
    drawn_fault *it = &run->drawn.faults[fault];
    const fault_limits *limits = &it->limits;
    bool is_special = it->place || limits->peer || limits->direction || limits->port ||
                      limits->stage || limits->percent || limits->count;
    it->limits = (fault_limits){0};
    it->place = NULL;
    return is_special;
}

static bool quarter_length(trial *run, size_t fault) {
    int64_t *length_ms = &run->drawn.faults[fault].length_ms;
    return lower(length_ms, round_number_near((double)*length_ms / 4), SHORTEST_MS);
}

static bool trim_length(trial *run, size_t fault) {
    int64_t *length_ms = &run->drawn.faults[fault].length_ms;
    return lower(length_ms, round_number_below(*length_ms), SHORTEST_MS);
}

static bool trim_delay(trial *run, size_t fault) {
    int64_t *add_ms = &run->drawn.faults[fault].add_ms;
    return lower(add_ms, round_number_below(*add_ms), 1);
}

static int64_t whole_seconds_ms(int64_t time_ms) {
    return time_ms / SECOND_MS * SECOND_MS;
}

static bool halve_start(trial *run, size_t fault) {
    int64_t *at_ms = &run->drawn.faults[fault].at_ms;
    return lower(at_ms, whole_seconds_ms(*at_ms / 2), SECOND_MS);
}

/* Moves all the faults, and the end of the run, by a share of the calm before them. */
static bool bring_forward(trial *run, int64_t divisor) {
    int64_t first_ms = INT64_MAX;
    for (size_t i = 0; i < run->drawn.count; i++) {
        first_ms = earlier_us(first_ms, run->drawn.faults[i].at_ms);
    }
    int64_t by_ms = first_ms - later_us(whole_seconds_ms(first_ms - first_ms / divisor), SECOND_MS);
    if (run->drawn.count == 0 || by_ms <= 0) {
        return false;
    }
    for (size_t i = 0; i < run->drawn.count; i++) {
        run->drawn.faults[i].at_ms -= by_ms;
    }
    lower(&run->horizon_us, run->horizon_us - whole_seconds_ms(by_ms) * US_PER_MS, US_PER_SECOND);
    return true;
}

static bool start_at_once(trial *run) {
    return bring_forward(run, 1);
}

static bool start_sooner(trial *run) {
    return bring_forward(run, 2);
}

static bool end_by(trial *run, int64_t end_us) {
    return lower(&run->horizon_us, end_us / US_PER_SECOND * US_PER_SECOND, US_PER_SECOND);
}

static bool halve_run(trial *run) {
    return end_by(run, run->horizon_us / 2);
}

static bool trim_run(trial *run) {
    return end_by(run, run->horizon_us - run->horizon_us / 8 - 1);
}

static bool skip_recovery(trial *run) {
    bool did_wait = run->awaits_recovery;
    run->awaits_recovery = false;
    return did_wait;
}

/* Each move makes a run smaller, so that shrinking ends. False when it does not apply. */
typedef struct move {
    bool (*on_run)(trial *run);
    bool (*on_fault)(trial *run, size_t fault); /* or this, for each fault in turn */
} move;

/*
 * Faults are weakened only while the run has its full length: in a short run, any hiccup would
 * break a percentile or a share, and the finding would no longer be about the user's scenario.
 */
static const move WEAKENING[] = {
    {skip_recovery},          {.on_fault = remove_fault},   {.on_fault = stop_repeating},
    {.on_fault = make_plain}, {.on_fault = quarter_length}, {.on_fault = trim_length},
    {.on_fault = trim_delay}};
static const move SHORTENING[] = {{skip_recovery},
                                  {start_at_once},
                                  {start_sooner},
                                  {halve_run},
                                  {.on_fault = halve_start},
                                  {trim_run},
                                  {.on_fault = remove_fault}};

typedef struct shrinker {
    const exploration *search;
    failure *found;
    failure_list *strays;
    job_pool pool;
    VECTOR(trial) candidates;
    size_t first; /* the candidate that is the pool's job 0 */
    problem *trouble;
} shrinker;

static bool fails(const cJSON *verdict) {
    return json_size_at(verdict, "failed") > 0;
}

static bool must_await_recovery(const exploration *search, const trial *run) {
    return exploration_checks_recovery(search, run->check) ||
           (run->check != NO_CHECK && exploration_delivers_late(search));
}

/* A shorter run can miss a count by being short. It counts only if its faults are to blame. */
static cJSON *try_candidate(const void *context, size_t index, problem *trouble) {
    const shrinker *self = context;
    trial run = self->candidates.items[self->first + index];
    cJSON *verdict = trial_run(self->search, &run, trouble);
    bool is_about_horizon = exploration_delivers_late(self->search)
                                ? !exploration_checks_recovery(self->search, run.check)
                                : !run.awaits_recovery;
    if (fails(verdict) && is_about_horizon && run.horizon_us < self->search->plan->duration_us) {
        run.drawn.count = 0;
        cJSON *control = trial_run(self->search, &run, trouble);
        json_set(verdict, "failed", fails(control) ? NULL : json_copy_at(verdict, "failed"));
        cJSON_Delete(control);
    }
    return verdict;
}

static bool accept(shrinker *self, const job_results *results, size_t index) {
    failure *found = self->found;
    problem breach = {0};
    cJSON *verdict = job_results_read(results, index, &breach);
    bool is_same = found->run.check == NO_CHECK
                       ? breach.status == STATUS_INVARIANT_BROKE &&
                             is_same_breach(breach.text, found->breach.text)
                       : fails(verdict);
    if (is_same) {
        *found = (failure){self->candidates.items[self->first + index],
                           figure_value(verdict, "failed.0.measured"), breach};
    } else if (breach.status == STATUS_INVARIANT_BROKE) {
        failure *stray = VECTOR_ADD(self->strays);
        *stray = (failure){self->candidates.items[self->first + index], 0, breach};
        stray->run.check = NO_CHECK;
    }
    cJSON_Delete(verdict);
    return is_same;
}

/* The first that still fails, however many are tried at once; NO_INDEX for none. */
static size_t take_first_failing(shrinker *self) {
    size_t taken = NO_INDEX;
    for (self->first = 0; self->first < self->candidates.count && taken == NO_INDEX;
         self->first += self->pool.workers) {
        size_t left = self->candidates.count - self->first;
        job_results results = job_pool_run(
            &self->pool, left < self->pool.workers ? left : self->pool.workers, self->trouble);
        for (size_t i = 0; i < results.count && taken == NO_INDEX; i++) {
            taken = accept(self, &results, i) ? self->first + i : NO_INDEX;
        }
        job_results_free(&results);
    }
    return taken;
}

/* After a success the same move is tried again, and the ones before it come last. */
static void shrink_with(shrinker *self, const move *moves, size_t move_count) {
    bool keeps_waiting = must_await_recovery(self->search, &self->found->run);
    VECTOR(size_t) made_by = {0};
    for (size_t start = 0;;) {
        const trial *run = &self->found->run;
        self->candidates.count = made_by.count = 0;
        for (size_t step = 0; step < move_count; step++) {
            const move *row = &moves[(start + step) % move_count];
            for (size_t i = 0; i < (row->on_fault ? run->drawn.count : 1); i++) {
                trial smaller = *run;
                bool is_made = row->on_fault ? row->on_fault(&smaller, i) : row->on_run(&smaller);
                if (is_made && (smaller.awaits_recovery || !keeps_waiting)) {
                    *VECTOR_ADD(&self->candidates) = smaller;
                    *VECTOR_ADD(&made_by) = (size_t)(row - moves);
                }
            }
        }
        size_t taken = take_first_failing(self);
        if (taken >= made_by.count) {
            break;
        }
        start = made_by.items[taken];
    }
    free(made_by.items);
}

bool shrink_failure(shrink_context *bench, failure *found, problem *trouble) {
    const exploration *self = bench->search;
    shrinker work = {self, found, &bench->strays, .trouble = trouble};
    work.pool =
        (job_pool){try_candidate, &work, bench->workers,
                   .cpu_limit_s = exploration_cpu_limit_s(self->work), .meter = &bench->meter};
    if (found->run.check == NO_CHECK) {
        found->run.horizon_us = trial_duration_us(self, &found->run);
        found->run.awaits_recovery = false;
    }
    shrink_with(&work, WEAKENING, RMQ_COUNT(WEAKENING));
    if (found->run.drawn.count > 0 || found->run.check == NO_CHECK) {
        shrink_with(&work, SHORTENING, RMQ_COUNT(SHORTENING));
    }
    free(work.candidates.items);
    return !interrupt_has_happened() && trouble->status == STATUS_OK;
}
