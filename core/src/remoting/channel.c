#include "remoting/channel.h"

static void emit(const rmq_channel *channel, rmq_event_kind kind, rmq_reason reason) {
    rmq_emit(channel->remoting->runtime,
             &(rmq_event){.kind = kind, .reason = reason, .address = channel->endpoint->address});
}

static void close_socket(rmq_channel *channel) {
    const rmq_host *host = &channel->remoting->runtime->options.host;
    if (channel->socket) {
        host->close(host->context, channel->socket);
        channel->socket = NULL;
    }
}

void rmq_channel_free(rmq_channel *channel) {
    close_socket(channel);
    rmq_list_remove(&channel->remoting->channels, &channel->link);
    rmq_buffer_free(&channel->reader.partial);
    rmq_free(&channel->remoting->runtime->allocator, channel);
}

void rmq_channel_release(rmq_channel *channel) {
    while (channel && --channel->references == 0) {
        rmq_channel *successor = channel->successor;
        rmq_channel_free(channel);
        channel = successor;
    }
}

static void wake_connect_waiters(rmq_channel *channel) {
    while (channel->connect_waiters.first) {
        rmq_waiter_wake(RMQ_OWNER(channel->connect_waiters.first, rmq_waiter, link), RMQ_WOKEN);
    }
}

/* A channel that was replaced or evicted is out of the table, where closeChannel cannot find it. */
static bool is_in_table(const rmq_channel *channel) {
    return channel->endpoint->channel == channel;
}

static void release_oneway_permits(rmq_channel *channel) {
    rmq_semaphore_release(&channel->remoting->oneway_permits, channel->unflushed_oneways);
    channel->unflushed_oneways = 0;
}

/* Netty fails requests on its own thread, so whoever closed or wrote goes on first. */
static void fail_requests(rmq_job *job) {
    rmq_channel *channel = RMQ_OWNER(job, rmq_channel, failure_job);
    channel->is_failing = false;
    release_oneway_permits(channel);
    if (channel->has_backlog) {
        channel->has_backlog = false;
        rmq_responses_fail_unflushed(&channel->remoting->responses, channel);
    }
    if (channel->fails_pending) {
        channel->fails_pending = false;
        channel->has_lost_wrapper |= channel->was_listed && !channel->endpoint->channel;
        rmq_responses_fail_channel(&channel->remoting->responses, channel);
    }
    rmq_channel_release(channel);
}

static void fail_requests_soon(rmq_channel *channel) {
    if (!channel->is_failing) {
        channel->is_failing = true;
        rmq_defer(channel->remoting->runtime, &rmq_channel_retain(channel)->failure_job,
                  fail_requests);
    }
}

static void end(rmq_channel *channel, rmq_reason reason, bool fails_pending) {
    rmq_runtime *runtime = channel->remoting->runtime;
    if (channel->state == RMQ_CHANNEL_CLOSED) {
        return;
    }
    channel->fails_pending = fails_pending && channel->state == RMQ_CHANNEL_ACTIVE;
    channel->state = RMQ_CHANNEL_CLOSED;
    channel->was_listed = is_in_table(channel);
    if (channel->was_listed) {
        channel->endpoint->channel = NULL;
        channel->endpoint->lists_failed_connect = !channel->has_connected;
    }
    rmq_timer_stop(runtime, &channel->timer);
    close_socket(channel);
    emit(channel, RMQ_EVENT_CHANNEL_CLOSED, reason);
    wake_connect_waiters(channel);
    fail_requests_soon(channel);
    channel->references--; /* the one for being open */
}

void rmq_channel_close(rmq_channel *channel, rmq_reason reason) {
    end(channel, reason, true);
}

static bool lists_another(const rmq_channel *channel) {
    const rmq_endpoint *endpoint = channel->endpoint;
    return endpoint->channel
               ? endpoint->channel != channel
               : endpoint->lists_failed_connect && endpoint->listed_count != channel->listed_number;
}

/* With its test the wrong way round, this drops a newer channel from the table and leaves it open.
 */
void rmq_channel_close_by_address(rmq_channel *channel, rmq_reason reason) {
    int evicts = channel->remoting->runtime->release->stale_close;
    rmq_endpoint *endpoint = channel->endpoint;
    if (evicts && lists_another(channel) && !channel->successor &&
        (evicts == RMQ_STALE_CLOSE_EVICTS || !channel->has_lost_wrapper)) {
        channel->has_lost_wrapper = true;
        endpoint->channel = NULL;
        endpoint->lists_failed_connect = false;
    }
    rmq_channel_close(channel, reason);
}

static void give_up_connecting(rmq_timer *timer) {
    rmq_channel_close(RMQ_OWNER(timer, rmq_channel, timer), RMQ_REASON_CONNECT_FAILED);
}

static rmq_channel *open_channel(rmq_remoting *remoting, rmq_endpoint *endpoint, bool is_listed) {
    rmq_runtime *runtime = remoting->runtime;
    const rmq_host *host = &runtime->options.host;
    rmq_channel *channel = rmq_new(&runtime->allocator, sizeof *channel);
    if (!channel) {
        return NULL;
    }
    channel->remoting = remoting;
    channel->endpoint = endpoint;
    channel->references = 2; /* the caller's, and one for being open */
    channel->reader.partial.allocator = &runtime->allocator;
    rmq_list_append(&remoting->channels, &channel->link);
    if (is_listed) {
        endpoint->channel = channel;
        channel->listed_number = ++endpoint->listed_count;
    }
    channel->socket =
        remoting->is_shut_down ? NULL : host->connect(host->context, channel, endpoint->address);
    if (channel->socket) {
        rmq_timer_start(runtime, &channel->timer,
                        rmq_after_ms(runtime, remoting->config->connect_timeout_ms),
                        give_up_connecting);
    } else {
        rmq_channel_close(channel, RMQ_REASON_CONNECT_FAILED);
    }
    return channel;
}

rmq_channel *rmq_channel_to(rmq_remoting *remoting, rmq_endpoint *endpoint) {
    return endpoint->channel ? rmq_channel_retain(endpoint->channel)
                             : open_channel(remoting, endpoint, true);
}

void rmq_channel_replace(rmq_channel *channel) {
    channel->successor = open_channel(channel->remoting, channel->endpoint, is_in_table(channel));
    if (channel->successor) {
        channel->successor->reconnected_ms = channel->remoting->runtime->now_ms;
    }
}

static void check_idle(rmq_timer *timer) {
    rmq_channel *channel = RMQ_OWNER(timer, rmq_channel, timer);
    rmq_runtime *runtime = channel->remoting->runtime;
    int64_t idle_at_us =
        channel->last_used_us + channel->remoting->config->max_idle_seconds * 1000000;
    if (runtime->now_us < idle_at_us) {
        rmq_timer_start(runtime, timer, idle_at_us, check_idle);
    } else if (is_in_table(channel)) {
        rmq_channel_close(channel, RMQ_REASON_IDLE);
    }
}

bool rmq_channel_write(rmq_channel *channel, rmq_span frame) {
    const rmq_runtime *runtime = channel->remoting->runtime;
    if (!rmq_channel_is_active(channel)) {
        channel->has_backlog = true;
        fail_requests_soon(channel);
        return false;
    }
    channel->last_used_us = runtime->now_us;
    bool is_flushed = runtime->options.host.write(runtime->options.host.context, channel->socket,
                                                  frame.data, frame.size);
    channel->has_backlog |= !is_flushed;
    return is_flushed;
}

void rmq_channel_connected(rmq_channel *channel, int64_t now_us) {
    rmq_remoting *remoting = channel->remoting;
    bool is_outermost = rmq_runtime_enter(remoting->runtime, now_us);
    channel->state = RMQ_CHANNEL_ACTIVE;
    channel->has_connected = true;
    channel->last_used_us = remoting->runtime->now_us;
    check_idle(&channel->timer);
    emit(channel, RMQ_EVENT_CHANNEL_OPENED, RMQ_REASON_NONE);
    wake_connect_waiters(channel);
    if (remoting->on_channel_active) {
        remoting->on_channel_active(remoting, channel->endpoint);
    }
    rmq_runtime_leave(remoting->runtime, is_outermost);
}

/* False if it is malformed. */
static bool take_frame(rmq_channel *channel, rmq_span bytes) {
    rmq_remoting *remoting = channel->remoting;
    rmq_workspace *workspace = remoting->runtime->workspace;
    rmq_frame frame;
    if (!rmq_frame_decoder_read(&workspace->replies, bytes, &frame, &workspace->unescaped)) {
        return false;
    }
    /* RemotingCommand's constructor takes an id, even for a frame that brings its own. */
    rmq_next_opaque(remoting->runtime);
    if (frame.flag & RMQ_FLAG_REPLY) {
        rmq_responses_receive(&remoting->responses, &frame, bytes);
    } else {
        remoting->on_request(channel, &frame, bytes);
    }
    return true;
}

void rmq_channel_received(rmq_channel *channel, int64_t now_us, const void *bytes, size_t size) {
    rmq_remoting *remoting = channel->remoting;
    bool is_outermost = rmq_runtime_enter(remoting->runtime, now_us);
    rmq_span input = {bytes, size};
    channel->last_used_us = remoting->runtime->now_us;
    while (rmq_channel_is_active(channel)) { /* a closed channel lasts until the jobs have run */
        rmq_span frame;
        rmq_read_result result = rmq_frame_reader_next(&channel->reader, &input, &frame);
        if (result == RMQ_READ_MORE) {
            break;
        }
        if (result == RMQ_READ_FAILED || !take_frame(channel, frame)) {
            rmq_channel_close(channel, RMQ_REASON_SOCKET_ERROR);
        }
    }
    rmq_runtime_leave(remoting->runtime, is_outermost);
}

void rmq_channel_drained(rmq_channel *channel, int64_t now_us) {
    rmq_runtime *runtime = channel->remoting->runtime;
    bool is_outermost = rmq_runtime_enter(runtime, now_us);
    channel->drains++;
    channel->has_backlog = false;
    release_oneway_permits(channel);
    rmq_runtime_leave(runtime, is_outermost);
}

void rmq_channel_closed(rmq_channel *channel, int64_t now_us, rmq_close_kind kind) {
    rmq_runtime *runtime = channel->remoting->runtime;
    bool is_outermost = rmq_runtime_enter(runtime, now_us);
    if (channel->state == RMQ_CHANNEL_CONNECTING) {
        rmq_channel_close(channel, RMQ_REASON_CONNECT_FAILED);
    } else { /* without NettyConnectManageHandler.channelInactive, requests wait out their time */
        bool is_error = kind == RMQ_CLOSED_BY_ERROR;
        bool is_noticed =
            is_in_table(channel) && (is_error || runtime->release->peer_close_fails_fast);
        channel->has_lost_wrapper |= is_noticed;
        end(channel, is_error ? RMQ_REASON_SOCKET_ERROR : RMQ_REASON_PEER_CLOSED, is_noticed);
    }
    rmq_runtime_leave(runtime, is_outermost);
}
