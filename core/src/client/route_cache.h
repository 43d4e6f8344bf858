/* What a client instance knows of topics and broker addresses. It changes only under `lock`. */
#ifndef RMQ_CLIENT_ROUTE_CACHE_H
#define RMQ_CLIENT_ROUTE_CACHE_H

#include "base/java_table.h"
#include "client/publish_info.h"
#include "client/shared_route.h"
#include "remoting/remoting.h"

typedef struct rmq_topic {
    rmq_link link;
    rmq_span name;           /* NUL-terminated */
    rmq_shared_route *known; /* the latest answer; NULL until a route has come */
    rmq_publish_info *info;  /* likewise */
    uint32_t told_producers; /* those who joined before this count have been given `info` */
    int64_t confirmed_ms;
} rmq_topic;

typedef struct rmq_broker_addresses {
    rmq_endpoint *master;
    bool is_gone;       /* the rest stays as it was, for a round that is about to reach it */
    rmq_endpoint **all; /* by broker id */
    size_t count;
    size_t capacity;
    /* Optional: what Java's node held when it was last copied or removed, which a round may read.
     */
    struct rmq_broker_addresses *old_node;
    uint64_t old_node_number;
} rmq_broker_addresses;

struct rmq_check;

/* A producer's place in its instance. */
typedef struct rmq_member {
    rmq_link link;
    rmq_span group;
    uint32_t joined;       /* how many had joined before it */
    rmq_java_table topics; /* those it has asked for or been told of; its owner frees them */
    /* Optional. Takes a broker's check, or says why it is dropped. */
    rmq_reason (*on_check)(struct rmq_member *member, const struct rmq_check *check);
} rmq_member;

typedef struct rmq_route_cache {
    rmq_remoting *remoting;
    rmq_lock lock;
    rmq_list members;
    rmq_list topics;
    rmq_broker_addresses *brokers; /* by broker key */
    size_t broker_capacity;
    rmq_java_table names; /* the brokers that have an address */
    uint64_t old_node_count;
    uint32_t producers_joined;
} rmq_route_cache;

static inline const rmq_route *rmq_topic_route(const rmq_topic *topic) {
    static const rmq_route NONE;
    return topic->known ? &topic->known->route : &NONE;
}

void rmq_route_cache_free(rmq_route_cache *cache);

/* Adds the topic if it is new. NULL when memory runs out. */
rmq_topic *rmq_route_cache_topic(rmq_route_cache *cache, rmq_span name);

/* The poll covers the topics of every member. False when memory runs out. */
bool rmq_member_add_topic(rmq_member *member, const rmq_route_cache *cache, rmq_topic *topic);

/*
 * Takes a NameServer's answer. `default_queues` is 0, or the most queues a broker may have when
 * the route is that of the default topic. False when it is malformed or memory runs out.
 */
bool rmq_route_cache_update(rmq_route_cache *cache, rmq_topic *topic, rmq_span body,
                            int64_t default_queues);

/* findBrokerAddressInPublish; NULL when unknown. */
static inline rmq_endpoint *rmq_route_cache_master(const rmq_route_cache *cache,
                                                   const rmq_broker *broker) {
    bool is_known = broker->key < cache->broker_capacity && !cache->brokers[broker->key].is_gone;
    return is_known ? cache->brokers[broker->key].master : NULL;
}

/* cleanOfflineBroker: forgets the addresses that no cached route has. */
void rmq_route_cache_clean(rmq_route_cache *cache);

/* NULL when no known broker has that address. */
const rmq_broker *rmq_route_cache_broker_at(const rmq_route_cache *cache,
                                            const rmq_endpoint *endpoint);

#endif
