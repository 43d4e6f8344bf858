#include "runtime/workspace.h"

typedef struct held_config {
    rmq_resource resource;
    rmq_config config;
} held_config;

rmq_workspace *rmq_workspace_create(const rmq_allocator *allocator) {
    rmq_workspace *workspace = rmq_new(allocator, sizeof *workspace);
    if (workspace) {
        workspace->allocator = rmq_allocator_copy(allocator);
        workspace->references = 1;
        workspace->frame_out.allocator = &workspace->allocator;
        workspace->frame_text.allocator = &workspace->allocator;
        workspace->unescaped.allocator = &workspace->allocator;
        workspace->replies.allocator = &workspace->allocator;
    }
    return workspace;
}

static void free_chain(rmq_link *first, const rmq_allocator *allocator) {
    for (rmq_link *link = first, *next; link; link = next) {
        rmq_resource *resource = RMQ_OWNER(link, rmq_resource, link);
        next = link->next;
        if (resource->destroy) {
            resource->destroy(resource);
        }
        rmq_free(allocator, resource);
    }
}

void rmq_resources_free(rmq_list *resources, const rmq_allocator *allocator) {
    free_chain(resources->first, allocator);
    *resources = (rmq_list){0};
}

void rmq_workspace_destroy(rmq_workspace *workspace) {
    if (!workspace || --workspace->references > 0) {
        return;
    }
    rmq_allocator allocator = workspace->allocator;
    free_chain(workspace->sends.top, &allocator);
    free_chain(workspace->attempts.top, &allocator);
    free_chain(workspace->pendings.top, &allocator);
    free_chain(workspace->listener_calls.top, &allocator);
    rmq_resources_free(&workspace->configs, &allocator);
    rmq_name_table_free(&workspace->brokers, &allocator);
    rmq_name_table_free(&workspace->addresses, &allocator);
    rmq_buffer_free(&workspace->frame_out);
    rmq_buffer_free(&workspace->frame_text);
    rmq_buffer_free(&workspace->unescaped);
    rmq_frame_decoder_free(&workspace->replies);
    rmq_free(&allocator, workspace);
}

const rmq_broker *rmq_broker_named(rmq_workspace *workspace, rmq_span name) {
    return rmq_name_add(&workspace->brokers, name, &workspace->allocator);
}

const rmq_config *rmq_workspace_copy_config(rmq_workspace *workspace, const rmq_config *config) {
    /* Bytes that differ only in the padding cost a second copy, and no more. */
    rmq_span wanted = {(const char *)config, sizeof *config};
    for (rmq_link *link = workspace->configs.last; link; link = link->previous) {
        const rmq_config *known = &RMQ_OWNER(link, held_config, resource.link)->config;
        if (rmq_span_equals(wanted, (rmq_span){(const char *)known, sizeof *known})) {
            return known;
        }
    }
    held_config *held = rmq_new(&workspace->allocator, sizeof *held);
    if (!held) {
        return NULL;
    }
    rmq_list_append(&workspace->configs, &held->resource.link);
    return memcpy(&held->config, config, sizeof *config);
}
