/* NettyRemotingClient: the connections, response table and permits of one client instance. */
#ifndef RMQ_REMOTING_REMOTING_H
#define RMQ_REMOTING_REMOTING_H

#include "release/config.h"
#include "remoting/response_table.h"
#include "runtime/executor.h"

enum { RMQ_LOCK_TIMEOUT_MS = 3000 };

/* An address, and its entry in the channel table. It lasts as long as the remoting client. */
typedef struct rmq_endpoint {
    rmq_channel *channel; /* connecting or active, else NULL */
    struct rmq_endpoint *vip;
    const char *address;       /* the workspace's */
    bool lists_failed_connect; /* Java's table still has such a channel, where this has NULL */
    uint32_t listed_count;     /* of the channels that the table has had */
    bool is_routed;            /* only while the route cache is being cleaned */
} rmq_endpoint;

typedef struct rmq_remoting {
    rmq_runtime *runtime;
    const rmq_config *config;
    rmq_header_type header_type;
    bool is_shut_down;
    rmq_hooks hooks;
    rmq_response_table responses;
    rmq_list channels;
    rmq_list orphans;  /* each one block, which begins with its link */
    rmq_list requests; /* likewise: the brokers' own, while they wait for a thread */
    rmq_semaphore async_permits;
    rmq_semaphore oneway_permits;
    rmq_executor callback_executor;
    rmq_thread *event_loop; /* stands for Netty's I/O thread, but never blocks it */

    rmq_endpoint **endpoints; /* by the key of their address; NULL for one never heard of */
    size_t endpoint_capacity;
    rmq_endpoint **name_servers;
    size_t name_server_count;
    rmq_endpoint *chosen_name_server;
    int32_t name_server_index;
    rmq_lock name_server_lock;

    void (*on_channel_active)(struct rmq_remoting *remoting, rmq_endpoint *endpoint); /* optional */
    /* A broker's own request, which was read from `bytes`. */
    void (*on_request)(rmq_channel *channel, const rmq_frame *request, rmq_span bytes);
} rmq_remoting;

/* `remoting` is zeroed, and `config` outlives it. Whatever the result, free it at the end. */
bool rmq_remoting_init(rmq_remoting *remoting, rmq_runtime *runtime, const rmq_config *config);
void rmq_remoting_start(rmq_remoting *remoting);

/* Closes every connection, which fails the requests that wait on them. */
void rmq_remoting_shutdown(rmq_remoting *remoting);
void rmq_remoting_free(rmq_remoting *remoting);

/* These two give NULL when memory runs out. */
rmq_endpoint *rmq_endpoint_at(rmq_remoting *remoting, rmq_span address);

/* Where sends go: the endpoint itself or, on the VIP channel, its port minus 2. */
rmq_endpoint *rmq_endpoint_for_sends(rmq_remoting *remoting, rmq_endpoint *endpoint, bool is_vip);

/* Netty's wheel timer has 100 ms ticks, and fires on the tick after the one that is due. */
static inline int64_t rmq_wheel_delay_ms(const rmq_release *release, int64_t delay_ms) {
    return release->scans_on_wheel_timer ? (delay_ms / 100 + 1) * 100 : delay_ms;
}

#endif
