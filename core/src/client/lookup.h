/* updateTopicRouteInfoFromNameServer: asks for one topic's route. Any failure keeps the old one. */
#ifndef RMQ_CLIENT_LOOKUP_H
#define RMQ_CLIENT_LOOKUP_H

#include "client/route_cache.h"
#include "remoting/call.h"

typedef struct rmq_lookup rmq_lookup;

/* `error` holds only what Java lets escape: an IllegalStateException, or running out of memory. */
typedef void rmq_lookup_done(rmq_lookup *lookup, rmq_error error);

struct rmq_lookup {
    rmq_route_cache *cache;
    rmq_thread *thread;
    rmq_topic *topic;
    int64_t default_queues; /* above 0: ask for the default topic, and cache it under `topic` */
    rmq_lookup_done *done;
    /* Its own state. */
    rmq_waiter waiter;
    rmq_call call;
};

/* The caller fills in the first five fields, in a struct that was zeroed once. */
void rmq_lookup_start(rmq_lookup *lookup);

#endif
