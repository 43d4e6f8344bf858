/* TopicRouteData, as a NameServer sends it. A route owns its arrays and strings. */
#ifndef RMQ_WIRE_ROUTE_H
#define RMQ_WIRE_ROUTE_H

#include "base/memory.h"

enum { RMQ_ROUTE_MAX_QUEUES = 1 << 20 };

typedef struct rmq_route_address {
    char *broker;
    int64_t id; /* RMQ_MASTER_ID, or a slave's */
    char *address;
    size_t position; /* in the body, which is the order in which a client learns of brokers */
} rmq_route_address;

typedef struct rmq_route_queues {
    char *broker;
    int32_t read_count;
    int32_t write_count;
    int32_t perm;
    int32_t sys_flag;
} rmq_route_queues;

typedef struct rmq_route {
    rmq_route_address *addresses; /* by broker name, then id */
    size_t address_count;
    rmq_route_queues *queues; /* by broker name */
    size_t queues_count;
    char *order_conf; /* "name:count;..." of an ordered topic, else NULL */
} rmq_route;

/* Takes broker ids with or without quotes. On failure `route` is left empty. */
bool rmq_route_parse(rmq_span body, rmq_route *route, const rmq_allocator *allocator);
void rmq_route_free(rmq_route *route, const rmq_allocator *allocator);
bool rmq_route_has_master(const rmq_route *route, const char *broker);
bool rmq_route_equals(const rmq_route *a, const rmq_route *b);

#endif
