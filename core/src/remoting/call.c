#include "remoting/call_steps.h"
#include "wire/codes.h"

enum { MIN_CLOSING_WAIT_MS = 100 };

static rmq_error connect_failure(void) {
    return rmq_throw(RMQ_CONNECT_EXCEPTION, "the connect failed");
}

static void drop_channel(rmq_call *call) {
    rmq_channel_release(call->first_channel);
    rmq_channel_release(call->channel);
    call->first_channel = NULL;
    call->channel = NULL;
}

/* An async or oneway call is held by its caller's thread and by the request, in either order. */
static void drop_hold(rmq_call *call) {
    if (--call->holds == 0) {
        drop_channel(call);
        call->handlers->on_release(call);
    }
}

static void return_to_caller(rmq_call *call, rmq_error error) {
    call->has_returned = true;
    call->handlers->on_return(call, error, NULL);
    drop_hold(call);
}

/*
 * closeChannel begins with a lock, and swallows the interrupt that this reports. invokeSync knows
 * nothing of a resend, so it closes the channel that it began with.
 */
static void close_channel(rmq_call *call, rmq_reason reason) {
    if (call->channel && !rmq_thread_take_interrupt(call->thread)) {
        rmq_channel_close_by_address(call->first_channel ? call->first_channel : call->channel,
                                     reason);
    }
}

static bool closes_on_timeout(const rmq_call *call) {
    int64_t left_ms = call->timeout_ms - (call->connected_us / 1000 - call->begin_ms);
    bool was_short = left_ms <= MIN_CLOSING_WAIT_MS && left_ms <= call->timeout_ms / 4;
    return call->remoting->config->close_on_timeout &&
           !(was_short && rmq_call_release(call)->spares_short_waits);
}

static void stop_waiting(rmq_call *call) {
    if ((call->pending || call->is_redialling) && rmq_call_release(call)->sync_uses_async_path &&
        rmq_call_orphan(call)) {
        return;
    }
    if (call->pending) {
        rmq_responses_abandon(call->pending);
        call->pending = NULL;
    } else if (call->was_displaced) { /* invokeSyncImpl removes its opaque, whoever holds it now */
        rmq_responses_forget(&call->remoting->responses, call->opaque);
    }
    if (call->is_redialling) {
        call->is_redialling = false;
        rmq_call_release_permit(call);
        rmq_waiter_abandon(&call->dial.waiter);
        rmq_channel_release(call->dial.channel);
        rmq_thread_finish_task(call->writer);
    }
}

static void return_sync(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    stop_waiting(call);
    if (error.exception == RMQ_TIMEOUT_EXCEPTION && closes_on_timeout(call)) {
        close_channel(call, RMQ_REASON_TIMEOUT);
    } else if (error.exception == RMQ_SEND_REQUEST_EXCEPTION) {
        close_channel(call, RMQ_REASON_SOCKET_ERROR);
    } else if (error.exception == RMQ_CONNECT_EXCEPTION &&
               rmq_call_release(call)->connects_without_blocking) {
        close_channel(call,
                      RMQ_REASON_CONNECT_FAILED); /* only these releases have a channel here */
    }
    drop_channel(call);
    call->handlers->on_return(call, error, reply);
}

/* invokeSyncImpl turns whatever fails its future into a failed write. */
static rmq_error as_sync_error(const rmq_call *call, rmq_error error) {
    if (error.exception && error.exception != RMQ_OUT_OF_MEMORY_ERROR &&
        rmq_call_release(call)->sync_uses_async_path) {
        return (rmq_error){
            .exception = RMQ_SEND_REQUEST_EXCEPTION, .cause = error.exception, .text = error.text};
    }
    return error;
}

static void on_wait_ended(rmq_waiter *waiter, rmq_wake how) {
    rmq_call *call = RMQ_OWNER(waiter, rmq_call, reply_waiter);
    return_sync(call,
                how == RMQ_WAIT_INTERRUPTED
                    ? rmq_interruption()
                    : rmq_throw(RMQ_TIMEOUT_EXCEPTION, "no reply came in time"),
                NULL);
}

/* 5.2.0 runs its hooks beneath the resend, so they see a GO_AWAY as well. */
static bool hooks_every_reply(const rmq_call *call) {
    return rmq_call_release(call)->go_away == RMQ_GO_AWAY_BLOCKS;
}

static void call_reply_hook(const rmq_call *call, const rmq_frame *reply) {
    const rmq_hooks *hooks = &call->remoting->hooks;
    if (hooks->after_reply) {
        hooks->after_reply(hooks->context, call->channel->endpoint->address, reply);
    }
}

static bool awaits_reply(const rmq_call *call) {
    const rmq_timer *timer = &call->reply_waiter.timer;
    return rmq_heap_is_armed(&timer->node) &&
           !(timer->overshot && call->remoting->runtime->options.overshoot_takes_no_reply);
}

void rmq_call_settle(rmq_call *call, rmq_thread *thread, rmq_error error, const rmq_frame *reply) {
    rmq_call_release_permit(call);
    if (reply && !hooks_every_reply(call) &&
        (call->mode == RMQ_SYNC || rmq_call_release(call)->sync_uses_async_path)) {
        call_reply_hook(call, reply);
    }
    if (call->mode == RMQ_ASYNC) {
        call->handlers->on_callback(call, thread ? thread : call->remoting->event_loop, error,
                                    reply);
        drop_hold(call);
        return;
    }
    if (thread) {
        rmq_thread_finish_task(thread);
    }
    /* A caller whose wait is over, or whose entry was displaced, is left to time out. */
    if (awaits_reply(call) && error.exception != RMQ_NO_CALLBACK) {
        rmq_waiter_cancel(&call->reply_waiter);
        return_sync(call, as_sync_error(call, error), reply);
    }
}

void rmq_call_on_outcome(void *listener, const rmq_outcome *outcome) {
    static const char *const TEXTS[] = {
        [RMQ_TIMEOUT_EXCEPTION] = "no reply came in time",
        [RMQ_SEND_REQUEST_EXCEPTION] = "the connection closed while the request waited",
        [RMQ_OUT_OF_MEMORY_ERROR] = "out of memory",
        [RMQ_NO_CALLBACK] = "a later request took the same opaque",
    };
    rmq_call *call = listener;
    call->pending = NULL;
    call->holds_permit = outcome->holds_permit;
    call->was_displaced = outcome->failure == RMQ_NO_CALLBACK;
    if (outcome->reply && hooks_every_reply(call)) {
        call_reply_hook(call, outcome->reply);
    }
    if (outcome->reply && outcome->reply->code == RMQ_REPLY_GO_AWAY &&
        rmq_call_release(call)->go_away) {
        rmq_call_on_go_away(call, outcome->thread, outcome->reply);
    } else {
        rmq_call_settle(call, outcome->thread, rmq_throw(outcome->failure, TEXTS[outcome->failure]),
                        outcome->reply);
    }
}

static void after_resend(rmq_call *call, rmq_error error) {
    call->is_redialling = false;
    if (error.exception) {
        /* This is still the GO_AWAY's callback, which keeps its permit through any retries. */
        if (call->holds_permit && call->writer->executor) {
            call->holds_permit = false;
            call->writer->owed_permit = &call->remoting->async_permits;
        }
        rmq_call_settle(call, call->writer, error, NULL);
    } else {
        rmq_call_release_permit(call);
        rmq_thread_finish_task(call->writer);
    }
}

static void after_oneway_write(rmq_call *call, rmq_error error) {
    if (!call->has_returned) {
        return_to_caller(call, error);
    }
    drop_hold(call);
}

static void after_async_write(rmq_call *call, rmq_error error) {
    if (call->has_returned) {
        if (error.exception) {
            rmq_call_settle(call, NULL, error, NULL);
        }
        return;
    }
    call->holds -= error.exception != RMQ_NO_EXCEPTION;
    call->failed_in_callback = rmq_call_release(call)->sync_uses_async_path;
    return_to_caller(call, error);
}

void rmq_call_on_transmitted(rmq_call *call, rmq_error error) {
    if (call->was_resent) {
        after_resend(call, error);
    } else if (call->mode == RMQ_ONEWAY) {
        after_oneway_write(call, error);
    } else if (call->mode == RMQ_ASYNC) {
        after_async_write(call, error);
    } else if (error.exception) {
        return_sync(call, as_sync_error(call, error), NULL);
    } else {
        rmq_wait(&call->reply_waiter, call->thread, call->left_ms, on_wait_ended);
    }
}

static void fail_before_transmit(rmq_call *call, rmq_error error) {
    if (call->mode == RMQ_SYNC) {
        return_sync(call, error, NULL);
    } else if (!call->has_returned) {
        call->holds--;
        return_to_caller(call, error);
    } else if (call->mode == RMQ_ASYNC) {
        call->failed_unwrapped = true;
        rmq_call_settle(call, NULL, error, NULL);
    } else {
        drop_hold(call);
    }
}

static void fail_late_async(rmq_call *call) {
    rmq_error error = rmq_throw(RMQ_TOO_MUCH_REQUEST_EXCEPTION, "no time was left for the request");
    bool goes_on = call->has_returned && rmq_call_release(call)->late_connect_fails_twice;
    call->holds += goes_on;
    fail_before_transmit(call, error);
    if (goes_on) { /* NettyRemotingClient.invokeAsync lacks a return after reporting this */
        call->failed_unwrapped = false;
        rmq_call_transmit(call);
    }
}

static void use_channel(rmq_call *call) {
    call->connected_us = call->remoting->runtime->now_us;
    call->left_ms =
        call->timeout_ms - (call->mode == RMQ_ONEWAY ? 0 : rmq_call_now_ms(call) - call->begin_ms);
    if (!rmq_channel_is_active(call->channel)) {
        fail_before_transmit(call, connect_failure());
    } else if (call->mode == RMQ_SYNC &&
               call->left_ms < (rmq_call_release(call)->spares_short_waits ? 1 : 0)) {
        fail_before_transmit(call,
                             rmq_throw(RMQ_TIMEOUT_EXCEPTION, "no time was left for the request"));
    } else if (call->mode == RMQ_ASYNC && call->left_ms < 0) {
        fail_late_async(call);
    } else {
        rmq_call_transmit(call);
    }
}

static void use_channel_on_event_loop(rmq_waiter *waiter, rmq_wake how) {
    (void)how;
    rmq_call *call = RMQ_OWNER(waiter, rmq_call, dial.waiter);
    if (call->channel->has_connected && !rmq_channel_is_active(call->channel)) {
        rmq_channel_close_by_address(call->channel, RMQ_REASON_SOCKET_ERROR);
    }
    use_channel(call);
}

static void on_dialled(rmq_dial *dial, rmq_channel *channel, rmq_error error) {
    rmq_call *call = RMQ_OWNER(dial, rmq_call, dial);
    call->channel = channel;
    if (!channel) {
        fail_before_transmit(call, error);
    } else if (dial->blocks) {
        use_channel(call);
    } else {
        call->writer = call->remoting->event_loop;
        rmq_wait_uninterruptibly(&dial->waiter, call->writer, &channel->connect_waiters,
                                 use_channel_on_event_loop);
        if (channel->state != RMQ_CHANNEL_CONNECTING) {
            rmq_waiter_wake(&dial->waiter, RMQ_WOKEN);
        }
        return_to_caller(call, RMQ_NO_ERROR);
    }
}

void rmq_call_start(rmq_call *call) {
    call->begin_ms = rmq_call_now_ms(call);
    call->listed_ms = call->begin_ms;
    call->failed_in_callback = false;
    call->failed_unwrapped = false;
    call->holds = 2;
    call->has_returned = false;
    call->was_resent = false;
    call->was_displaced = false;
    call->writer = call->thread;
    call->dial.remoting = call->remoting;
    call->dial.thread = call->thread;
    call->dial.blocks =
        call->mode == RMQ_SYNC || !rmq_call_release(call)->connects_without_blocking;
    call->dial.done = on_dialled;
    rmq_dial_start(&call->dial, call->endpoint);
}

void rmq_call_sync(rmq_call *call, const rmq_call_handlers *handlers, rmq_remoting *remoting,
                   rmq_thread *thread, rmq_endpoint *endpoint, int64_t timeout_ms) {
    call->handlers = handlers;
    call->remoting = remoting;
    call->thread = thread;
    call->endpoint = endpoint;
    call->mode = RMQ_SYNC;
    call->opaque = rmq_next_opaque(remoting->runtime);
    call->timeout_ms = timeout_ms;
    rmq_call_start(call);
}
