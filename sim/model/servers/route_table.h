/* What one NameServer knows of the brokers: RouteInfoManager. A zeroed table is empty. */
#ifndef SIM_MODEL_SERVERS_ROUTE_TABLE_H
#define SIM_MODEL_SERVERS_ROUTE_TABLE_H

#include "model/servers/server.h"
#include "model/servers/topic_table.h"

typedef struct live_broker {
    int64_t id;
    char *address;
    session *channel; /* the one that it last registered over; not held */
    int64_t registered_us;
    uint64_t body_hash; /* stands for the data version, and spares parsing an unchanged body */
} live_broker;

/* A master and its slaves. Its topics last while any of them does. */
typedef struct broker_group {
    char *name;
    char *cluster;
    VECTOR(live_broker) members; /* by id */
    topic_table topics;
} broker_group;

typedef struct encoded_route {
    char *topic;
    bool quotes_ids;
    rmq_buffer body;
} encoded_route;

typedef struct route_table {
    VECTOR(broker_group) groups;
    VECTOR(encoded_route) answers; /* until the table changes: every client polls for the same */
    /* Optional: a group's master has appeared or gone. */
    void (*on_master_changed)(void *context, const char *broker, bool is_listed);
    void *context;
} route_table;

typedef struct registration {
    rmq_span name;
    rmq_span cluster;
    rmq_span address;
    int64_t id;
    rmq_span body;
    session *channel;
    int64_t now_us;
} registration;

void route_table_register(route_table *routes, const registration *news);

/* Removes each broker that `is_gone` picks. */
void route_table_remove(route_table *routes,
                        bool (*is_gone)(const live_broker *member, const void *criterion),
                        const void *criterion);

void route_table_set_writable(route_table *routes, const char *broker, bool is_writable);

/*
 * A TopicRouteData, which lasts until the table changes; no data when no broker has the topic.
 * `order_conf` may be NULL, and is always the same for one topic.
 */
rmq_span route_table_answer(route_table *routes, rmq_span topic, const char *order_conf,
                            bool quotes_ids);

void route_table_clear(route_table *routes);

#endif
