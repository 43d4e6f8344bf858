#include "remoting/dial.h"

#include "base/java.h"

static void try_next_name_server(rmq_dial *dial);

static void finish(rmq_dial *dial, rmq_channel *channel, rmq_error error) {
    if (dial->holds_lock) {
        dial->holds_lock = false;
        rmq_lock_release(&dial->remoting->name_server_lock);
    }
    dial->done(dial, channel, error);
}

static void fail_for_no_name_server(rmq_dial *dial) {
    finish(dial, NULL, rmq_throw(RMQ_CONNECT_EXCEPTION, "no NameServer could be reached"));
}

static void on_connect_settled(rmq_waiter *waiter, rmq_wake how) {
    (void)how;
    rmq_dial *dial = RMQ_OWNER(waiter, rmq_dial, waiter);
    if (dial->holds_lock && !rmq_channel_is_active(dial->channel)) {
        rmq_channel_release(dial->channel);
        try_next_name_server(dial);
    } else {
        finish(dial, dial->channel, RMQ_NO_ERROR);
    }
}

static void connect_to(rmq_dial *dial, rmq_endpoint *endpoint) {
    /* createChannel takes the table's lock, and that notices an interrupt. */
    if (!rmq_channel_is_active(endpoint->channel) && rmq_thread_take_interrupt(dial->thread)) {
        if (dial->holds_lock && dial->thread->runtime->release->name_server_dial_hides_interrupt) {
            fail_for_no_name_server(dial);
        } else {
            finish(dial, NULL, rmq_interruption());
        }
        return;
    }
    dial->channel = rmq_channel_to(dial->remoting, endpoint);
    if (!dial->channel) {
        finish(dial, NULL, rmq_out_of_memory());
    } else if (dial->blocks && dial->channel->state == RMQ_CHANNEL_CONNECTING) {
        rmq_wait_uninterruptibly(&dial->waiter, dial->thread, &dial->channel->connect_waiters,
                                 on_connect_settled);
    } else {
        on_connect_settled(&dial->waiter, RMQ_WOKEN);
    }
}

static void try_next_name_server(rmq_dial *dial) {
    rmq_remoting *remoting = dial->remoting;
    if (dial->name_servers_tried++ == remoting->name_server_count) {
        fail_for_no_name_server(dial);
        return;
    }
    remoting->name_server_index = rmq_java_increment(remoting->name_server_index) & INT32_MAX;
    remoting->chosen_name_server =
        remoting->name_servers[(size_t)remoting->name_server_index % remoting->name_server_count];
    connect_to(dial, remoting->chosen_name_server);
}

static bool has_live_name_server(const rmq_remoting *remoting) {
    return remoting->chosen_name_server &&
           rmq_channel_is_active(remoting->chosen_name_server->channel);
}

static void on_name_server_lock(rmq_waiter *waiter, rmq_wake how) {
    rmq_dial *dial = RMQ_OWNER(waiter, rmq_dial, waiter);
    dial->holds_lock = how == RMQ_WOKEN;
    if (how == RMQ_WAIT_INTERRUPTED) {
        finish(dial, NULL, rmq_interruption());
    } else if (how == RMQ_WAIT_TIMED_OUT) {
        fail_for_no_name_server(dial);
    } else if (has_live_name_server(dial->remoting)) {
        connect_to(dial, dial->remoting->chosen_name_server);
    } else {
        try_next_name_server(dial);
    }
}

/* Its lock is never held for long, but notices an interrupt. Without it, a failure ends the dial.
 */
static void try_one_name_server(rmq_dial *dial) {
    if (rmq_thread_take_interrupt(dial->thread)) {
        finish(dial, NULL, rmq_interruption());
    } else {
        try_next_name_server(dial);
    }
}

void rmq_dial_start(rmq_dial *dial, rmq_endpoint *endpoint) {
    rmq_remoting *remoting = dial->remoting;
    dial->name_servers_tried = 0;
    if (endpoint || has_live_name_server(remoting)) {
        connect_to(dial, endpoint ? endpoint : remoting->chosen_name_server);
    } else if (remoting->runtime->release->one_name_server_per_request) {
        try_one_name_server(dial);
    } else {
        rmq_lock_acquire(&remoting->name_server_lock, &dial->waiter, dial->thread,
                         RMQ_LOCK_TIMEOUT_MS, on_name_server_lock);
    }
}
