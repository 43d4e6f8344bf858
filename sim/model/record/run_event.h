/* Everything that happens in a run, as listeners see it. Pointers last until a listener returns. */
#ifndef SIM_MODEL_RECORD_RUN_EVENT_H
#define SIM_MODEL_RECORD_RUN_EVENT_H

#include "model/record/delivery.h"
#include "rmq/event.h"

/* The comments name the fields that an event fills in. Those of a send also have `producer`. */
typedef enum run_event_kind {
    EVENT_SEND_STARTED,    /* send */
    EVENT_DECISION,        /* decision, producer, instance; send and broker if it has them */
    EVENT_SEND_ENDED,      /* send, text (the exception's) */
    EVENT_SEND_SETTLED,    /* send: nothing more can happen to it */
    EVENT_ARRIVAL_MISSED,  /* producer, instance, since_us, text (topic): it got no thread */
    EVENT_STORED,          /* broker, copy; send if it is known */
    EVENT_REFUSED,         /* broker, code (NO_REPLY if it went down), text; send if it is known */
    EVENT_FAULT_BEGAN,     /* fault */
    EVENT_FAULT_ENDED,     /* fault */
    EVENT_BROKER_LISTED,   /* broker, text (the NameServer's name) */
    EVENT_BROKER_UNLISTED, /* the same */
    EVENT_ROUTE_GAINED,    /* producer, instance, broker, text (topic), count (earlier routes) */
    EVENT_ROUTE_LOST,      /* the same */
    EVENT_ISOLATION_BEGAN, /* producer, instance, broker, decision */
    /* producer, instance, broker, since_us, until_us. It may come well after `until_us`. */
    EVENT_ISOLATION_ENDED,
    /* These have broker and rank, and are of brokers that list replicas. */
    EVENT_ROLE_CHANGED,    /* code (the role), count (the epoch) */
    EVENT_MEMBERS_CHANGED, /* code (the SyncStateSet, as the master of that rank has it) */
    EVENT_REPLICATED,      /* count (the offset that it has reached) */
    /* So have these, of any broker. */
    EVENT_ELECTED, /* code (the rank of the master before) */
    EVENT_LOG_CUT, /* code (the cause), count (bytes) */
    EVENT_LOST,    /* code (the cause), count (messages), since_us. It comes when the run ends. */
    EVENT_FAULT_LEFT, /* broker, fault: it is still in force, but no longer on the master */
    /* These have request, producer and instance, and are of managed workloads. */
    EVENT_RETRY_PLANNED,   /* code (the failure), until_us (when it is due) */
    EVENT_REQUEST_ENDED,   /* until_us (when its caller was answered, which may be earlier) */
    EVENT_OUTBOX_CHANGED,  /* code (1 as it enters, -1 once it has been sent) */
    EVENT_REQUEST_SETTLED, /* nothing more can happen to it */
    /* producer, instance, count (the workload's number), text (the state), code (1 if it is open)
     */
    EVENT_BREAKER_CHANGED,
    EVENT_LOCAL_CHANGED, /* send: its local transaction has begun or ended */
    EVENT_HALF_NOTED,    /* broker, rank, half; send if it is known */
    /* code (the answer); producer and instance, of who answers; send if it is known */
    EVENT_CHECK_ANSWERED
} run_event_kind;

typedef struct run_event {
    run_event_kind kind;
    int32_t code;
    int64_t at_us;
    int64_t epoch_us; /* the run's time 0, for the times in `decision` */
    const send_record *send;
    const copy_record *copy;
    const rmq_event *decision;
    size_t producer;
    int64_t instance;
    size_t broker; /* NO_INDEX for none */
    size_t fault;
    int rank;
    int64_t count;
    int64_t since_us;
    int64_t until_us;
    const char *text;
    const request_record *request;
    const half_note *half;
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

#endif
