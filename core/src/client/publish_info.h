/* TopicPublishInfo: the queues that one version of a route offers. Sends in flight keep theirs. */
#ifndef RMQ_CLIENT_PUBLISH_INFO_H
#define RMQ_CLIENT_PUBLISH_INFO_H

#include "runtime/counter.h"
#include "wire/route.h"

typedef struct rmq_write_count {
    const rmq_broker *broker;
    int32_t count;
    bool is_writable;
} rmq_write_count;

typedef struct rmq_publish_info {
    const rmq_allocator *allocator;
    size_t references;
    rmq_thread_counter counter;
    rmq_queue *queues;
    size_t queue_count;
    size_t queue_capacity;
    size_t write_count_size;
    rmq_write_count write_counts[]; /* for every broker of the route, usable or not */
} rmq_publish_info;

/* `topic` must outlive it. NULL when memory runs out or the route is malformed. */
rmq_publish_info *rmq_publish_info_create(rmq_runtime *runtime, const char *topic,
                                          const rmq_route *route);
void rmq_publish_info_release(rmq_publish_info *info); /* takes NULL too */

static inline bool rmq_publish_info_is_usable(const rmq_publish_info *info) {
    return info && info->queue_count > 0;
}

#endif
