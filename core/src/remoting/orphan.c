/*
 * From 5.2.0 a sync request is a future, which goes on when its caller stops waiting: a GO_AWAY
 * still reconnects and sends it again. An orphan is the async call that carries it from there.
 */
#include "remoting/call_steps.h"

typedef struct orphan {
    rmq_link link;
    rmq_call call;
    size_t request_size;
    char request[];
} orphan;

static void compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    const orphan *self = RMQ_OWNER(call, orphan, call);
    if (rmq_frame_decode((rmq_span){self->request, self->request_size}, request, text)) {
        request->opaque = call->opaque;
        rmq_call_encode(call, request);
    }
}

static void on_callback(rmq_call *call, rmq_thread *thread, rmq_error error,
                        const rmq_frame *reply) {
    (void)call;
    (void)error;
    (void)reply;
    rmq_thread_finish_task(thread);
}

static void on_release(rmq_call *call) {
    orphan *self = RMQ_OWNER(call, orphan, call);
    rmq_list_remove(&call->remoting->orphans, &self->link);
    rmq_free(&call->remoting->runtime->allocator, self);
}

static rmq_channel *retained(rmq_channel *channel) {
    return channel ? rmq_channel_retain(channel) : NULL;
}

bool rmq_call_orphan(rmq_call *call) {
    static const rmq_call_handlers HANDLERS = {
        .compose = compose, .on_callback = on_callback, .on_release = on_release};
    call->skips_hook = true;
    rmq_span request = rmq_call_request(call);
    call->skips_hook = false;
    orphan *self = request.data
                       ? rmq_new(&call->remoting->runtime->allocator, sizeof *self + request.size)
                       : NULL;
    if (!self) {
        return false;
    }
    rmq_list_append(&call->remoting->orphans, &self->link);
    memcpy(self->request, request.data, self->request_size = request.size);
    self->call = (rmq_call){.handlers = &HANDLERS,
                            .remoting = call->remoting,
                            .mode = RMQ_ASYNC,
                            .opaque = call->opaque,
                            .holds = 1,
                            .has_returned = true,
                            .holds_permit = call->holds_permit,
                            .was_resent = call->was_resent,
                            .connected_us = call->connected_us,
                            .left_ms = call->left_ms,
                            .permit_asked_ms = call->permit_asked_ms,
                            .channel = retained(call->channel),
                            .pending = call->pending,
                            .writer = call->writer,
                            .dial = {.channel = call->dial.channel}};
    if (call->pending) {
        call->pending->listener = &self->call;
    } else {
        rmq_waiter_move(&call->dial.waiter, &self->call.dial.waiter);
    }
    call->holds_permit = false;
    call->pending = NULL;
    call->is_redialling = false;
    return true;
}
