/* What one NameServer knows of the brokers: RouteInfoManager. A zeroed table is empty. */
#ifndef SIM_MODEL_SERVERS_ROUTE_TABLE_H
#define SIM_MODEL_SERVERS_ROUTE_TABLE_H

#include "model/servers/server.h"
#include "model/servers/topic_table.h"

typedef struct live_broker {
    int64_t id;
    char *address;
    session *channel; /* the one that it last registered over; not held */
    address_text replication_address;
    int64_t heard_us;
    int64_t timeout_us;
    int64_t data_version;
    int64_t epoch;
} live_broker;

/* A master and its slaves. Its topics last while any of them does. */
typedef struct broker_group {
    char *name;
    char *cluster;
    VECTOR(live_broker) members; /* by id */
    topic_table topics;
    bool has_acting_master;
} broker_group;

typedef struct encoded_route {
    char *topic;
    bool quotes_ids;
    rmq_buffer body;
} encoded_route;

typedef struct route_table {
    VECTOR(broker_group) groups;
    VECTOR(encoded_route) answers; /* until the table changes: every client polls for the same */
    bool minds_replicas;
    bool supports_acting_master;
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
    rmq_span replication_address;
    int64_t data_version;
    int64_t epoch;      /* -1 from a broker before 5.0.0 */
    int64_t timeout_us; /* 0 but from a broker with enableSlaveActingMaster */
    bool is_one_topic;
} registration;

/* NULL when there is none. It lasts until the table changes. */
broker_group *route_table_group(const route_table *routes, rmq_span name);

bool group_has_master(const broker_group *group);

void route_table_register(route_table *routes, const registration *news);

/* Removes each broker that `is_gone` picks. */
typedef bool member_test(const live_broker *member, const void *criterion);
void route_table_remove(route_table *routes, member_test *is_gone, const void *criterion);

void route_table_set_writable(route_table *routes, const char *broker, bool is_writable);

/*
 * A TopicRouteData, which lasts until the table changes; no data when no broker has the topic.
 * `order_conf` may be NULL, and is always the same for one topic.
 */
rmq_span route_table_answer(route_table *routes, rmq_span topic, const char *order_conf,
                            bool quotes_ids);

void route_table_clear(route_table *routes);

#endif
