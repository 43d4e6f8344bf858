/* One connection. It is freed when it is closed and its last reference is released. */
#ifndef RMQ_REMOTING_CHANNEL_H
#define RMQ_REMOTING_CHANNEL_H

#include "remoting/remoting.h"
#include "wire/frame_reader.h"

typedef enum rmq_channel_state {
    RMQ_CHANNEL_CONNECTING,
    RMQ_CHANNEL_ACTIVE,
    RMQ_CHANNEL_CLOSED
} rmq_channel_state;

struct rmq_channel {
    /* What each send reads comes first, to take few cache lines. */
    rmq_remoting *remoting;
    rmq_endpoint *endpoint;
    void *socket;
    rmq_channel_state state;
    bool has_backlog;
    size_t references;
    int64_t last_used_us;
    rmq_frame_reader reader;

    rmq_link link;
    rmq_list connect_waiters;
    rmq_timer timer; /* the connect timeout, and then the idle check */
    int64_t unflushed_oneways;
    uint32_t drains;        /* how often the host has made room again */
    uint32_t listed_number; /* its endpoint's `listed_count` when it entered the table, or 0 */
    bool has_connected;
    bool fails_pending;
    bool was_listed;        /* it was in the table when it closed */
    bool has_lost_wrapper;  /* closeChannel has taken it out of channelWrapperTables */
    rmq_channel *successor; /* a reference to the channel that a GO_AWAY put in its place */
    int64_t reconnected_ms; /* when it took such a place; 0 for never */
    bool is_failing;        /* `failure_job` is queued */
    rmq_job failure_job;
};

/*
 * A reference to the endpoint's channel, which starts to connect if there is none. It can be closed
 * already. NULL when memory runs out.
 */
rmq_channel *rmq_channel_to(rmq_remoting *remoting, rmq_endpoint *endpoint);

/* Connects anew in the place of `channel`, which stays open for the replies that it owes. */
void rmq_channel_replace(rmq_channel *channel);

static inline rmq_channel *rmq_channel_retain(rmq_channel *channel) {
    channel->references++;
    return channel;
}

void rmq_channel_release(rmq_channel *channel); /* takes NULL too */

static inline bool rmq_channel_is_active(const rmq_channel *channel) {
    return channel && channel->state == RMQ_CHANNEL_ACTIVE;
}

/* False when the host has no room for the bytes yet, or they are to fail on a closed channel. */
bool rmq_channel_write(rmq_channel *channel, rmq_span frame);

/* A local close, which fails the channel's pending requests. Harmless on a closed channel. */
void rmq_channel_close(rmq_channel *channel, rmq_reason reason);

/* The same, as a failed call does it: closeChannel(addr, channel). */
void rmq_channel_close_by_address(rmq_channel *channel, rmq_reason reason);

/* For the end of the runtime: ignores references. */
void rmq_channel_free(rmq_channel *channel);

#endif
