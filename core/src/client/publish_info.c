#include "client/publish_info.h"

#include "wire/codes.h"

static bool add_queues(rmq_publish_info *info, const char *topic, const rmq_broker *broker,
                       int64_t count) {
    if (!broker || count > RMQ_ROUTE_MAX_QUEUES - (int64_t)info->queue_count) {
        return false;
    }
    if (count <= 0) {
        return true;
    }
    rmq_queue *grown = rmq_grow(info->allocator, info->queues, &info->queue_capacity,
                                info->queue_count + (size_t)count, sizeof *grown);
    if (!grown) {
        return false;
    }
    info->queues = grown;
    for (int32_t id = 0; id < count; id++) {
        grown[info->queue_count++] = (rmq_queue){topic, broker->name, id};
    }
    return true;
}

/* An ordered topic's list ignores permissions, and whether the broker is there at all. */
static bool add_ordered_queues(rmq_publish_info *info, rmq_runtime *runtime, const char *topic,
                               rmq_span conf) {
    while (conf.size > 0) {
        rmq_span entry = rmq_span_split(&conf, ';');
        const rmq_broker *broker =
            rmq_broker_named(runtime->workspace, rmq_span_split(&entry, ':'));
        int64_t count;
        if (!rmq_span_to_int(entry, &count) || !add_queues(info, topic, broker, count)) {
            return false;
        }
    }
    return true;
}

static bool fill(rmq_publish_info *info, rmq_runtime *runtime, const char *topic,
                 const rmq_route *route) {
    rmq_span order_conf = rmq_span_of(route->order_conf);
    for (size_t i = 0; i < route->queues_count; i++) {
        const rmq_route_queues *queues = &route->queues[i];
        rmq_write_count entry = {rmq_broker_named(runtime->workspace, rmq_span_of(queues->broker)),
                                 queues->write_count, (queues->perm & RMQ_PERM_WRITE) != 0};
        bool is_offered = order_conf.size == 0 && entry.is_writable &&
                          rmq_route_has_master(route, queues->broker);
        if (!add_queues(info, topic, entry.broker, is_offered ? entry.count : 0)) {
            return false;
        }
        info->write_counts[info->write_count_size++] = entry;
    }
    return add_ordered_queues(info, runtime, topic, order_conf);
}

rmq_publish_info *rmq_publish_info_create(rmq_runtime *runtime, const char *topic,
                                          const rmq_route *route) {
    rmq_publish_info *info =
        rmq_new(&runtime->allocator, sizeof *info + route->queues_count * sizeof(rmq_write_count));
    if (!info) {
        return NULL;
    }
    info->allocator = &runtime->allocator;
    info->references = 1;
    if (!fill(info, runtime, topic, route)) {
        rmq_publish_info_release(info);
        return NULL;
    }
    return info;
}

void rmq_publish_info_release(rmq_publish_info *info) {
    if (info && --info->references == 0) {
        rmq_free(info->allocator, info->counter.slots);
        rmq_free(info->allocator, info->queues);
        rmq_free(info->allocator, info);
    }
}
