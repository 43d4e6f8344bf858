#include "client/shared_route.h"

static void limit_queues(rmq_route *route, int64_t most) {
    for (size_t i = 0; i < route->queues_count; i++) {
        rmq_route_queues *queues = &route->queues[i];
        queues->read_count = queues->read_count < most ? queues->read_count : (int32_t)most;
        queues->write_count = queues->read_count;
    }
}

static rmq_shared_route *parse(rmq_workspace *workspace, rmq_span body, int64_t queue_limit) {
    rmq_shared_route *shared = rmq_new(&workspace->allocator, sizeof *shared + body.size);
    if (!shared || !rmq_route_parse(body, &shared->route, &workspace->allocator)) {
        rmq_free(&workspace->allocator, shared);
        return NULL;
    }
    if (queue_limit > 0) {
        limit_queues(&shared->route, queue_limit);
    }
    shared->workspace = workspace;
    shared->references = 1;
    shared->queue_limit = queue_limit;
    shared->body_size = body.size;
    rmq_span_copy(shared->body, body);
    rmq_list_append(&workspace->routes, &shared->link);
    return shared;
}

rmq_shared_route *rmq_shared_route_read(rmq_workspace *workspace, rmq_span body,
                                        int64_t queue_limit) {
    for (rmq_link *link = workspace->routes.first; link; link = link->next) {
        rmq_shared_route *known = RMQ_OWNER(link, rmq_shared_route, link);
        if (known->queue_limit == queue_limit &&
            rmq_span_equals(body, (rmq_span){known->body, known->body_size})) {
            known->references++;
            return known;
        }
    }
    return parse(workspace, body, queue_limit);
}

void rmq_shared_route_release(rmq_shared_route *shared) {
    if (shared && --shared->references == 0) {
        rmq_workspace *workspace = shared->workspace;
        rmq_list_remove(&workspace->routes, &shared->link);
        rmq_route_free(&shared->route, &workspace->allocator);
        rmq_free(&workspace->allocator, shared);
    }
}
