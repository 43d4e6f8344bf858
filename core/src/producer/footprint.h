/*
 * Where a producer's last send went in memory. Among a thousand producers, those objects have left
 * the cache by its next send, and following their pointers would wait for them one by one.
 */
#ifndef RMQ_PRODUCER_FOOTPRINT_H
#define RMQ_PRODUCER_FOOTPRINT_H

#include "base/prefetch.h"
#include "client/instance.h"
#include "producer/fault_table.h"
#include "remoting/channel.h"

/* Any of these may be stale. They are only prefetched. */
typedef struct rmq_footprint {
    const rmq_link *first_topic; /* where the search for `topic` starts */
    const rmq_topic *topic;
    const rmq_publish_info *info;
    const rmq_counter_slot *counters;
    const rmq_queue *queue;
    const rmq_fault *fault;
    const rmq_broker_addresses *addresses;
    const rmq_endpoint *endpoint;
    const rmq_channel *channel;
    const void *socket;
} rmq_footprint;

/* A few runtimes stay in the cache together, and prefetching would only cost them time. */
static inline bool rmq_footprint_is_useful(const rmq_workspace *workspace) {
    enum { FEW_RUNTIMES = 16 };
    return workspace->references > FEW_RUNTIMES;
}

static inline void rmq_footprint_fetch(const rmq_footprint *last, const rmq_instance *instance) {
    if (!last->channel) {
        return;
    }
    rmq_prefetch(&instance->routes, sizeof instance->routes);
    rmq_prefetch(&instance->remoting, offsetof(rmq_remoting, responses.scratch));
    rmq_prefetch(last->first_topic, sizeof *last->topic);
    rmq_prefetch(last->topic, sizeof *last->topic + 1); /* its name follows it */
    rmq_prefetch(last->info, sizeof *last->info);
    rmq_prefetch(last->counters, 1);
    /* The next send takes the next queue, which may be that of the next broker. */
    rmq_prefetch(last->queue, 2 * sizeof *last->queue);
    rmq_prefetch(last->fault, 2 * sizeof *last->fault);
    rmq_prefetch(last->addresses, 2 * sizeof *last->addresses);
    rmq_prefetch(last->endpoint, 1);
    rmq_prefetch(last->channel, sizeof *last->channel);
    rmq_prefetch(last->socket, 1);
}

#endif
