/* One invokeSync, invokeAsync or invokeOneway, from getting a channel to the reply. */
#ifndef RMQ_REMOTING_CALL_H
#define RMQ_REMOTING_CALL_H

#include "remoting/dial.h"

typedef struct rmq_call rmq_call;

typedef struct rmq_call_handlers {
    /*
     * Sets the code, fields and body, and calls rmq_call_encode() while their text is alive.
     * `text` is an empty buffer to build in.
     */
    void (*compose)(rmq_call *call, rmq_frame *request, rmq_buffer *text);
    void (*on_written)(rmq_call *call); /* optional */
    /* The Java method returned or threw. A sync call has `reply`, and is not touched again. */
    void (*on_return)(rmq_call *call, rmq_error error, const rmq_frame *reply);
    /* Async: the InvokeCallback, on a thread that the handler must finish. */
    void (*on_callback)(rmq_call *call, rmq_thread *thread, rmq_error error,
                        const rmq_frame *reply);
    /* Async and oneway: the call is not touched again. */
    void (*on_release)(rmq_call *call);
} rmq_call_handlers;

struct rmq_call {
    /* Set by the caller, in a struct that was zeroed once. */
    const rmq_call_handlers *handlers;
    rmq_remoting *remoting;
    rmq_thread *thread;
    rmq_endpoint *endpoint; /* NULL: a NameServer */
    rmq_send_mode mode;
    int32_t opaque;
    int64_t timeout_ms;

    /* For the caller to read. */
    int64_t begin_ms;
    int64_t listed_ms;       /* when it entered the response table */
    bool failed_in_callback; /* on_return's error came through the InvokeCallback */
    bool failed_unwrapped;   /* that error arose outside the request's future */

    /* Its own state. */
    int holds;
    bool has_returned;
    bool holds_permit; /* of a reply whose callback is still running */
    bool skips_hook;
    bool was_displaced;
    bool was_resent;
    bool is_redialling; /* after a GO_AWAY, `dial.waiter` waits for a channel or a permit */
    int64_t connected_us;
    int64_t left_ms;
    int64_t permit_asked_ms;
    rmq_channel *channel;
    rmq_channel *first_channel; /* once a GO_AWAY has moved the call to another */
    rmq_pending *pending;
    rmq_thread *writer; /* the thread that carries the request to the wire */
    rmq_dial dial;
    rmq_waiter reply_waiter;
};

void rmq_call_start(rmq_call *call);

/* Starts a sync call with a fresh opaque. */
void rmq_call_sync(rmq_call *call, const rmq_call_handlers *handlers, rmq_remoting *remoting,
                   rmq_thread *thread, rmq_endpoint *endpoint, int64_t timeout_ms);

void rmq_call_encode(rmq_call *call, rmq_frame *request);

#endif
