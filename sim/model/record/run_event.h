/* Everything that happens in a run, as listeners see it. Pointers last until a listener returns. */
#ifndef SIM_MODEL_RECORD_RUN_EVENT_H
#define SIM_MODEL_RECORD_RUN_EVENT_H

#include "model/scenario/scenario.h"
#include "rmq/event.h"

typedef struct attempt_record {
    size_t broker;
    int32_t queue_id;
} attempt_record;

/* One call of a send method. It keeps its address from EVENT_SEND_STARTED to EVENT_SEND_SETTLED. */
typedef struct send_record {
    int64_t number; /* from 1, in order of starting */
    size_t slot;    /* small, and its own until it has settled: an index for a listener's notes */
    size_t producer;
    int64_t instance;
    const workload_spec *workload;
    size_t key_index;
    int64_t start_us;  /* its arrival */
    int64_t waited_us; /* from then until a thread was free */
    VECTOR(attempt_record) attempts;
    /* What the caller was told */
    int result_count;
    int64_t end_us;
    rmq_exception exception;
    rmq_exception cause;
    int32_t code;
    rmq_send_status status;
    size_t broker; /* NO_INDEX after an exception */
    int32_t queue_id;
    bool has_moved_key; /* its key, for the first time, went to a second broker */
    /* What the brokers did */
    int64_t copies_stored;
    int64_t copies_pending; /* written, and neither stored nor refused yet */
    /* The ledger's and the workload's own */
    bool is_released;
    uint64_t key_hash; /* 0 until it is first written */
    struct send_record *next_in_bucket;
    rmq_link link;
    void *sender;
} send_record;

/* The comments name the fields that an event fills in. Those of a send also have `producer`. */
typedef enum run_event_kind {
    EVENT_SEND_STARTED,    /* send */
    EVENT_DECISION,        /* decision, producer, instance; send and broker if it has them */
    EVENT_SEND_ENDED,      /* send, text (the exception's) */
    EVENT_SEND_SETTLED,    /* send: nothing more can happen to it */
    EVENT_ARRIVAL_MISSED,  /* producer, instance, since_us: no thread was ever free for it */
    EVENT_STORED,          /* broker, queue_id, count (of messages); send if it is known */
    EVENT_REFUSED,         /* broker, code (NO_REPLY if it went down), text; send if it is known */
    EVENT_FAULT_BEGAN,     /* fault */
    EVENT_FAULT_ENDED,     /* fault */
    EVENT_BROKER_LISTED,   /* broker, text (the NameServer's name) */
    EVENT_BROKER_UNLISTED, /* the same */
    EVENT_ROUTE_GAINED,    /* producer, instance, broker, text (topic), count (earlier routes) */
    EVENT_ROUTE_LOST,      /* the same */
    EVENT_ISOLATION_BEGAN, /* producer, instance, broker, decision */
    /* producer, instance, broker, since_us, until_us. It may come well after `until_us`. */
    EVENT_ISOLATION_ENDED
} run_event_kind;

typedef struct run_event {
    run_event_kind kind;
    int32_t code;
    int32_t queue_id;
    int64_t at_us;
    int64_t epoch_us; /* the run's time 0, for the times in `decision` */
    const send_record *send;
    const rmq_event *decision;
    size_t producer;
    int64_t instance;
    size_t broker; /* NO_INDEX for none */
    size_t fault;
    int64_t count;
    int64_t since_us;
    int64_t until_us;
    const char *text;
} run_event;

/* Embed it in the state that listens. Listeners form a chain, and must outlive the run. */
typedef struct run_listener {
    void (*on_event)(struct run_listener *self, const run_event *event);
    struct run_listener *next;
} run_listener;

/* The core's times count milliseconds from the Unix epoch; a simulated run's time 0 is this. */
#define SIMULATED_EPOCH_MS INT64_C(1735732800000) /* 2025-01-01 12:00 UTC */

static inline bool is_decision(const run_event *event, rmq_event_kind kind) {
    return event->kind == EVENT_DECISION && event->decision->kind == kind;
}

static inline bool send_is_ok(const send_record *send) {
    return !send->exception && (send->status == RMQ_SEND_OK || send->status == RMQ_SENT);
}

/* The SendStatus or the exception's name. */
static inline const char *send_outcome_name(const send_record *send) {
    return send->exception ? rmq_exception_name(send->exception)
                           : rmq_send_status_name(send->status);
}

#endif
