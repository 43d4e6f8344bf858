/* DefaultMQProducerImpl.sendMessageInTransaction: the half message, the listener, and the end. */
#include "release/validate.h"
#include "transaction/listener_call.h"
#include "wire/queries.h"

static rmq_span span_if_given(const char *text) {
    return rmq_span_of(text[0] ? text : NULL);
}

/* endTransaction. It looks the address up anew, and never takes the VIP channel. */
static void end(rmq_listener_call *call) {
    rmq_listener_state *state = &call->state;
    const rmq_result *result = &state->send->state.result;
    const char *id = result->offset_message_id[0] ? result->offset_message_id : result->message_id;
    int64_t log_offset;
    state->endpoint = rmq_route_cache_master(&state->producer->instance->routes, state->broker);
    if (!rmq_offset_id_read(rmq_span_of(id), NULL, &log_offset)) {
        rmq_end_transaction_fails(call,
                                  rmq_refusal("the broker's reply has no readable offset id"));
        return;
    }
    state->fields[RMQ_END_TOPIC] =
        rmq_buffer_span(state->send->state.strips_namespace ? &call->texts : &state->send->topic);
    state->fields[RMQ_END_QUEUE_OFFSET] =
        rmq_span_from_int(&call->queue_offset, result->queue_offset);
    state->fields[RMQ_END_LOG_OFFSET] = rmq_span_from_int(&call->log_offset, log_offset);
    state->fields[RMQ_END_MESSAGE_ID] = rmq_span_of(result->message_id);
    state->fields[RMQ_END_TRANSACTION_ID] = span_if_given(result->transaction_id);
    state->fields[RMQ_END_BROKER_NAME] = (rmq_span){state->broker->name, state->broker->name_size};
    rmq_end_transaction(call, state->producer->config->send_timeout_ms);
}

static void on_answer(rmq_listener_call *call, bool is_null) {
    (void)is_null;
    if (call->state.producer->runtime->release->ignores_local_answer) {
        call->state.answer = RMQ_UNKNOW;
    }
    end(call);
}

static void on_ended(rmq_listener_call *call) {
    rmq_send *send = call->state.send;
    send->state.result.offset_message_id = ""; /* TransactionSendResult is not given it */
    send->state.result.transaction_state = call->state.answer;
    rmq_send_end_call(send, RMQ_NO_ERROR);
}

static void execute(rmq_job *job) {
    rmq_listener_call *call = RMQ_OWNER(job, rmq_listener_call, job);
    const rmq_transaction_listener *listener = &call->state.producer->listener;
    listener->execute(listener->context, call, &call->state.message,
                      call->state.send->state.options.context);
}

/* NULL when memory runs out. */
static rmq_listener_call *call_for(rmq_send *send) {
    static const rmq_listener_role ROLE = {"executeLocalTransactionBranch exception: ", on_answer,
                                           on_ended};
    const rmq_message *message = send->state.message;
    rmq_listener_call *call = rmq_listener_call_create(send->state.producer, &ROLE);
    if (!call) {
        return NULL;
    }
    rmq_put_without_namespace(&call->texts, rmq_send_config(send), rmq_buffer_span(&send->topic));
    if (call->texts.failed) {
        rmq_listener_call_release(call);
        return NULL;
    }
    send->state.references++;
    call->state.send = send;
    call->state.thread = send->state.thread;
    call->state.broker = rmq_broker_of(&send->state.result.queue);
    call->state.message = (rmq_half_message){.topic = rmq_buffer_text(&call->texts),
                                             .message_id = send->state.result.message_id,
                                             .transaction_id = send->state.result.message_id,
                                             .keys = message->keys.data ? message->keys.data : "",
                                             .body = message->body->bytes,
                                             .body_size = message->body->size};
    return call;
}

static void fail(rmq_send *send, rmq_error error, rmq_error thrown) {
    const rmq_broker *broker = send->state.queue ? rmq_broker_of(send->state.queue) : NULL;
    rmq_send_emit(send, broker, &(rmq_event){.kind = RMQ_EVENT_HALF_ENDED, .error = &error});
    rmq_send_end_call(send, thrown);
}

static void after_half(rmq_send *send, rmq_error error) {
    rmq_listener_call *call = error.exception ? NULL : call_for(send);
    if (!call) {
        error = error.exception ? error : rmq_out_of_memory();
        bool is_caught = error.exception != RMQ_OUT_OF_MEMORY_ERROR;
        fail(send, error,
             is_caught ? rmq_client_error(RMQ_CODE_NONE, error.exception, error.text) : error);
        return;
    }
    rmq_send_status status = send->state.result.status;
    rmq_send_emit(send, call->state.broker,
                  &(rmq_event){.kind = RMQ_EVENT_HALF_ENDED, .status = status});
    if (status == RMQ_SEND_OK) {
        rmq_defer_promptly(rmq_send_runtime(send), &call->job, execute);
    } else {
        call->state.answer = RMQ_ROLLBACK_MESSAGE;
        end(call);
    }
}

/* ensureNotDelayedForTransactional, for which a delay of 0 is one too. */
static bool names_a_delay(const rmq_message *message) {
    static const char *const NAMES[] = {"DELAY", "TIMER_DELAY_MS", "TIMER_DELAY_SEC",
                                        "TIMER_DELIVER_MS"};
    bool is_named = false;
    for (size_t i = 0; i < RMQ_COUNT(NAMES); i++) {
        is_named |= rmq_message_property(message, NAMES[i]) != NULL;
    }
    return is_named;
}

static rmq_error check_call(const rmq_send *send) {
    if (!send->state.producer->listener.execute) {
        return rmq_refusal("the producer has no transaction listener");
    }
    if (rmq_send_runtime(send)->release->half_delay == RMQ_HALF_REFUSES_DELAY &&
        names_a_delay(send->state.message)) {
        return rmq_refusal("a transactional message cannot be delayed");
    }
    return rmq_send_check_message(send);
}

static void begin(rmq_send *send) {
    if (rmq_send_runtime(send)->release->half_lacks_namespace) {
        rmq_buffer_clear(&send->topic);
        rmq_buffer_put(&send->topic, send->state.message->topic);
    }
    rmq_error error = check_call(send);
    if (error.exception) {
        fail(send, error, error);
        return;
    }
    send->state.is_half = true;
    send->state.after_call = after_half;
    rmq_send_dispatch(send);
}

rmq_status rmq_producer_send_in_transaction(rmq_producer *producer, rmq_thread *thread,
                                            int64_t now_us, rmq_message *message,
                                            const rmq_send_options *options) {
    if (options->mode != RMQ_SYNC || options->timeout_ms || options->queue || options->selector) {
        return RMQ_ERR_UNSUPPORTED;
    }
    return message ? rmq_send_accept(producer, thread, now_us, &message, 0, options, begin)
                   : RMQ_ERR_ARGUMENT;
}
