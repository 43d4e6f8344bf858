/*
 * Looks for a retry storm in one workload: its sends go on failing at brokers that are at work,
 * long after every fault has ended, while the application's retry multiplies them.
 */
#ifndef SIM_VIEWS_EXPLAIN_STORM_WATCH_H
#define SIM_VIEWS_EXPLAIN_STORM_WATCH_H

#include "model/record/run_event.h"

/* A refusal is the breaker's. */
typedef enum try_kind { TRY_FIRST, TRY_AFTER_FAILURE, TRY_AFTER_REFUSAL } try_kind;

/* The sends that were called in a time without faults, up to the last that met an overload. */
typedef struct calm_spell {
    size_t fault; /* whose end began it */
    time_window span;
    int64_t sends;
    int64_t first_tries;
    int64_t overloaded;
    int64_t example;
    int64_t tries_after_refusal;
    int64_t overloaded_seconds; /* those of the clock in which a send failed so */
    int64_t last_overloaded_second;
    int64_t breaker_openings; /* of all instances, until the next fault */
} calm_spell;

typedef struct storm_watch {
    calm_spell before; /* the first fault */
    calm_spell present;
    calm_spell worst;
    int64_t *served_us; /* by instance and broker: when that last stored or refused a send */
} storm_watch;

/* Set `plan` and zero the rest. */
typedef struct storm_watcher {
    const scenario *plan;
    VECTOR(storm_watch) watches; /* by workload */
    int64_t faults_in_force;
    int64_t calm_since_us; /* 0 until a fault has ended */
    size_t last_fault;
} storm_watcher;

void storm_watcher_see(storm_watcher *watcher, const run_event *event);

/* Whether the broker has stored or refused a send of the same instance and workload since then. */
bool storm_watcher_was_served(storm_watcher *watcher, const send_record *send, size_t broker,
                              int64_t since_us);

/* For each send that has ended. */
void storm_watcher_count(storm_watcher *watcher, const send_record *send, try_kind kind,
                         bool met_overload);

/* The longest one, or NULL. */
const calm_spell *storm_of(const storm_watcher *watcher, const workload_spec *workload);

/* Those of the clock, from its start to its last failure. */
int64_t spell_seconds(const calm_spell *spell);
void storm_watcher_free(storm_watcher *watcher);

#endif
