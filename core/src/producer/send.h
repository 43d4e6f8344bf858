/*
 * One send, from the caller's call to its result. Its steps, in order:
 *
 *   accept.c         checks the call and copies what it needs (with batch.c)
 *   dispatch.c       picks the thread and Java's overload
 *   auto_batch.c     may hold it, for a send that carries several (with accumulator.c)
 *   find_route.c     tryToFindTopicPublishInfo
 *   retry_loop.c     sendDefaultImpl
 *   kernel.c         sendKernelImpl, which makes one attempt (attempt.c, request.c)
 *   async_retry.c    sendMessageAsync and onExceptionImpl
 *   send.c           hands over the result, and recycles the send
 */
#ifndef RMQ_PRODUCER_SEND_H
#define RMQ_PRODUCER_SEND_H

#include "message/message.h"
#include "producer/producer.h"

typedef struct rmq_send rmq_send;

/* Goes on after a step that may have waited, as after a Java method that returned or threw. */
typedef void rmq_step(rmq_send *send, rmq_error error);

/* The part of a send that starts zeroed each time. */
typedef struct rmq_send_state {
    rmq_producer *producer;
    rmq_send_options options;
    rmq_message *message; /* for a batch, its envelope */
    bool is_batch;
    bool is_half;
    bool has_thrown;             /* an async call did, where it would mostly call back */
    struct rmq_auto_batch *load; /* what it carries, if it is no call of the application */
    size_t references;           /* the running thread, each attempt, and the delivery */

    rmq_thread *caller; /* NULL once Java's call has returned */
    rmq_thread *thread; /* the one that runs the send, up to the hand-off if it is async */
    int64_t timeout_ms;
    int64_t begin_ms;
    int64_t send_permits;
    int64_t byte_permits;

    rmq_step
        *after_call; /* optional: the Java method around the send, which ends the call itself */

    rmq_step *after_route;
    rmq_publish_info *found_info;
    rmq_publish_info *loop_info; /* the snapshot that retries select from; NULL for a fixed queue */
    rmq_queue own_queue;
    const rmq_queue *queue;
    int64_t tries; /* of the loop */
    int64_t try_begin_ms;
    rmq_reason retry_reason;
    rmq_error last_error;

    rmq_step *after_kernel;
    int64_t kernel_timeout_ms;
    int64_t kernel_begin_ms;
    rmq_endpoint *kernel_endpoint;
    bool wrote_header;
    bool strips_namespace; /* the latest attempt got far enough to take it off Java's message */
    int64_t async_failures;
    const rmq_broker *previous_broker; /* of the attempt before an async retry */

    rmq_result result;
    bool has_status; /* `result` holds a broker's answer */
    bool is_finished;
    bool owes_result;
    bool owes_return;
    bool is_delivering;
} rmq_send_state;

/* What sendKernelImpl fixes in the request. An async retry sends the same again. */
typedef struct rmq_request_facts {
    const rmq_broker *broker;
    int32_t queue_id;
    int32_t sys_flag;
    int64_t born_ms;
    bool hides_reconsume_counts;
} rmq_request_facts;

struct rmq_send {
    rmq_resource resource;
    rmq_send_state state;
    rmq_request_facts request;
    rmq_buffer topic;      /* with the namespace */
    rmq_buffer unique_key; /* the request's own UNIQ_KEY, or empty */
    rmq_buffer member_ids; /* of a batch */
    rmq_buffer result_text;
    rmq_buffer remark;
    rmq_task task;
    rmq_job delivery;
    rmq_waiter waiter;
    rmq_lookup lookup;
    struct rmq_auto_batch *batch; /* these two only while it is a member */
    rmq_link batch_link;
};

static inline rmq_runtime *rmq_send_runtime(const rmq_send *send) {
    return send->state.producer->runtime;
}

static inline const rmq_config *rmq_send_config(const rmq_send *send) {
    return send->state.producer->config;
}

static inline int64_t rmq_send_now_ms(const rmq_send *send) {
    return rmq_send_runtime(send)->now_ms;
}

/* Under a namespace sendKernelImpl clones an async message, and the clone of a batch is a plain
 * one. */
static inline bool rmq_send_travels_as_batch(const rmq_send *send) {
    return send->state.is_batch && (send->state.options.mode != RMQ_ASYNC ||
                                    !send->state.producer->instance->config->name_space[0]);
}

/* The UNIQ_KEY or, for a batch, those of its members. */
static inline const char *rmq_send_message_id(rmq_send *send) {
    return rmq_buffer_text(rmq_send_travels_as_batch(send) ? &send->member_ids : &send->unique_key);
}

/* Emits `event` as this send's. `broker` may be NULL. */
static inline void rmq_send_emit(const rmq_send *send, const rmq_broker *broker, rmq_event *event) {
    event->send = send->state.options.context;
    event->producer = send->state.producer;
    if (broker) {
        event->broker = broker->name;
        event->broker_key = broker->key;
    }
    rmq_emit(rmq_send_runtime(send), event);
}

/* A send that holds one reference, for its thread. NULL when memory runs out. */
rmq_send *rmq_send_create(rmq_producer *producer, const rmq_send_options *options);
void rmq_send_release(rmq_send *send);

/* Gives the caller `error` or, without one, the result. Only the first call counts. */
void rmq_send_finish(rmq_send *send, rmq_error error);

/* Java's call returns to the caller's thread. */
void rmq_send_return(rmq_send *send);

/* The method that `thread` runs has returned or thrown. A step; drops the thread's reference. */
void rmq_send_end_call(rmq_send *send, rmq_error error);

void rmq_send_decide_retry(const rmq_send *send, bool is_allowed, rmq_reason reason);
void rmq_send_report_fault(const rmq_send *send, const rmq_broker *broker, int64_t latency_ms,
                           rmq_reason reason, bool is_reachable);

/*
 * The public send calls. `batch_size` is 0 for a single message. `begin` runs inside the runtime,
 * unless the call is refused or its message cannot be prepared.
 */
rmq_status rmq_send_accept(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                           rmq_message *const *messages, size_t batch_size,
                           const rmq_send_options *options, void (*begin)(rmq_send *));

/* Builds the envelope and the members' ids, or returns what Java's batch() throws. */
rmq_error rmq_send_pack_batch(rmq_send *send, rmq_message *const *messages, size_t count);

/* Its two steps for a send that has its members already. `id` is the member's UNIQ_KEY, or null. */
rmq_error rmq_send_add_to_batch(rmq_send *send, const rmq_message *message, rmq_span id,
                                rmq_buffer *body);
rmq_error rmq_send_seal_batch(rmq_send *send, const rmq_message *first, rmq_span body);

/* MessageClientIDSetter.setUniqID, into `unique_key`. */
static inline void rmq_send_take_unique_key(rmq_send *send) {
    rmq_runtime *runtime = rmq_send_runtime(send);
    rmq_span own_key = rmq_message_find(send->state.message, RMQ_SPAN("UNIQ_KEY"));
    if (own_key.data) {
        rmq_buffer_put(&send->unique_key, own_key);
    } else {
        rmq_key_source_put_next(&runtime->keys, runtime->now_ms, &send->unique_key);
    }
}

/* Validators.checkMessage */
rmq_error rmq_send_check_message(const rmq_send *send);

void rmq_send_dispatch(rmq_send *send);

/* DefaultMQProducer.sendDirect */
void rmq_send_directly(rmq_send *send);

/* Sets `found_info`, which may be NULL or hold no queues. */
void rmq_send_find_route(rmq_send *send, rmq_step *then);

void rmq_send_run_loop(rmq_send *send);

/* One attempt at `queue`. For an async send it ends once the request has been handed over. */
void rmq_send_run_kernel(rmq_send *send, int64_t timeout_ms, rmq_step *then);
void rmq_send_end_kernel(rmq_send *send, rmq_error error);
void rmq_send_call_after_hook(rmq_send *send, rmq_error error, bool has_result);

#endif
