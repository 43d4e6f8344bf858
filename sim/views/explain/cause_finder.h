/* Listens to a run, and groups the sends that came to harm by their cause. */
#ifndef SIM_VIEWS_EXPLAIN_CAUSE_FINDER_H
#define SIM_VIEWS_EXPLAIN_CAUSE_FINDER_H

#include "views/explain/recent_faults.h"
#include "views/explain/request_finder.h"
#include "views/explain/storm_watch.h"
#include "views/explain/symptom.h"

typedef enum harm { HARM_FAILED, HARM_LOST, HARM_DUPLICATED, HARM_NOT_STORE_OK, HARM_COUNT } harm;

enum { MAX_DETAIL_BYTES = 120 };

/* One thing that went wrong. */
typedef struct mishap {
    symptom seen;
    int32_t code; /* a reply's code, or a status */
    size_t broker;
    size_t fault; /* NO_INDEX when none accounts for it */
    bool fault_had_ended;
    char detail[MAX_DETAIL_BYTES];
} mishap;

/* Sends have the same cause when all this is equal, but for the mishap's broker and fault index. */
typedef struct cause_key {
    harm kind;
    size_t producer;
    rmq_send_mode mode;
    bool has_fixed_queue;
    rmq_exception exception;
    mishap trigger;
    rmq_reason rule;
    bool retried_without_time;
    bool retried_same_broker;
    bool was_retried;
    const workload_spec *managed; /* NULL for a workload that is not */
    rmq_exception wrapped;        /* by a transaction's MQClientException */
    bool was_batched;
} cause_key;

typedef struct cause {
    cause_key key;
    int64_t sends;
    int64_t stored_sends;
    int64_t example;  /* the first send's number */
    time_window span; /* of their starts */
    bool *is_at_broker;
    bool has_other_faults;
    int64_t half_sends; /* transactions that left a half message */
    size_t serial;      /* its place before they are sorted, by which the request finder knows it */
    sequel_counts sequels; /* once the finder has finished */
} cause;

/* What is known of an open send. */
typedef struct send_clues {
    mishap first;
    mishap last;
    mishap answer; /* the last status other than SEND_OK, or a oneway send's refusal */
    rmq_reason allowed;
    rmq_reason denied;
    int64_t attempt_us;
    bool sought_route;
    bool was_written; /* in its latest attempt */
    bool retried_without_time;
    bool was_batched;
    bool is_from_outbox;
    try_kind kind_of_try;
    rmq_error half_error; /* without its text */
} send_clues;

typedef struct cause_finder {
    run_listener listener;
    const scenario *plan;
    int64_t only_send; /* if it is set, no other send is looked at */
    recent_faults faults;
    request_finder requests; /* these two see nothing under `only_send` */
    storm_watcher storms;
    VECTOR(send_clues) open; /* by slot */
    VECTOR(cause) causes;
    int64_t harmed[HARM_COUNT]; /* a send can count under two */
    int64_t slowest_send;
    int64_t slowest_us;
    int64_t first_retried_send; /* 0 for none */
} cause_finder;

/* It must not move afterwards. */
void cause_finder_init(cause_finder *finder, const scenario *plan, run_listener *next);

/* Once, when the run has ended: sorts the causes, largest first. */
void cause_finder_finish(cause_finder *finder);
void cause_finder_free(cause_finder *finder);

/* The first send of an automatic batch has these events for all its members. */
static inline bool is_of_whole_batch(const run_event *event) {
    bool is_decided = event->kind == EVENT_DECISION && !is_decision(event, RMQ_EVENT_SEND_HELD) &&
                      !is_decision(event, RMQ_EVENT_BATCH_LEFT);
    return event->send && !event->send->carrier && (is_decided || event->kind == EVENT_REFUSED);
}

#endif
