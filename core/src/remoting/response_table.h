/* Requests that wait for their reply, by opaque, and the scan that times out the async ones. */
#ifndef RMQ_REMOTING_RESPONSE_TABLE_H
#define RMQ_REMOTING_RESPONSE_TABLE_H

#include "runtime/executor.h"
#include "wire/frame.h"

struct rmq_remoting;

/* How a request ended: with a reply, or else with `failure`. */
typedef struct rmq_outcome {
    const rmq_frame *reply;
    rmq_exception failure; /* RMQ_NO_CALLBACK: another request took its opaque */
    bool holds_permit;     /* the listener must release it */
    rmq_thread *thread;    /* the callback thread, which the listener must finish; or NULL */
} rmq_outcome;

typedef struct rmq_pending {
    rmq_resource resource; /* in `in_use`, on loan from the workspace */
    struct rmq_pending *next_in_bucket;
    struct rmq_response_table *table;
    int32_t opaque;
    rmq_channel *channel;
    int64_t expires_ms;
    uint32_t flushed_by; /* the channel's count of drains from which its bytes have left */
    bool is_listed;
    bool is_displaced; /* kept only because its write can still fail */
    bool takes_a_turn; /* on the callback executor, even without a callback */
    bool has_callback; /* it holds an async permit, and ends on the callback executor */
    bool holds_permit;
    void (*on_outcome)(void *listener, const rmq_outcome *outcome);
    void *listener; /* NULL once nobody waits */
    rmq_task task;
    rmq_exception failure;
    const rmq_frame *reply;
    rmq_buffer saved_reply;
} rmq_pending;

typedef struct rmq_response_table {
    struct rmq_remoting *remoting;
    rmq_pending **buckets; /* `only_bucket`, until it matters in which order they are */
    rmq_pending *only_bucket;
    size_t bucket_count;
    size_t count;
    rmq_list in_use;
    rmq_timer scan_timer;
    int64_t first_scan_us;
} rmq_response_table;

void rmq_responses_init(rmq_response_table *table, struct rmq_remoting *remoting);
void rmq_responses_start(rmq_response_table *table);
void rmq_responses_free(rmq_response_table *table);

/*
 * Lists a request; the caller then sets its listener, who hears of one outcome. The table owns the
 * entry. NULL when memory runs out.
 */
rmq_pending *rmq_responses_add(rmq_response_table *table, rmq_channel *channel, int32_t opaque,
                               int64_t timeout_ms, bool has_callback);

/* Drops whichever request has this opaque. Its listener hears RMQ_NO_CALLBACK. */
void rmq_responses_forget(rmq_response_table *table, int32_t opaque);

/* The listener has stopped waiting. */
void rmq_responses_abandon(rmq_pending *pending);

/* `reply` was read from `bytes`. One that came too late is ignored. */
void rmq_responses_receive(rmq_response_table *table, const rmq_frame *reply, rmq_span bytes);

/* NettyRemotingAbstract.failFast */
void rmq_responses_fail_channel(rmq_response_table *table, const rmq_channel *channel);

/* The writes that a closed channel never flushed fail, in their order. */
void rmq_responses_fail_unflushed(rmq_response_table *table, const rmq_channel *channel);

#endif
