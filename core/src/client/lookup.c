#include "client/lookup.h"

#include "wire/codes.h"

static void report_failure(const rmq_lookup *lookup, rmq_error error) {
    rmq_emit(lookup->thread->runtime, &(rmq_event){.kind = RMQ_EVENT_ROUTE_KEPT,
                                                   .reason = RMQ_REASON_LOOKUP_FAILED,
                                                   .topic = lookup->topic->name.data,
                                                   .error = &error});
}

static void compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    (void)text;
    const rmq_lookup *lookup = RMQ_OWNER(call, rmq_lookup, call);
    request->code = RMQ_REQUEST_ROUTE;
    rmq_frame_put(request, RMQ_SPAN("topic"),
                  lookup->default_queues > 0 ? rmq_default_topic(lookup->thread->runtime->release)
                                             : lookup->topic->name);
    rmq_call_encode(call, request);
}

static rmq_error take_reply(const rmq_lookup *lookup, const rmq_frame *reply) {
    if (reply->code != RMQ_REPLY_SUCCESS) {
        return rmq_client_error(reply->code, RMQ_NO_EXCEPTION, "the NameServer has no route");
    }
    if (!rmq_route_cache_update(lookup->cache, lookup->topic, reply->body,
                                lookup->default_queues)) {
        return rmq_refusal("the route could not be read");
    }
    return RMQ_NO_ERROR;
}

static void on_return(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    rmq_lookup *lookup = RMQ_OWNER(call, rmq_lookup, call);
    error = reply ? take_reply(lookup, reply) : error;
    if (error.exception) {
        report_failure(lookup, error);
    }
    rmq_lock_release(&lookup->cache->lock);
    if (rmq_is_remoting_exception(error.exception) &&
        lookup->thread->runtime->release->lookup_error_escapes) {
        error = (rmq_error){.exception = RMQ_ILLEGAL_STATE_EXCEPTION,
                            .cause = error.exception,
                            .text = "the route lookup failed"};
    } else if (error.exception != RMQ_OUT_OF_MEMORY_ERROR) {
        error = RMQ_NO_ERROR;
    }
    lookup->done(lookup, error);
}

static void on_lock(rmq_waiter *waiter, rmq_wake how) {
    static const rmq_call_handlers HANDLERS = {.compose = compose, .on_return = on_return};
    rmq_lookup *lookup = RMQ_OWNER(waiter, rmq_lookup, waiter);
    rmq_remoting *remoting = lookup->cache->remoting;
    if (how == RMQ_WOKEN) {
        rmq_call_sync(&lookup->call, &HANDLERS, remoting, lookup->thread, NULL,
                      remoting->config->api_timeout_ms);
        return;
    }
    report_failure(lookup, how == RMQ_WAIT_INTERRUPTED
                               ? rmq_interruption()
                               : rmq_refusal("another lookup held the lock"));
    lookup->done(lookup, RMQ_NO_ERROR);
}

void rmq_lookup_start(rmq_lookup *lookup) {
    rmq_lock_acquire(&lookup->cache->lock, &lookup->waiter, lookup->thread, RMQ_LOCK_TIMEOUT_MS,
                     on_lock);
}
