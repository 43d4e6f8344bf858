/*
 * TransactionMQProducer. Java's listener blocks its thread; here each of its functions is given a
 * call, and the Java thread stays inside that call until rmq_transaction_answer().
 */
#ifndef RMQ_TRANSACTION_H
#define RMQ_TRANSACTION_H

#include "rmq/producer.h"

RMQ_BEGIN_DECLS
typedef struct rmq_listener_call rmq_listener_call;

/* It lasts until the listener's function returns. */
typedef struct rmq_half_message {
    const char *topic;
    const char *message_id;     /* the UNIQ_KEY */
    const char *transaction_id; /* Message.getTransactionId() */
    const char *keys;           /* empty when it has none */
    const void *body;
    size_t body_size;
} rmq_half_message;

typedef struct rmq_transaction_listener {
    void *context;
    /* executeLocalTransaction. `send_context` is that of the send's options. */
    void (*execute)(void *context, rmq_listener_call *call, const rmq_half_message *message,
                    void *send_context);
    /* checkLocalTransaction, for a message of any producer of the group. */
    void (*check)(void *context, rmq_listener_call *call, const rmq_half_message *message);
} rmq_transaction_listener;

/* Copies `listener`, and makes it a TransactionMQProducer. Call it before rmq_producer_start(). */
void rmq_producer_set_transaction_listener(rmq_producer *producer,
                                           const rmq_transaction_listener *listener);

/*
 * sendMessageInTransaction. `options` is sync, with no timeout, queue or selector. `on_result` runs
 * when Java's call returns, after the local transaction and the END_TRANSACTION. A half message
 * that fails gives an MQClientException, with the send's own exception as its cause.
 */
rmq_status rmq_producer_send_in_transaction(rmq_producer *producer, rmq_thread *thread,
                                            int64_t now_us, rmq_message *message,
                                            const rmq_send_options *options);

/*
 * The listener returns. Each call gets one of these three, once, from inside its function or later.
 * Destroying the runtime frees the calls that are unanswered.
 */
void rmq_transaction_answer(rmq_listener_call *call, int64_t now_us, rmq_transaction_state state);

/* It throws, which counts as RMQ_UNKNOW. The broker is told `exception`, as Java prints it. */
void rmq_transaction_throw(rmq_listener_call *call, int64_t now_us, const char *exception);

/* It returns null: RMQ_UNKNOW from `execute`, but a broker's check then gets no answer at all. */
void rmq_transaction_answer_null(rmq_listener_call *call, int64_t now_us);

RMQ_END_DECLS
#endif
