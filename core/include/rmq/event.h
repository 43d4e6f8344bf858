/*
 * Each decision of the core, with its reason, as the runtime's observer sees it. Pointers last
 * until the observer returns.
 */
#ifndef RMQ_EVENT_H
#define RMQ_EVENT_H

#include "rmq/producer.h"

RMQ_BEGIN_DECLS
/* The comments name the fields that an event fills in, besides `send` and `producer`. */
typedef enum rmq_event_kind {
    RMQ_EVENT_ROUTE_HELD,        /* topic, queues, since_ms (when a NameServer last confirmed it) */
    RMQ_EVENT_QUEUE_SKIPPED,     /* broker, queue_id, reason, until_ms */
    RMQ_EVENT_QUEUE_CHOSEN,      /* broker, queue_id, reason */
    RMQ_EVENT_ATTEMPT_STARTED,   /* broker, queue_id, timeout_ms */
    RMQ_EVENT_REQUEST_WRITTEN,   /* broker, address, message_id */
    RMQ_EVENT_ATTEMPT_ENDED,     /* broker, error or status, latency_ms */
    RMQ_EVENT_FAULT_UPDATED,     /* broker, reason, latency_ms, lookup_ms, until_ms, reachable */
    RMQ_EVENT_FAULT_REMOVED,     /* broker */
    RMQ_EVENT_RETRY_ALLOWED,     /* reason */
    RMQ_EVENT_RETRY_DENIED,      /* reason */
    RMQ_EVENT_CALLBACK_REPEATED, /* error: Java would call this send's callback once more */
    RMQ_EVENT_SEND_RELEASED,     /* the last event of a send */
    RMQ_EVENT_ROUTE_CHANGED,     /* topic, queues */
    RMQ_EVENT_ROUTE_KEPT,        /* topic, reason, error */
    RMQ_EVENT_CHANNEL_OPENED,    /* address */
    RMQ_EVENT_CHANNEL_CLOSED,    /* address, reason */
    /* broker, error or status: a half message's send is over, before any local transaction */
    RMQ_EVENT_HALF_ENDED,
    /*
     * message_id, transaction_state, broker and address where known, and error if the
     * END_TRANSACTION was not written. An answer to a check is of no send.
     */
    RMQ_EVENT_TRANSACTION_ENDED,
    RMQ_EVENT_CHECK_RECEIVED, /* message_id, address; it will be dropped, or its transaction ended
                               */
    RMQ_EVENT_CHECK_DROPPED,  /* message_id, address, reason */
    RMQ_EVENT_SEND_HELD,      /* it has joined an automatic batch */
    RMQ_EVENT_BATCH_BYPASSED, /* reason: autoBatch is on, but this send goes by itself */
    RMQ_EVENT_BATCH_LEFT      /* reason, carrier: for each member in turn */
} rmq_event_kind;

typedef enum rmq_reason {
    RMQ_REASON_NONE,
    /* Queues */
    RMQ_REASON_ROUND_ROBIN,
    RMQ_REASON_AVAILABLE,
    RMQ_REASON_REACHABLE,
    RMQ_REASON_LEAST_BAD,
    RMQ_REASON_NO_CANDIDATE,
    RMQ_REASON_CALLER_CHOSE,
    RMQ_REASON_ISOLATED,
    RMQ_REASON_UNREACHABLE,
    RMQ_REASON_LAST_BROKER,
    RMQ_REASON_NOT_LAST_BROKER,
    /* The fault table */
    RMQ_REASON_LATENCY,
    RMQ_REASON_ERROR,
    RMQ_REASON_HAND_OFF,
    RMQ_REASON_PROBE,
    /* Retries */
    RMQ_REASON_REMOTING_ERROR,
    RMQ_REASON_CLIENT_ERROR,
    RMQ_REASON_RETRYABLE_CODE,
    RMQ_REASON_NOT_STORE_OK,
    RMQ_REASON_NO_TIME_LEFT,
    RMQ_REASON_NO_RETRIES_LEFT,
    RMQ_REASON_CODE_NOT_RETRYABLE,
    RMQ_REASON_STATUS_ACCEPTED,
    RMQ_REASON_INTERRUPTED,
    RMQ_REASON_UNCHECKED_EXCEPTION,
    RMQ_REASON_ONEWAY,
    RMQ_REASON_FIXED_QUEUE,
    RMQ_REASON_ASYNC_REPLY,
    RMQ_REASON_ASYNC_NOT_STARTED,
    /* Routes */
    RMQ_REASON_UNCHANGED,
    RMQ_REASON_LOOKUP_FAILED,
    /* Channels */
    RMQ_REASON_TIMEOUT,
    RMQ_REASON_CONNECT_FAILED,
    RMQ_REASON_PEER_CLOSED,
    RMQ_REASON_SOCKET_ERROR,
    RMQ_REASON_IDLE,
    RMQ_REASON_SHUTDOWN,
    /* Checks */
    RMQ_REASON_UNREADABLE,
    RMQ_REASON_UNKNOWN_GROUP,
    RMQ_REASON_NO_LISTENER,
    RMQ_REASON_EXECUTOR_FULL,
    RMQ_REASON_NULL_ANSWER,
    RMQ_REASON_OUT_OF_MEMORY,
    /* Automatic batches */
    RMQ_REASON_BATCH_FULL,
    RMQ_REASON_HOLD_OVER,
    RMQ_REASON_HAS_TIMEOUT, /* only Java's overloads without one batch */
    RMQ_REASON_TOTAL_FULL,  /* totalBatchMaxBytes */
    RMQ_REASON_DELAYED,
    RMQ_REASON_RETRY_TOPIC,
    RMQ_REASON_HAS_GROUP /* the property PGROUP, as in a half message */
} rmq_reason;

typedef struct rmq_event {
    rmq_event_kind kind;
    rmq_reason reason;
    void *send; /* the send's context; NULL for an event of no send */
    const rmq_producer *producer;
    const char *topic;
    const char *broker;
    uint32_t broker_key; /* small, and the same for one name throughout a runtime */
    int32_t queue_id;
    const char *address;
    const char *message_id;
    const rmq_queue *queues;
    size_t queue_count;
    int64_t timeout_ms;
    int64_t latency_ms;
    int64_t lookup_ms; /* the value looked up in latencyMax */
    int64_t since_ms;  /* these two are times since the Unix epoch */
    int64_t until_ms;
    const rmq_error *error;
    rmq_send_status status;
    bool reachable;
    rmq_transaction_state transaction_state;
    void *carrier; /* the context of the batch's first send, whose events are the batch's */
} rmq_event;

/* camelCase names for logs; NULL past the last value. */
const char *rmq_event_kind_name(rmq_event_kind kind);
const char *rmq_reason_name(rmq_reason reason);

RMQ_END_DECLS
#endif
