/* The public send calls. */
#include "producer/send.h"
#include "release/validate.h"

static rmq_status check_call(const rmq_producer *producer, const rmq_thread *thread,
                             const rmq_send_options *options) {
    if (thread->runtime != producer->runtime || options->mode > RMQ_ONEWAY ||
        options->timeout_ms < 0 || options->timeout_ms > INT32_MAX ||
        (options->queue && (options->selector || !options->queue->broker))) {
        return RMQ_ERR_ARGUMENT;
    }
    if (options->mode == RMQ_ONEWAY && options->timeout_ms) {
        return RMQ_ERR_UNSUPPORTED;
    }
    return thread->is_in_call || producer->runtime->is_dying ? RMQ_ERR_BUSY : RMQ_OK;
}

/* A topic that is not the message's leaves the queue's NULL, and stays in `remark`. */
static rmq_error copy_queue(rmq_send *send, const rmq_queue *queue) {
    rmq_send_state *state = &send->state;
    const rmq_broker *broker =
        rmq_broker_named(rmq_send_runtime(send)->workspace, rmq_span_of(queue->broker));
    /* DefaultMQProducer forgets the namespace of a sync batch's queue. */
    bool adds_namespace = !state->is_batch || state->options.mode == RMQ_ASYNC;
    rmq_put_with_namespace(&send->remark, adds_namespace ? rmq_send_config(send) : NULL,
                           queue->topic ? rmq_span_of(queue->topic) : state->message->topic);
    if (!broker || send->remark.failed) {
        return rmq_out_of_memory();
    }
    bool is_same_topic =
        rmq_span_equals(rmq_buffer_span(&send->remark), rmq_buffer_span(&send->topic));
    state->own_queue =
        (rmq_queue){is_same_topic ? rmq_buffer_text(&send->topic) : NULL, broker->name, queue->id};
    state->queue = &state->own_queue;
    state->options.queue = NULL;
    return RMQ_NO_ERROR;
}

static rmq_error prepare(rmq_send *send, rmq_message *const *messages, size_t count) {
    rmq_send_state *state = &send->state;
    if (state->is_batch) {
        rmq_error error = rmq_send_pack_batch(send, messages, count);
        if (error.exception) {
            return error;
        }
    } else {
        state->message = rmq_message_retain(messages[0]);
    }
    rmq_put_with_namespace(&send->topic, rmq_send_config(send), state->message->topic);
    if (send->topic.failed) {
        return rmq_out_of_memory();
    }
    return state->options.queue ? copy_queue(send, state->options.queue) : RMQ_NO_ERROR;
}

rmq_status rmq_send_accept(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                           rmq_message *const *messages, size_t batch_size,
                           const rmq_send_options *options, void (*begin)(rmq_send *)) {
    rmq_status status = check_call(producer, thread, options);
    rmq_send *send = status == RMQ_OK ? rmq_send_create(producer, options) : NULL;
    if (!send) {
        return status == RMQ_OK ? RMQ_ERR_MEMORY : status;
    }
    bool is_outermost = rmq_runtime_enter(producer->runtime, now_us);
    thread->is_in_call = true;
    send->state.caller = thread;
    send->state.thread = thread;
    send->state.is_batch = batch_size > 0;
    send->state.timeout_ms =
        options->timeout_ms ? options->timeout_ms : producer->config->send_timeout_ms;
    rmq_error error = prepare(send, messages, batch_size);
    if (error.exception) {
        rmq_send_end_call(send, error);
    } else {
        begin(send);
    }
    rmq_runtime_leave(producer->runtime, is_outermost);
    return RMQ_OK;
}

rmq_status rmq_producer_send(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                             rmq_message *message, const rmq_send_options *options) {
    return message
               ? rmq_send_accept(producer, thread, now_us, &message, 0, options, rmq_send_dispatch)
               : RMQ_ERR_ARGUMENT;
}

rmq_status rmq_producer_send_batch(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                                   rmq_message *const *messages, size_t count,
                                   const rmq_send_options *options) {
    if (options->mode == RMQ_ONEWAY || options->selector ||
        (options->mode == RMQ_ASYNC && !producer->runtime->release->has_async_batch)) {
        return RMQ_ERR_UNSUPPORTED;
    }
    for (size_t i = 0; i < count; i++) {
        if (!messages[i]) {
            return RMQ_ERR_ARGUMENT;
        }
    }
    return count > 0 ? rmq_send_accept(producer, thread, now_us, messages, count, options,
                                       rmq_send_dispatch)
                     : RMQ_ERR_ARGUMENT;
}
