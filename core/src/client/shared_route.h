/* A parsed route. Topics that were told the same bytes hold the same one, throughout a workspace.
 */
#ifndef RMQ_CLIENT_SHARED_ROUTE_H
#define RMQ_CLIENT_SHARED_ROUTE_H

#include "runtime/workspace.h"
#include "wire/route.h"

typedef struct rmq_shared_route {
    rmq_link link;
    rmq_workspace *workspace;
    size_t references;
    rmq_route route;
    int64_t queue_limit;
    size_t body_size;
    char body[];
} rmq_shared_route;

/*
 * A reference to the route in `body`. A `queue_limit` above 0 is the most queues that a broker may
 * have. NULL when the body is malformed or memory runs out.
 */
rmq_shared_route *rmq_shared_route_read(rmq_workspace *workspace, rmq_span body,
                                        int64_t queue_limit);
void rmq_shared_route_release(rmq_shared_route *shared); /* takes NULL too */

#endif
