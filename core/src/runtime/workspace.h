/* What runtimes can share. One that is given no workspace makes its own. */
#ifndef RMQ_RUNTIME_WORKSPACE_H
#define RMQ_RUNTIME_WORKSPACE_H

#include "base/list.h"
#include "base/name_table.h"
#include "release/config.h"
#include "rmq/workspace.h"
#include "wire/frame_decoder.h"

/*
 * The start of a block whose owner frees it in the end. `destroy` frees only what the block owns,
 * and touches no other resource: they go in any order, wherever their state machines stand.
 */
typedef struct rmq_resource {
    rmq_link link;
    void (*destroy)(struct rmq_resource *resource); /* optional */
} rmq_resource;

/* Destroys and frees each. */
void rmq_resources_free(rmq_list *resources, const rmq_allocator *allocator);

/* A broker name, held once so that names compare by address. */
typedef rmq_name rmq_broker;

struct rmq_workspace {
    rmq_allocator allocator;
    size_t references;
    rmq_name_table brokers;
    rmq_name_table addresses;
    rmq_list configs;

    /* Kept here for the layers above. */
    rmq_stack sends; /* these four are pools of spare resources */
    rmq_stack attempts;
    rmq_stack pendings;
    rmq_stack listener_calls;
    rmq_buffer frame_out;
    rmq_buffer frame_text;
    rmq_buffer unescaped; /* of the reply that is being read */
    rmq_frame_decoder replies;
    rmq_list routes; /* those that some topic holds */
};

/*
 * Moves a spare resource, as it was left, or else a zeroed one of `size` bytes to `in_use`. NULL
 * when memory runs out.
 */
static inline void *rmq_pool_take(rmq_workspace *workspace, rmq_stack *pool, size_t size,
                                  rmq_list *in_use) {
    rmq_link *link = pool->top ? rmq_stack_pop(pool) : rmq_new(&workspace->allocator, size);
    if (link) {
        rmq_list_append(in_use, link);
    }
    return link;
}

static inline void rmq_pool_give_back(rmq_stack *pool, rmq_resource *resource, rmq_list *in_use) {
    rmq_list_remove(in_use, &resource->link);
    rmq_stack_push(pool, &resource->link);
}

/* These two last as long as the workspace. NULL when memory runs out. */
const rmq_broker *rmq_broker_named(rmq_workspace *workspace, rmq_span name);
const rmq_config *rmq_workspace_copy_config(rmq_workspace *workspace, const rmq_config *config);

#endif
