#include "views/explain/storm_watch.h"

#include "support/duration.h"

/* Less than this is what any outage leaves behind. */
static const int64_t SHORTEST_STORM_US = 10 * US_PER_SECOND;
enum { FEWEST_FAILURES = 20, LEAST_FAILED_PERCENT = 20, LEAST_LOAD_PERCENT = 120 };

/* NULL for a workload without a retry. */
static storm_watch *watch_of(storm_watcher *watcher, const send_record *send) {
    const request_record *request = send->request;
    const scenario *plan = watcher->plan;
    if (request->workload->retry.max_attempts < 2) {
        return NULL;
    }
    VECTOR_EXTEND(&watcher->watches, plan->workload_count);
    storm_watch *watch = &watcher->watches.items[request->workload->number];
    if (!watch->served_us) {
        size_t instances = (size_t)plan->producers.items[request->from.producer].instances;
        watch->served_us = must_allocate(instances * plan->brokers.count, sizeof(int64_t));
    }
    return watch;
}

static size_t place_of(const storm_watcher *watcher, const send_record *send, size_t broker) {
    return (size_t)send->request->from.instance * watcher->plan->brokers.count + broker;
}

static void see_service(storm_watcher *watcher, const run_event *event) {
    storm_watch *watch = event->send ? watch_of(watcher, event->send) : NULL;
    if (watch) {
        watch->served_us[place_of(watcher, event->send, event->broker)] = event->at_us;
    }
}

static calm_spell *spell_of(const storm_watcher *watcher, storm_watch *watch) {
    calm_spell *spell = watcher->calm_since_us ? &watch->present : &watch->before;
    if (spell->span.from_us != watcher->calm_since_us) {
        *spell = (calm_spell){watcher->last_fault, {watcher->calm_since_us}};
    }
    return spell;
}

static void see_opening(storm_watcher *watcher, size_t workload) {
    if (watcher->faults_in_force == 0 && workload < watcher->watches.count) {
        storm_watch *watch = &watcher->watches.items[workload];
        spell_of(watcher, watch)->breaker_openings++;
        watch->worst.breaker_openings += watch->worst.span.from_us == watcher->calm_since_us;
    }
}

void storm_watcher_see(storm_watcher *watcher, const run_event *event) {
    if (event->kind == EVENT_FAULT_BEGAN) {
        watcher->faults_in_force++;
    } else if (event->kind == EVENT_FAULT_ENDED) {
        watcher->faults_in_force--;
        watcher->calm_since_us = later_us(event->at_us, 1);
        watcher->last_fault = event->fault;
    } else if (event->kind == EVENT_BREAKER_CHANGED && event->code) {
        see_opening(watcher, (size_t)event->count);
    } else if (event->kind == EVENT_STORED || event->kind == EVENT_REFUSED ||
               (event->kind == EVENT_HALF_NOTED && event->half->step == HALF_STORED)) {
        see_service(watcher, event);
    }
}

bool storm_watcher_was_served(storm_watcher *watcher, const send_record *send, size_t broker,
                              int64_t since_us) {
    const storm_watch *watch = broker == NO_INDEX ? NULL : watch_of(watcher, send);
    return watch && watch->served_us[place_of(watcher, send, broker)] > since_us;
}

static bool is_failing(const calm_spell *spell) {
    return spell->overloaded >= FEWEST_FAILURES &&
           100 * spell->overloaded >= LEAST_FAILED_PERCENT * spell->sends;
}

static bool is_storm(const calm_spell *spell) {
    return is_failing(spell) && spell->span.to_us - spell->span.from_us >= SHORTEST_STORM_US &&
           100 * spell->sends >= LEAST_LOAD_PERCENT * spell->first_tries;
}

void storm_watcher_count(storm_watcher *watcher, const send_record *send, try_kind kind,
                         bool met_overload) {
    storm_watch *watch = watch_of(watcher, send);
    int64_t called_us = send->start_us + send->waited_us;
    if (!watch || watcher->faults_in_force > 0 || called_us < watcher->calm_since_us ||
        called_us >= watcher->plan->duration_us) {
        return;
    }
    calm_spell *spell = spell_of(watcher, watch);
    spell->sends++;
    spell->first_tries += kind == TRY_FIRST;
    spell->tries_after_refusal += kind == TRY_AFTER_REFUSAL;
    if (met_overload) {
        int64_t second = send->end_us / US_PER_SECOND;
        spell->overloaded_seconds += !spell->overloaded || second > spell->last_overloaded_second;
        spell->last_overloaded_second = second;
        spell->overloaded++;
        spell->example = spell->example ? spell->example : send->number;
        spell->span.to_us = later_us(spell->span.to_us, called_us);
        if (spell == &watch->present && is_storm(spell) &&
            spell->overloaded > watch->worst.overloaded) {
            watch->worst = *spell;
        }
    }
}

/* A cluster that failed as much before any fault is simply too small. */
const calm_spell *storm_of(const storm_watcher *watcher, const workload_spec *workload) {
    const storm_watch *watch =
        watcher->watches.count ? &watcher->watches.items[workload->number] : NULL;
    return watch && watch->worst.overloaded > 0 && !is_failing(&watch->before) ? &watch->worst
                                                                               : NULL;
}

int64_t spell_seconds(const calm_spell *spell) {
    return spell->last_overloaded_second - spell->span.from_us / US_PER_SECOND + 1;
}

void storm_watcher_free(storm_watcher *watcher) {
    VECTOR_EACH (storm_watch, watch, &watcher->watches) {
        free(watch->served_us);
    }
    free(watcher->watches.items);
}
