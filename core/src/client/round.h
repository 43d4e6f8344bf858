/* One sync request to each of several brokers in turn, whatever they answer. */
#ifndef RMQ_CLIENT_ROUND_H
#define RMQ_CLIENT_ROUND_H

#include "client/route_cache.h"
#include "remoting/call.h"

typedef struct rmq_round {
    rmq_route_cache *routes;
    rmq_thread *thread;
    bool masters_only;
    void (*compose)(struct rmq_round *round, rmq_frame *request, rmq_buffer *text);
    void (*done)(struct rmq_round *round);
    /* Its own state. */
    rmq_java_walk brokers;
    uint64_t old_nodes_before; /* the cache's count when the walk took hold of its next node */
    rmq_endpoint **endpoints;  /* of the broker that it has reached; its owner frees them */
    size_t capacity;
    size_t count;
    size_t next;
    rmq_call call;
} rmq_round;

/*
 * The caller fills in the first five fields, in a struct that was zeroed once. The round goes to
 * `only` or, without it, through the brokers as the cache knows them when their turn comes.
 */
void rmq_round_start(rmq_round *round, rmq_endpoint *only);

#endif
