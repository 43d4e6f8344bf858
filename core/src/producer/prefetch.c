/* Asks the cache for what a send will read. Each step follows pointers that the last one fetched.
 */
#include "base/prefetch.h"
#include "producer/producer.h"
#include "remoting/channel.h"

enum { PRODUCER, ROUTE, BROKER, ENDPOINT, CHANNEL, SOCKET };

static void fetch_route(const rmq_producer *producer) {
    rmq_prefetch(producer->runtime, offsetof(rmq_runtime, options.ip));
    rmq_prefetch(&producer->instance->routes.brokers, 2 * sizeof(size_t));
    rmq_prefetch(producer->last_topic, sizeof(rmq_topic) + 1); /* its name follows it */
    rmq_prefetch(producer->last_info, offsetof(rmq_publish_info, queue_capacity));
    rmq_prefetch(producer->last_queue, 2 * sizeof(rmq_queue));
}

static void fetch_broker(const rmq_producer *producer, const rmq_thread *thread, size_t key) {
    rmq_prefetch(&producer->instance->routes.brokers[key], offsetof(rmq_broker_addresses, all));
    rmq_prefetch_item(producer->faults.faults, key, sizeof(rmq_fault));
    rmq_prefetch_item(producer->last_info->counter.slots, thread->number, sizeof(rmq_counter_slot));
    rmq_prefetch(producer->runtime->timers.earliest, sizeof(rmq_heap_timer));
    rmq_prefetch(&producer->instance->config, 1);
    rmq_prefetch(&producer->instance->remoting, offsetof(rmq_remoting, responses.scan_timer));
}

/* The key of the broker of the queue after the last one; SIZE_MAX when there is no telling. */
static size_t next_broker(const rmq_producer *producer) {
    const rmq_publish_info *info = producer->last_topic->info;
    if (!info || info != producer->last_info) {
        return SIZE_MAX;
    }
    size_t last = ((uintptr_t)producer->last_queue - (uintptr_t)info->queues) / sizeof(rmq_queue);
    size_t next = last + 1 < info->queue_count ? last + 1 : 0;
    return last < info->queue_count ? rmq_broker_of(&info->queues[next])->key : SIZE_MAX;
}

static const void *fetch_connection(const rmq_endpoint *master, unsigned step) {
    if (step == ENDPOINT || !master) {
        rmq_prefetch(master, sizeof *master);
    } else if (step == CHANNEL || !master->channel) {
        rmq_prefetch(master->channel, offsetof(rmq_channel, reader.partial.capacity));
    } else if (step == SOCKET) {
        return master->channel->socket;
    }
    return NULL;
}

const void *rmq_producer_prefetch(const rmq_producer *producer, const rmq_thread *thread,
                                  unsigned step) {
    if (step == PRODUCER || !producer->last_topic) {
        rmq_prefetch(producer, offsetof(rmq_producer, faults.order));
        return NULL;
    }
    if (step == ROUTE) {
        fetch_route(producer);
        rmq_prefetch(&thread->runtime,
                     offsetof(rmq_thread, executor) - offsetof(rmq_thread, runtime));
        return NULL;
    }
    const rmq_route_cache *routes = &producer->instance->routes;
    size_t key = next_broker(producer);
    if (key < routes->broker_capacity && step == BROKER) {
        fetch_broker(producer, thread, key);
        return NULL;
    }
    return key < routes->broker_capacity ? fetch_connection(routes->brokers[key].master, step)
                                         : NULL;
}
