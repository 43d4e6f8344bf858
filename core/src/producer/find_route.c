/* A send asks a NameServer only when it has no queues. Failures never refresh a route. */
#include "producer/send.h"

static rmq_publish_info *view_of(const rmq_send *send) {
    return rmq_member_view(&send->state.producer->member, send->lookup.topic);
}

static void finish(rmq_lookup *lookup, rmq_error error) {
    rmq_send *send = RMQ_OWNER(lookup, rmq_send, lookup);
    rmq_publish_info *info = view_of(send);
    if (info) {
        info->references++;
        rmq_send_emit(send, NULL,
                      &(rmq_event){.kind = RMQ_EVENT_ROUTE_HELD,
                                   .topic = lookup->topic->name.data,
                                   .queues = info->queues,
                                   .queue_count = info->queue_count,
                                   .since_ms = lookup->topic->confirmed_ms});
    }
    rmq_publish_info_release(send->state.found_info);
    send->state.found_info = info;
    send->state.after_route(send, error);
}

static void after_own_lookup(rmq_lookup *lookup, rmq_error error) {
    const rmq_send *send = RMQ_OWNER(lookup, rmq_send, lookup);
    if (error.exception || view_of(send)) {
        finish(lookup, error);
        return;
    }
    /* Never seen: borrow the route of the default topic, whose brokers create topics on demand. */
    lookup->default_queues = rmq_send_config(send)->default_topic_queues;
    lookup->done = finish;
    rmq_lookup_start(lookup);
}

/* An attempt looks up its queue's. Only a oneway send gets this far with a queue of another topic.
 */
static rmq_span topic_to_find(const rmq_send *send) {
    const rmq_queue *queue = send->state.queue;
    if (!queue) {
        return rmq_buffer_span(&send->topic);
    }
    return queue->topic ? rmq_span_of(queue->topic) : rmq_buffer_span(&send->remark);
}

void rmq_send_find_route(rmq_send *send, rmq_step *then) {
    rmq_lookup *lookup = &send->lookup;
    send->state.after_route = then;
    lookup->cache = &send->state.producer->instance->routes;
    rmq_span name = topic_to_find(send);
    rmq_topic **last = &send->state.producer->last_topic;
    *last = *last && rmq_span_equals((*last)->name, name)
                ? *last
                : rmq_route_cache_topic(lookup->cache, name);
    lookup->topic = *last;
    if (lookup->topic && rmq_publish_info_is_usable(view_of(send))) {
        finish(lookup, RMQ_NO_ERROR);
    } else if (!lookup->topic ||
               !rmq_member_add_topic(&send->state.producer->member, lookup->cache, lookup->topic)) {
        then(send, rmq_out_of_memory());
    } else {
        lookup->thread = send->state.thread;
        lookup->default_queues = 0;
        lookup->done = after_own_lookup;
        rmq_lookup_start(lookup);
    }
}
