/* sendKernelImpl: finds the address, finishes the request, runs the hooks and makes the attempt. */
#include "producer/attempt.h"
#include "wire/codes.h"
#include "wire/compression.h"

static rmq_send_context hook_context(rmq_send *send) {
    const rmq_send_state *state = &send->state;
    return (rmq_send_context){
        .group = state->producer->member.group.data,
        .broker_address = state->kernel_endpoint->address,
        .message = state->message,
        .message_id = rmq_send_message_id(send),
        .queue = {rmq_buffer_text(&send->topic), send->request.broker->name,
                  send->request.queue_id},
        .mode = state->options.mode,
    };
}

void rmq_send_call_after_hook(rmq_send *send, rmq_error error, bool has_result) {
    const rmq_hooks *hooks = &send->state.producer->hooks;
    if (hooks->after_send) {
        rmq_result result = send->state.result;
        rmq_send_context context = hook_context(send);
        result.error = error;
        context.result = has_result || error.exception ? &result : NULL;
        hooks->after_send(hooks->context, &context);
    }
}

void rmq_send_end_kernel(rmq_send *send, rmq_error error) {
    /* An async send that has failed already has left its exception in the hook's context. */
    bool has_failed = send->state.is_finished && !error.exception;
    rmq_send_call_after_hook(send, has_failed ? send->state.result.error : error,
                             send->state.options.mode == RMQ_SYNC);
    send->state.after_kernel(send, error);
}

static void announce_end(const rmq_send *send, rmq_error error) {
    rmq_attempt_announce_end(send, send->request.broker, send->state.kernel_begin_ms, error);
}

static void fail_before_hooks(rmq_send *send, rmq_error error) {
    announce_end(send, error);
    send->state.after_kernel(send, error);
}

static void on_return(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    rmq_send *send = rmq_attempt_of(call)->send;
    error = reply ? rmq_attempt_read_reply(rmq_attempt_of(call), reply) : error;
    if (call->mode == RMQ_SYNC) {
        rmq_attempt_release(call);
    } else {
        send->state.result =
            (rmq_result){.status = RMQ_SENT,
                         .message_id = rmq_send_message_id(send),
                         .offset_message_id = "",
                         .transaction_id = "",
                         .queue = {rmq_buffer_text(&send->topic), send->request.broker->name,
                                   send->request.queue_id}};
    }
    announce_end(send, error);
    rmq_send_end_kernel(send, error);
}

/* Boolean.parseBoolean */
static bool is_true(rmq_span text) {
    bool matches = text.size == 4;
    for (size_t i = 0; matches && i < text.size; i++) {
        matches = (text.data[i] | 0x20) == "true"[i];
    }
    return matches;
}

static int32_t sys_flag_of(const rmq_send *send) {
    const rmq_config *config = rmq_send_config(send);
    const rmq_message *message = send->state.message;
    bool is_prepared =
        send->state.is_half || is_true(rmq_message_find(message, RMQ_SPAN("TRAN_MSG")));
    int32_t flag = is_prepared ? RMQ_SYS_TRANSACTION_PREPARED : 0;
    if (!send->state.is_batch &&
        (int64_t)rmq_message_bytes(message).size >= config->compress_from_bytes) {
        flag |=
            RMQ_SYS_COMPRESSED |
            (config->release->has_compress_type ? rmq_compression_named(config->compress_type) : 0);
    }
    return flag;
}

/* False when memory runs out. */
static bool finish_request(rmq_send *send) {
    rmq_runtime *runtime = rmq_send_runtime(send);
    if (!send->state.is_batch && send->unique_key.size == 0) {
        rmq_send_take_unique_key(send);
    }
    send->request.sys_flag = sys_flag_of(send);
    send->request.born_ms = runtime->now_ms;
    /* Java moves a retry topic's counts from the message into its first header, and loses them. */
    send->request.hides_reconsume_counts =
        send->state.wrote_header &&
        rmq_span_starts_with(rmq_buffer_span(&send->topic), RMQ_SPAN(RMQ_RETRY_PREFIX));
    return !send->unique_key.failed && rmq_request_body(send).data;
}

/* False when the send is forbidden. */
static bool call_before_hooks(rmq_send *send) {
    const rmq_hooks *hooks = &send->state.producer->hooks;
    if (!hooks->is_forbidden && !hooks->before_send) {
        return true;
    }
    rmq_send_context context = hook_context(send);
    if (hooks->is_forbidden && hooks->is_forbidden(hooks->context, &context)) {
        return false;
    }
    if (hooks->before_send) {
        hooks->before_send(hooks->context, &context);
    }
    return true;
}

static void invoke(rmq_send *send) {
    static const rmq_call_handlers HANDLERS = {.compose = rmq_attempt_compose,
                                               .on_written = rmq_attempt_on_written,
                                               .on_return = on_return,
                                               .on_release = rmq_attempt_release};
    rmq_send_state *state = &send->state;
    rmq_attempt_plan plan = {
        .broker = send->request.broker,
        .endpoint = state->kernel_endpoint,
        .thread = state->thread,
        .timeout_ms = state->kernel_timeout_ms - (rmq_send_now_ms(send) - state->kernel_begin_ms),
        .is_in_kernel = true,
    };
    rmq_error error = rmq_throw(RMQ_TOO_MUCH_REQUEST_EXCEPTION, "sendKernelImpl call timeout");
    state->wrote_header = true;
    if (plan.timeout_ms >= 0) {
        plan.opaque = rmq_next_opaque(rmq_send_runtime(send));
        if (state->options.mode == RMQ_ASYNC) {
            rmq_attempt_start_async(send, &plan);
            return;
        }
        if (rmq_attempt_start(send, &plan, &HANDLERS)) {
            return;
        }
        error = rmq_out_of_memory();
    }
    announce_end(send, error);
    rmq_send_end_kernel(send, error);
}

static rmq_endpoint *master_of(const rmq_send *send) {
    return rmq_route_cache_master(&send->state.producer->instance->routes, send->request.broker);
}

static void send_to_master(rmq_send *send, rmq_error lookup_error) {
    rmq_send_state *state = &send->state;
    rmq_endpoint *master = master_of(send);
    if (lookup_error.exception || !master) {
        fail_before_hooks(send, lookup_error.exception
                                    ? lookup_error
                                    : rmq_refusal("the broker has no known address"));
        return;
    }
    state->strips_namespace = true;
    state->kernel_endpoint = rmq_endpoint_for_sends(&state->producer->instance->remoting, master,
                                                    rmq_send_config(send)->vip_channel);
    if (!state->kernel_endpoint || !finish_request(send)) {
        fail_before_hooks(send, rmq_out_of_memory());
    } else if (!call_before_hooks(send)) {
        fail_before_hooks(send, rmq_refusal("a hook forbade the send"));
    } else {
        invoke(send);
    }
}

void rmq_send_run_kernel(rmq_send *send, int64_t timeout_ms, rmq_step *then) {
    rmq_send_state *state = &send->state;
    state->after_kernel = then;
    state->kernel_timeout_ms = timeout_ms;
    state->kernel_begin_ms = rmq_send_now_ms(send);
    send->request.broker = rmq_broker_of(state->queue);
    send->request.queue_id = state->queue->id;
    rmq_attempt_announce_start(send, send->request.broker, send->request.queue_id, timeout_ms);
    if (master_of(send)) {
        send_to_master(send, RMQ_NO_ERROR);
    } else {
        rmq_send_find_route(send, send_to_master);
    }
}
