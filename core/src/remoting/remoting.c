#include "remoting/remoting.h"

#include "base/java.h"
#include "remoting/channel.h"
#include "remoting/name_server_scan.h"
#include "wire/codes.h"

enum { FIRST_INDEX_BOUND = 999 };

rmq_endpoint *rmq_endpoint_at(rmq_remoting *remoting, rmq_span address) {
    rmq_workspace *workspace = remoting->runtime->workspace;
    const rmq_allocator *allocator = &remoting->runtime->allocator;
    const rmq_name *name = rmq_name_add(&workspace->addresses, address, &workspace->allocator);
    rmq_endpoint **all =
        name ? rmq_grow(allocator, remoting->endpoints, &remoting->endpoint_capacity, name->key + 1,
                        sizeof(rmq_endpoint *))
             : NULL;
    if (!all) {
        return NULL;
    }
    remoting->endpoints = all;
    if (!all[name->key] && (all[name->key] = rmq_new(allocator, sizeof(rmq_endpoint)))) {
        all[name->key]->address = name->name;
    }
    return all[name->key];
}

rmq_endpoint *rmq_endpoint_for_sends(rmq_remoting *remoting, rmq_endpoint *endpoint, bool is_vip) {
    if (!is_vip || endpoint->vip) {
        return is_vip ? endpoint->vip : endpoint;
    }
    const char *colon = strrchr(endpoint->address, ':');
    int64_t port;
    if (!colon || !rmq_span_to_int(rmq_span_of(colon + 1), &port)) {
        return endpoint; /* which cannot be connected to either */
    }
    rmq_buffer address = {.allocator = &remoting->runtime->allocator};
    rmq_buffer_put(&address,
                   (rmq_span){endpoint->address, (size_t)(colon + 1 - endpoint->address)});
    rmq_buffer_put_int(&address, port - RMQ_VIP_PORT_OFFSET);
    endpoint->vip = address.failed ? NULL : rmq_endpoint_at(remoting, rmq_buffer_span(&address));
    rmq_buffer_free(&address);
    return endpoint->vip;
}

static bool read_name_servers(rmq_remoting *remoting) {
    rmq_runtime *runtime = remoting->runtime;
    size_t capacity = 0;
    for (rmq_span rest = rmq_span_of(remoting->config->name_servers); rest.size > 0;) {
        rmq_endpoint *endpoint = rmq_endpoint_at(remoting, rmq_span_split(&rest, ';'));
        rmq_endpoint **grown =
            endpoint ? rmq_grow(&runtime->allocator, remoting->name_servers, &capacity,
                                remoting->name_server_count + 1, sizeof(rmq_endpoint *))
                     : NULL;
        if (!grown) {
            return false;
        }
        remoting->name_servers = grown;
        grown[remoting->name_server_count++] = endpoint;
    }
    remoting->name_server_index = rmq_java_abs(rmq_random_int(runtime) % FIRST_INDEX_BOUND);
    rmq_shuffle(runtime, remoting->name_servers, remoting->name_server_count,
                sizeof(rmq_endpoint *));
    return true;
}

bool rmq_remoting_init(rmq_remoting *remoting, rmq_runtime *runtime, const rmq_config *config) {
    size_t callback_threads =
        config->callback_threads ? (size_t)config->callback_threads : runtime->options.cpus;
    remoting->runtime = runtime;
    remoting->config = config;
    remoting->header_type =
        strcmp(config->serialize_type, "JSON") == 0 ? RMQ_HEADER_JSON : RMQ_HEADER_BINARY;
    remoting->async_permits.permits = config->async_permits;
    remoting->oneway_permits.permits = config->oneway_permits;
    remoting->event_loop = rmq_thread_create(runtime);
    rmq_responses_init(&remoting->responses, remoting);
    return remoting->event_loop &&
           rmq_executor_init(&remoting->callback_executor, runtime, callback_threads, SIZE_MAX) &&
           read_name_servers(remoting);
}

void rmq_remoting_start(rmq_remoting *remoting) {
    rmq_responses_start(&remoting->responses);
    if (remoting->runtime->release->keeps_name_servers_connected) {
        rmq_name_server_scan_start(remoting);
    }
}

void rmq_remoting_shutdown(rmq_remoting *remoting) {
    remoting->is_shut_down = true;
    for (rmq_link *link = remoting->channels.first; link; link = link->next) {
        rmq_channel_close(RMQ_OWNER(link, rmq_channel, link), RMQ_REASON_SHUTDOWN);
    }
}

void rmq_remoting_free(rmq_remoting *remoting) {
    const rmq_allocator *allocator = &remoting->runtime->allocator;
    while (remoting->channels.first) {
        rmq_channel_free(RMQ_OWNER(remoting->channels.first, rmq_channel, link));
    }
    for (size_t key = 0; key < remoting->endpoint_capacity; key++) {
        rmq_free(allocator, remoting->endpoints[key]);
    }
    rmq_free(allocator, remoting->endpoints);
    for (rmq_link *link; (link = rmq_list_take(&remoting->orphans));) {
        rmq_free(allocator, link);
    }
    for (rmq_link *link; (link = rmq_list_take(&remoting->requests));) {
        rmq_free(allocator, link);
    }
    rmq_responses_free(&remoting->responses);
    rmq_free(allocator, remoting->name_servers);
}
