/*
 * One call of the transaction listener, and the END_TRANSACTION that tells a broker its answer.
 *
 *   half.c            sendMessageInTransaction, up to the listener and after the request
 *   check_back.c      checkTransactionState, likewise
 *   listener_call.c   takes the answer, and makes the request
 */
#ifndef RMQ_TRANSACTION_LISTENER_CALL_H
#define RMQ_TRANSACTION_LISTENER_CALL_H

#include "producer/send.h"

/* What differs between a local transaction and a check. */
typedef struct rmq_listener_role {
    const char *remark_prefix; /* for an exception of the listener */
    void (*on_answer)(rmq_listener_call *call, bool is_null);
    /* endTransactionOneway has returned or thrown, and the thread goes on. */
    void (*on_ended)(rmq_listener_call *call);
} rmq_listener_role;

/* END_TRANSACTION's fields, in the order of Java's HashMap. */
typedef enum rmq_end_field {
    RMQ_END_GROUP,
    RMQ_END_BROKER_NAME,
    RMQ_END_LOG_OFFSET,
    RMQ_END_TOPIC,
    RMQ_END_MESSAGE_ID,
    RMQ_END_QUEUE_OFFSET,
    RMQ_END_VERDICT,
    RMQ_END_TRANSACTION_ID,
    RMQ_END_FROM_CHECK,
    RMQ_END_FIELD_COUNT
} rmq_end_field;

/* The part that starts zeroed each time. */
typedef struct rmq_listener_state {
    const rmq_listener_role *role;
    rmq_producer *producer;
    rmq_thread *thread;
    rmq_send *send;           /* a reference; NULL for a check */
    const rmq_broker *broker; /* NULL when unknown */
    rmq_endpoint
        *endpoint; /* NULL: a NameServer, where Java sends any request without an address */
    rmq_half_message message;
    rmq_transaction_state answer;
    rmq_span fields[RMQ_END_FIELD_COUNT]; /* null when absent; the message id is NUL-terminated */
    bool was_announced;
} rmq_listener_state;

struct rmq_listener_call {
    rmq_resource resource;
    rmq_listener_state state;
    rmq_buffer texts; /* what `message` and `fields` point to, unless the send holds it */
    rmq_buffer remark;
    rmq_digits queue_offset;
    rmq_digits log_offset;
    rmq_job job;
    rmq_task task;
    rmq_call request;
};

/* NULL when memory runs out. It ends by one of the next three. */
rmq_listener_call *rmq_listener_call_create(rmq_producer *producer, const rmq_listener_role *role);
void rmq_listener_call_release(rmq_listener_call *call);

/* Sends END_TRANSACTION, with the fields that the role has filled in. */
void rmq_end_transaction(rmq_listener_call *call, int64_t timeout_ms);

/* Java throws before it has a request, and only logs that. */
void rmq_end_transaction_fails(rmq_listener_call *call, rmq_error error);

#endif
