#include "remoting/call_steps.h"

/* From 5.2.0 a sync request takes an async permit and ends on the callback executor too. */
static bool has_callback(const rmq_call *call) {
    return call->mode == RMQ_ASYNC ||
           (call->mode == RMQ_SYNC && rmq_call_release(call)->sync_uses_async_path);
}

static rmq_semaphore *semaphore_of(const rmq_call *call) {
    if (call->mode == RMQ_ONEWAY) {
        return &call->remoting->oneway_permits;
    }
    return has_callback(call) ? &call->remoting->async_permits : NULL;
}

void rmq_call_encode(rmq_call *call, rmq_frame *request) {
    const rmq_hooks *hooks = &call->remoting->hooks;
    if (hooks->before_request && !call->skips_hook) {
        hooks->before_request(hooks->context, call->channel->endpoint->address, request);
    }
    rmq_frame_encode(request, &call->remoting->runtime->workspace->frame_out);
}

rmq_span rmq_call_request(rmq_call *call) {
    rmq_runtime *runtime = call->remoting->runtime;
    rmq_frame request;
    rmq_frame_init(&request, 0);
    request.header_type = call->remoting->header_type;
    request.version = runtime->release->wire_version;
    request.opaque = call->opaque;
    request.flag = call->mode == RMQ_ONEWAY ? RMQ_FLAG_ONEWAY : 0;
    rmq_buffer_clear(&runtime->workspace->frame_out);
    rmq_buffer_clear(&runtime->workspace->frame_text);
    call->handlers->compose(call, &request, &runtime->workspace->frame_text);
    bool failed = runtime->workspace->frame_out.failed || runtime->workspace->frame_text.failed ||
                  runtime->workspace->frame_out.size == 0;
    return failed ? (rmq_span){0} : rmq_buffer_span(&runtime->workspace->frame_out);
}

static bool list_request(rmq_call *call, int64_t timeout_ms) {
    call->listed_ms = rmq_call_now_ms(call);
    call->pending = rmq_responses_add(&call->remoting->responses, call->channel, call->opaque,
                                      timeout_ms, has_callback(call));
    if (call->pending) {
        call->pending->listener = call;
        call->pending->on_outcome = rmq_call_on_outcome;
    }
    return call->pending != NULL;
}

/* On success the permit, if any, has a new owner. */
static rmq_error write_request(rmq_call *call) {
    int64_t timeout_ms = call->left_ms - (rmq_call_now_ms(call) - call->permit_asked_ms);
    if (has_callback(call) && timeout_ms < 0) {
        return rmq_throw(RMQ_TIMEOUT_EXCEPTION, "the time ran out before the request was written");
    }
    rmq_span frame = rmq_call_request(call);
    if (!frame.data || (call->mode != RMQ_ONEWAY && !list_request(call, timeout_ms))) {
        return rmq_out_of_memory();
    }
    bool is_flushed = rmq_channel_write(call->channel, frame);
    if (call->mode == RMQ_ONEWAY) {
        call->channel->unflushed_oneways += !is_flushed;
        rmq_semaphore_release(semaphore_of(call), is_flushed);
    } else {
        call->pending->flushed_by = is_flushed ? 0 : call->channel->drains + 1;
    }
    if (call->handlers->on_written && rmq_channel_is_active(call->channel)) {
        call->handlers->on_written(call);
    }
    return RMQ_NO_ERROR;
}

static void on_permit(rmq_waiter *waiter, rmq_wake how) {
    rmq_call *call = RMQ_OWNER(waiter, rmq_call, dial.waiter);
    rmq_error error = rmq_interruption();
    if (how == RMQ_WOKEN) {
        error = write_request(call);
        if (error.exception && semaphore_of(call)) {
            rmq_semaphore_release(semaphore_of(call), 1);
        }
    } else if (how == RMQ_WAIT_TIMED_OUT) {
        error =
            rmq_throw(call->left_ms <= 0 ? RMQ_TOO_MUCH_REQUEST_EXCEPTION : RMQ_TIMEOUT_EXCEPTION,
                      "too many requests are in flight");
    }
    rmq_call_on_transmitted(call, error);
}

void rmq_call_transmit(rmq_call *call) {
    rmq_semaphore *semaphore = semaphore_of(call);
    call->permit_asked_ms = rmq_call_now_ms(call);
    if (semaphore) {
        rmq_semaphore_acquire(semaphore, 1, &call->dial.waiter, call->writer, call->left_ms,
                              on_permit);
    } else {
        on_permit(&call->dial.waiter, RMQ_WOKEN);
    }
}
