/* DefaultMQProducerImpl.checkTransactionState: a broker asks what became of a half message. */
#include "client/broker_requests.h"
#include "release/validate.h"
#include "transaction/listener_call.h"

enum { ANSWER_TIMEOUT_MS = 3000 };

static void on_ended(rmq_listener_call *call) {
    rmq_thread_finish_task(call->state.thread);
}

static void drop(rmq_listener_call *call, rmq_reason reason) {
    rmq_emit(call->state.producer->runtime,
             &(rmq_event){.kind = RMQ_EVENT_CHECK_DROPPED,
                          .reason = reason,
                          .producer = call->state.producer,
                          .address = call->state.endpoint->address,
                          .message_id = call->state.message.message_id});
    on_ended(call);
    rmq_listener_call_release(call);
}

static void on_answer(rmq_listener_call *call, bool is_null) {
    if (is_null) { /* processTransactionState switches on it, and throws */
        drop(call, RMQ_REASON_NULL_ANSWER);
    } else {
        rmq_end_transaction(call, ANSWER_TIMEOUT_MS);
    }
}

static void ask_listener(rmq_job *job) {
    rmq_listener_call *call = RMQ_OWNER(job, rmq_listener_call, job);
    const rmq_producer *producer = call->state.producer;
    if (producer->check_executor.pool.is_shut_down &&
        !producer->runtime->release->has_check_pool_settings) {
        drop(call, RMQ_REASON_SHUTDOWN);
    } else {
        producer->listener.check(producer->listener.context, call, &call->state.message);
    }
}

static void run(rmq_task *task, rmq_thread *thread) {
    rmq_listener_call *call = RMQ_OWNER(task, rmq_listener_call, task);
    call->state.thread = thread;
    rmq_defer_promptly(thread->runtime, &call->job, ask_listener);
}

/* A NUL-terminated copy, in room that has been reserved. Null stays null. */
static rmq_span keep(rmq_buffer *texts, rmq_span text) {
    if (!text.data) {
        return text;
    }
    rmq_span copy = {texts->data + texts->size, text.size};
    rmq_buffer_put(texts, text);
    rmq_buffer_put_char(texts, '\0');
    return copy;
}

/* Java leaves out of its answer what it could not read as a number. */
static rmq_span keep_number(rmq_digits *digits, rmq_span text) {
    int64_t number;
    return rmq_span_to_int(text, &number) ? rmq_span_from_int(digits, number) : (rmq_span){0};
}

/* False when memory runs out. */
static bool copy_check(rmq_listener_call *call, const rmq_check *check) {
    enum { TERMINATORS = 16 };
    const rmq_frame *request = check->request;
    const rmq_record *record = &check->message;
    rmq_span *fields = call->state.fields;
    rmq_buffer *texts = &call->texts;
    rmq_span id = rmq_span_of(check->message_id);
    rmq_span keys = rmq_record_property(record, RMQ_SPAN("KEYS"));
    rmq_span topic = rmq_frame_get(request, RMQ_SPAN("topic"));
    rmq_span transaction_id = rmq_frame_get(request, RMQ_SPAN("transactionId"));
    rmq_span broker_name = rmq_frame_get(request, RMQ_SPAN("bname"));
    if (!rmq_buffer_reserve(texts, record->topic.size + record->body.size + id.size + keys.size +
                                       topic.size + transaction_id.size + broker_name.size +
                                       TERMINATORS)) {
        return false;
    }
    rmq_put_without_namespace(texts, call->state.producer->instance->config, record->topic);
    rmq_buffer_put_char(texts, '\0');
    fields[RMQ_END_TOPIC] = keep(texts, topic);
    fields[RMQ_END_MESSAGE_ID] = id = keep(texts, id);
    fields[RMQ_END_TRANSACTION_ID] = keep(texts, transaction_id);
    fields[RMQ_END_BROKER_NAME] = keep(texts, broker_name);
    fields[RMQ_END_QUEUE_OFFSET] =
        keep_number(&call->queue_offset, rmq_frame_get(request, RMQ_SPAN("tranStateTableOffset")));
    fields[RMQ_END_LOG_OFFSET] =
        keep_number(&call->log_offset, rmq_frame_get(request, RMQ_SPAN("commitLogOffset")));
    rmq_half_message *message = &call->state.message;
    message->topic = texts->data;
    message->message_id = id.data;
    message->transaction_id = rmq_record_property(record, RMQ_SPAN("UNIQ_KEY")).size ? id.data : "";
    message->keys = keys.data ? keep(texts, keys).data : "";
    message->body = keep(texts, record->body).data;
    message->body_size = record->body.size;
    return true;
}

static rmq_reason on_check(rmq_member *member, const rmq_check *check) {
    static const rmq_listener_role ROLE = {"checkLocalTransactionState Exception: ", on_answer,
                                           on_ended};
    rmq_producer *producer = RMQ_OWNER(member, rmq_producer, member);
    rmq_listener_call *call = rmq_listener_call_create(producer, &ROLE);
    if (!call) {
        return RMQ_REASON_OUT_OF_MEMORY;
    }
    call->state.endpoint = check->origin;
    call->state.broker = rmq_route_cache_broker_at(&producer->instance->routes, check->origin);
    bool is_copied = copy_check(call, check);
    if (is_copied && rmq_growing_executor_submit(&producer->check_executor, producer->runtime,
                                                 &call->task, run)) {
        return RMQ_REASON_NONE;
    }
    rmq_listener_call_release(call);
    return is_copied ? RMQ_REASON_EXECUTOR_FULL : RMQ_REASON_OUT_OF_MEMORY;
}

void rmq_producer_set_transaction_listener(rmq_producer *producer,
                                           const rmq_transaction_listener *listener) {
    const rmq_config *config = producer->config;
    producer->listener = *listener;
    producer->member.on_check = listener->check ? on_check : NULL;
    producer->check_executor.min_threads = (size_t)config->check_min_threads;
    producer->check_executor.max_threads = (size_t)config->check_max_threads;
    producer->check_executor.pool.queue_capacity = (size_t)config->check_queue_capacity;
}
