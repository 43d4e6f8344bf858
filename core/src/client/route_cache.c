#include "client/route_cache.h"

#include "base/java.h"
#include "wire/codes.h"

static const rmq_allocator *allocator_of(const rmq_route_cache *cache) {
    return &cache->remoting->runtime->allocator;
}

static void drop_old_node(const rmq_route_cache *cache, rmq_broker_addresses *known) {
    if (known->old_node) {
        rmq_free(allocator_of(cache), known->old_node->all);
        rmq_free(allocator_of(cache), known->old_node);
        known->old_node = NULL;
    }
}

/* Without memory a round goes by the later addresses. */
static void keep_old_node(rmq_java_table *names, void *broker) {
    rmq_route_cache *cache = RMQ_OWNER(names, rmq_route_cache, names);
    rmq_broker_addresses *known = &cache->brokers[((const rmq_broker *)broker)->key];
    size_t size = known->count * sizeof(rmq_endpoint *);
    rmq_broker_addresses *copy = rmq_new(allocator_of(cache), sizeof *copy);
    rmq_endpoint **all = copy && size ? rmq_new(allocator_of(cache), size) : NULL;
    drop_old_node(cache, known);
    if (!all) {
        rmq_free(allocator_of(cache), copy);
        return;
    }
    *copy = (rmq_broker_addresses){
        .master = known->master, .all = memcpy(all, known->all, size), .count = known->count};
    known->old_node = copy;
    known->old_node_number = ++cache->old_node_count;
}

void rmq_route_cache_free(rmq_route_cache *cache) {
    const rmq_allocator *allocator = allocator_of(cache);
    for (rmq_link *link; (link = rmq_list_take(&cache->topics));) {
        rmq_topic *topic = RMQ_OWNER(link, rmq_topic, link);
        rmq_shared_route_release(topic->known);
        rmq_publish_info_release(topic->info);
        rmq_free(allocator, topic);
    }
    for (size_t i = 0; i < cache->broker_capacity; i++) {
        drop_old_node(cache, &cache->brokers[i]);
        rmq_free(allocator, cache->brokers[i].all);
    }
    rmq_free(allocator, cache->brokers);
    rmq_free(allocator, cache->names.entries);
}

rmq_topic *rmq_route_cache_topic(rmq_route_cache *cache, rmq_span name) {
    for (rmq_link *link = cache->topics.first; link; link = link->next) {
        rmq_topic *known = RMQ_OWNER(link, rmq_topic, link);
        if (rmq_span_equals(known->name, name)) {
            return known;
        }
    }
    rmq_topic *topic = rmq_new(allocator_of(cache), sizeof *topic + name.size + 1);
    if (topic) {
        topic->name = (rmq_span){memcpy(topic + 1, name.data, name.size), name.size};
        rmq_list_append(&cache->topics, &topic->link);
    }
    return topic;
}

bool rmq_member_add_topic(rmq_member *member, const rmq_route_cache *cache, rmq_topic *topic) {
    return rmq_java_table_put(&member->topics, allocator_of(cache),
                              (rmq_hashed){rmq_java_hash(topic->name), topic});
}

static bool tell_members(const rmq_route_cache *cache, rmq_topic *topic) {
    for (rmq_link *link = cache->members.first; link; link = link->next) {
        if (!rmq_member_add_topic(RMQ_OWNER(link, rmq_member, link), cache, topic)) {
            return false;
        }
    }
    return true;
}

static bool learn_address(rmq_route_cache *cache, const rmq_route_address *address,
                          bool is_first_of_broker) {
    const rmq_broker *broker =
        rmq_broker_named(cache->remoting->runtime->workspace, rmq_span_of(address->broker));
    rmq_endpoint *endpoint = rmq_endpoint_at(cache->remoting, rmq_span_of(address->address));
    rmq_broker_addresses *brokers =
        broker && endpoint ? rmq_grow(allocator_of(cache), cache->brokers, &cache->broker_capacity,
                                      broker->key + 1, sizeof *brokers)
                           : NULL;
    if (!brokers) {
        return false;
    }
    cache->brokers = brokers;
    rmq_broker_addresses *known = &brokers[broker->key];
    if (is_first_of_broker) {
        known->is_gone = false;
        known->count = 0;
        known->master = NULL;
    }
    rmq_endpoint **all = rmq_grow(allocator_of(cache), known->all, &known->capacity,
                                  known->count + 1, sizeof(rmq_endpoint *));
    if (!all) {
        return false;
    }
    known->all = all;
    all[known->count++] = endpoint;
    known->master = address->id == RMQ_MASTER_ID ? endpoint : known->master;
    return true;
}

/* The broker of the address that has this place in the route's body. */
static bool learn_broker(rmq_route_cache *cache, const rmq_route *route, size_t position) {
    const rmq_route_address *first = route->addresses;
    const rmq_route_address *end = first + route->address_count;
    while (first->position != position) {
        first++;
    }
    const char *name = first->broker;
    while (first > route->addresses && strcmp(first[-1].broker, name) == 0) {
        first--;
    }
    for (const rmq_route_address *each = first; each < end && strcmp(each->broker, name) == 0;
         each++) {
        if (!learn_address(cache, each, each == first)) {
            return false;
        }
    }
    const rmq_broker *broker =
        rmq_broker_named(cache->remoting->runtime->workspace, rmq_span_of(name));
    return broker && rmq_java_table_put(&cache->names, allocator_of(cache),
                                        (rmq_hashed){broker->hash, (void *)broker});
}

static bool learn_addresses(rmq_route_cache *cache, const rmq_route *route) {
    rmq_workspace *workspace = cache->remoting->runtime->workspace;
    cache->names.on_copy = keep_old_node;
    for (size_t i = 0; i < route->address_count; i++) { /* brokers take their keys by name */
        if (!rmq_broker_named(workspace, rmq_span_of(route->addresses[i].broker))) {
            return false;
        }
    }
    for (size_t position = 0; position < route->address_count; position++) {
        if (!learn_broker(cache, route, position)) {
            return false;
        }
    }
    return true;
}

static bool publish(rmq_route_cache *cache, rmq_topic *topic, const rmq_route *route) {
    rmq_runtime *runtime = cache->remoting->runtime;
    rmq_publish_info *info = learn_addresses(cache, route) && tell_members(cache, topic)
                                 ? rmq_publish_info_create(runtime, topic->name.data, route)
                                 : NULL;
    if (!info) {
        return false;
    }
    rmq_publish_info_release(topic->info);
    topic->info = info;
    topic->told_producers = cache->producers_joined;
    rmq_emit(runtime, &(rmq_event){.kind = RMQ_EVENT_ROUTE_CHANGED,
                                   .topic = topic->name.data,
                                   .queues = info->queues,
                                   .queue_count = info->queue_count});
    return true;
}

static void keep(const rmq_route_cache *cache, const rmq_topic *topic) {
    rmq_emit(cache->remoting->runtime, &(rmq_event){.kind = RMQ_EVENT_ROUTE_KEPT,
                                                    .reason = RMQ_REASON_UNCHANGED,
                                                    .topic = topic->name.data});
}

bool rmq_route_cache_update(rmq_route_cache *cache, rmq_topic *topic, rmq_span body,
                            int64_t default_queues) {
    rmq_runtime *runtime = cache->remoting->runtime;
    rmq_shared_route *answer = rmq_shared_route_read(runtime->workspace, body, default_queues);
    if (!answer) {
        return false;
    }
    /* isNeedUpdateTopicRouteInfo: an unchanged route is published anew if any producer lacks it. */
    const rmq_link *newest = cache->members.last;
    bool is_needed =
        !rmq_publish_info_is_usable(topic->info) ||
        (newest && topic->told_producers <= RMQ_OWNER(newest, const rmq_member, link)->joined);
    if (!is_needed &&
        (answer == topic->known || rmq_route_equals(&answer->route, rmq_topic_route(topic)))) {
        keep(cache, topic);
    } else if (!publish(cache, topic, &answer->route)) {
        rmq_shared_route_release(answer);
        return false;
    }
    rmq_shared_route_release(topic->known);
    topic->known = answer;
    topic->confirmed_ms = runtime->now_ms;
    return true;
}

/* Each of these endpoints was made when its route came. */
static void mark_routed(const rmq_route_cache *cache, bool is_routed) {
    for (rmq_link *link = cache->topics.first; link; link = link->next) {
        const rmq_route *route = rmq_topic_route(RMQ_OWNER(link, rmq_topic, link));
        for (size_t i = 0; i < route->address_count; i++) {
            rmq_endpoint_at(cache->remoting, rmq_span_of(route->addresses[i].address))->is_routed =
                is_routed;
        }
    }
}

static void keep_routed_addresses(rmq_broker_addresses *known) {
    size_t kept = 0;
    rmq_endpoint *master = NULL;
    for (size_t i = 0; i < known->count; i++) {
        if (known->all[i]->is_routed) {
            master = known->all[i] == known->master ? known->master : master;
            known->all[kept++] = known->all[i];
        }
    }
    known->is_gone = kept == 0;
    if (!known->is_gone) {
        known->count = kept;
        known->master = master;
    }
}

void rmq_route_cache_clean(rmq_route_cache *cache) {
    mark_routed(cache, true);
    for (size_t i = cache->names.count; i-- > 0;) {
        const rmq_broker *broker = cache->names.entries[i].item;
        keep_routed_addresses(&cache->brokers[broker->key]);
        if (cache->brokers[broker->key].is_gone) {
            keep_old_node(&cache->names, (void *)broker);
            rmq_java_table_remove(&cache->names, broker);
        }
    }
    mark_routed(cache, false);
    rmq_java_table_presize(&cache->names);
}

const rmq_broker *rmq_route_cache_broker_at(const rmq_route_cache *cache,
                                            const rmq_endpoint *endpoint) {
    for (size_t at = 0; at < cache->names.count; at++) {
        const rmq_broker *broker = cache->names.entries[at].item;
        const rmq_broker_addresses *known = &cache->brokers[broker->key];
        for (size_t i = 0; i < known->count; i++) {
            if (known->all[i] == endpoint) {
                return broker;
            }
        }
    }
    return NULL;
}
