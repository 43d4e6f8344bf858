/* NettyRemotingClient.invokeImpl: a draining broker's code 1500 gets one resend, on a new channel.
 */
#include "remoting/call_steps.h"
#include "wire/codes.h"

enum { RECONNECT_INTERVAL_MS = 60000 };

static void pass_on_the_code(rmq_call *call, rmq_thread *thread) {
    rmq_frame reply;
    rmq_frame_init(&reply, RMQ_REPLY_GO_AWAY);
    rmq_call_settle(call, thread, RMQ_NO_ERROR, &reply);
}

/* 5.2.0 reads its stopwatch before it waits for the connect, and later releases after. */
static void charge_time_spent(rmq_call *call) {
    call->left_ms -= (call->remoting->runtime->now_us - call->connected_us) / 1000;
}

static void on_reconnected(rmq_waiter *waiter, rmq_wake how) {
    (void)how;
    rmq_call *call = RMQ_OWNER(waiter, rmq_call, dial.waiter);
    rmq_channel *fresh = call->dial.channel;
    call->dial.channel = NULL;
    bool blocks = rmq_call_release(call)->go_away == RMQ_GO_AWAY_BLOCKS;
    if (blocks ? rmq_channel_is_active(fresh) : fresh->has_connected) {
        call->first_channel = call->channel;
        call->channel = fresh;
        if (!blocks) {
            charge_time_spent(call);
        }
        rmq_call_transmit(call);
        return;
    }
    rmq_channel_release(fresh);
    call->is_redialling = false;
    if (blocks) {
        pass_on_the_code(call, call->writer);
    } else {
        rmq_call_settle(call, call->writer,
                        rmq_throw(RMQ_CONNECT_EXCEPTION, "the reconnect after GO_AWAY failed"),
                        NULL);
    }
}

/* The channel that its ChannelWrapper holds now. */
static rmq_channel *latest_of(rmq_channel *channel) {
    while (channel->successor) {
        channel = channel->successor;
    }
    return channel;
}

static bool is_reconnect_due(const rmq_call *call, const rmq_channel *latest) {
    if (rmq_call_release(call)->go_away > RMQ_GO_AWAY_RATIONED) {
        return latest == call->channel;
    }
    return latest->reconnected_ms == 0 ||
           rmq_call_now_ms(call) - latest->reconnected_ms > RECONNECT_INTERVAL_MS;
}

/* From 5.3.0 it listens to the connect of any channel that is not open, and so changes threads. */
static bool goes_by_listener(const rmq_call *call, const rmq_channel *fresh) {
    return rmq_call_release(call)->go_away == RMQ_GO_AWAY_BLOCKS
               ? fresh->state == RMQ_CHANNEL_CONNECTING
               : !rmq_channel_is_active(fresh);
}

static void resend(rmq_call *call, rmq_thread *thread, rmq_channel *fresh) {
    call->was_resent = true;
    call->is_redialling = true;
    call->writer = thread;
    call->dial.channel = fresh;
    if (rmq_call_release(call)->go_away == RMQ_GO_AWAY_BLOCKS) {
        charge_time_spent(call);
    }
    if (!goes_by_listener(call, fresh)) {
        on_reconnected(&call->dial.waiter, RMQ_WOKEN);
        return;
    }
    if (rmq_call_release(call)->go_away != RMQ_GO_AWAY_BLOCKS) {
        call->writer = call->remoting->event_loop;
        rmq_call_release_permit(call);
        rmq_thread_finish_task(thread);
    }
    rmq_wait_uninterruptibly(&call->dial.waiter, call->writer, &fresh->connect_waiters,
                             on_reconnected);
    if (fresh->state != RMQ_CHANNEL_CONNECTING) {
        rmq_waiter_wake(&call->dial.waiter, RMQ_WOKEN);
    }
}

/* A reply can wait for a thread until its channel has closed, and left channelWrapperTables. */
static bool can_resend(const rmq_call *call) {
    const rmq_channel *channel = call->channel;
    return !call->was_resent &&
           !(rmq_call_release(call)->stale_close ? channel->has_lost_wrapper : channel->was_listed);
}

void rmq_call_on_go_away(rmq_call *call, rmq_thread *thread, const rmq_frame *reply) {
    if (!can_resend(call) && rmq_call_release(call)->go_away == RMQ_GO_AWAY_RESENDS_ONCE) {
        rmq_call_settle(call, thread,
                        rmq_throw(RMQ_SEND_REQUEST_EXCEPTION, "the broker answered GO_AWAY twice"),
                        NULL);
        return;
    }
    if (!can_resend(call) || !thread) {
        rmq_call_settle(call, thread, RMQ_NO_ERROR, reply);
        return;
    }
    rmq_channel *latest = latest_of(call->channel);
    if (is_reconnect_due(call, latest)) {
        rmq_channel_replace(latest);
        latest = latest_of(latest);
    }
    call->opaque = rmq_next_opaque(call->remoting->runtime);
    if (latest == call->channel) {
        rmq_call_settle(call, thread, RMQ_NO_ERROR, reply);
    } else {
        resend(call, thread, rmq_channel_retain(latest));
    }
}
