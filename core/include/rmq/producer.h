/*
 * DefaultMQProducer. A call that blocks in Java returns at once here and reports through callbacks,
 * which may run before it returns and may make further calls.
 * Pointers given to a callback last until it returns.
 */
#ifndef RMQ_PRODUCER_H
#define RMQ_PRODUCER_H

#include "rmq/config.h"
#include "rmq/message.h"
#include "rmq/runtime.h"

RMQ_BEGIN_DECLS
typedef struct rmq_producer rmq_producer;

typedef enum rmq_service_state {
    RMQ_CREATE_JUST,
    RMQ_RUNNING,
    RMQ_SHUTDOWN_ALREADY,
    RMQ_START_FAILED
} rmq_service_state;

typedef enum rmq_send_mode { RMQ_SYNC, RMQ_ASYNC, RMQ_ONEWAY } rmq_send_mode;

typedef enum rmq_send_status {
    RMQ_SEND_OK,
    RMQ_FLUSH_DISK_TIMEOUT,
    RMQ_FLUSH_SLAVE_TIMEOUT,
    RMQ_SLAVE_NOT_AVAILABLE,
    RMQ_SENT /* a oneway call returned */
} rmq_send_status;

typedef enum rmq_transaction_state {
    RMQ_UNKNOW,
    RMQ_COMMIT_MESSAGE,
    RMQ_ROLLBACK_MESSAGE
} rmq_transaction_state;

typedef struct rmq_queue {
    const char *topic;
    const char *broker;
    int32_t id;
} rmq_queue;

typedef struct rmq_result {
    rmq_error error; /* the other fields count only when this holds no exception */
    rmq_send_status status;
    rmq_queue queue;
    int64_t queue_offset;
    const char *message_id;                  /* the UNIQ_KEY; comma-separated for a batch */
    const char *offset_message_id;           /* empty for a transaction, as in Java */
    const char *transaction_id;              /* empty when the broker gave none */
    rmq_transaction_state transaction_state; /* of a transaction: rmq/transaction.h */
} rmq_result;

/* Returns an index into `queues`. Any other value fails the send, as a selector that throws does.
 */
typedef int64_t rmq_selector(void *context, const rmq_queue *queues, size_t count,
                             const rmq_message *message);

typedef struct rmq_send_options {
    rmq_send_mode mode;
    int64_t timeout_ms;     /* 0 picks Java's overload without a timeout; oneway has no other */
    const rmq_queue *queue; /* optional; a NULL topic stands for the message's */
    rmq_selector *selector; /* optional, and not together with `queue` */
    void *context;          /* for the selector, the callbacks and this send's events */
    /* Optional. Called exactly once for each accepted send. */
    void (*on_result)(void *context, const rmq_result *result);
    /* Optional. Java's call has returned or thrown, and the thread is free for another. */
    void (*on_return)(void *context);
} rmq_send_options;

/*
 * The runtime owns the producer. `config` must be of the runtime's release, with latencyMax and
 * notAvailableDuration of one length. NULL when it is not, or when memory runs out.
 */
rmq_producer *rmq_producer_create(rmq_runtime *runtime, const char *group,
                                  const rmq_config *config);

/* Returns what start() throws. */
rmq_error rmq_producer_start(rmq_producer *producer, int64_t now_us);

/* Unregisters from each known broker, then calls the optional `on_done`. */
rmq_status rmq_producer_shutdown(rmq_producer *producer, int64_t now_us,
                                 void (*on_done)(void *context), void *context);

rmq_service_state rmq_producer_state(const rmq_producer *producer);

/* NULL until the producer has started. */
const char *rmq_producer_client_id(const rmq_producer *producer);

/* Anything but RMQ_OK means that the send was not accepted and no callback follows. */
rmq_status rmq_producer_send(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                             rmq_message *message, const rmq_send_options *options);

/* Java has no batch that is oneway or takes a selector, and no async one before 4.8.0. */
rmq_status rmq_producer_send_batch(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                                   rmq_message *const *messages, size_t count,
                                   const rmq_send_options *options);

/*
 * A hint for a host of hundreds of producers, whose state leaves the cache between their sends.
 * Shortly before a send, call it with each step from 0, and do other work in between. The last step
 * returns the socket that the send will probably use; any other, NULL.
 */
enum { RMQ_PREFETCH_STEPS = 6 };
const void *rmq_producer_prefetch(const rmq_producer *producer, const rmq_thread *thread,
                                  unsigned step);

const char *rmq_send_status_name(rmq_send_status status);
const char *rmq_transaction_state_name(rmq_transaction_state state);

RMQ_END_DECLS
#endif
