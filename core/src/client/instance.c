#include "client/instance.h"

#include "client/broker_requests.h"
#include "wire/codes.h"

static void put_client_id(rmq_buffer *id, rmq_runtime *runtime, const rmq_config *config) {
    for (size_t i = 0; i < 4; i++) {
        rmq_buffer_put_int(id, runtime->options.ip[i]);
        rmq_buffer_put_char(id, i < 3 ? '.' : '@');
    }
    if (strcmp(config->instance_name, "DEFAULT") != 0) {
        rmq_buffer_put(id, rmq_span_of(config->instance_name));
    } else {
        rmq_buffer_put_int(id, runtime->options.pid);
        if (runtime->release->instance_per_producer) { /* Java adds System.nanoTime() */
            rmq_buffer_put_char(id, '#');
            rmq_buffer_put_int(id, runtime->now_us * 1000 + runtime->instance_name_count++);
        }
    }
    if (config->unit_name[0]) {
        rmq_buffer_put_char(id, '@');
        rmq_buffer_put(id, rmq_span_of(config->unit_name));
    }
}

static void destroy(rmq_resource *resource) {
    rmq_instance *instance = RMQ_OWNER(resource, rmq_instance, resource);
    const rmq_allocator *allocator = &instance->runtime->allocator;
    rmq_route_cache_free(&instance->routes);
    rmq_remoting_free(&instance->remoting);
    rmq_free(allocator, instance->heartbeat.round.endpoints);
    rmq_free(allocator, instance->heartbeat.greetings);
    rmq_buffer_free(&instance->heartbeat.body);
    rmq_free(allocator, instance->inner.topics.entries);
    rmq_free(allocator, instance->schedule.topics);
    rmq_free(allocator, instance->client_id);
}

static rmq_instance *create(rmq_runtime *runtime, const rmq_config *config, rmq_span client_id) {
    rmq_instance *instance = rmq_resource_create(runtime, sizeof *instance, destroy);
    if (!instance) {
        return NULL;
    }
    instance->runtime = runtime;
    instance->config = config;
    instance->routes.remoting = &instance->remoting;
    instance->inner.group = RMQ_SPAN(RMQ_INNER_GROUP);
    instance->heartbeat.body.allocator = &runtime->allocator;
    instance->client_id = rmq_copy_text(&runtime->allocator, client_id);
    instance->schedule.thread = rmq_thread_create(runtime);
    instance->heartbeat.thread = rmq_thread_create(runtime);
    bool is_whole = rmq_remoting_init(&instance->remoting, runtime, instance->config) &&
                    instance->client_id && instance->schedule.thread && instance->heartbeat.thread;
    return is_whole && !rmq_instance_join(instance, &instance->inner).exception ? instance : NULL;
}

static void start(rmq_instance *instance, const rmq_hooks *hooks) {
    instance->remoting.hooks = *hooks;
    instance->remoting.on_request = rmq_serve_broker_request;
    if (instance->runtime->release->heartbeat_on_connect) {
        instance->remoting.on_channel_active = rmq_heartbeat_greet;
    }
    rmq_list_append(&instance->runtime->instances, &instance->link);
    rmq_remoting_start(&instance->remoting);
    rmq_schedule_start(instance);
}

static rmq_instance *find(const rmq_runtime *runtime, rmq_span client_id) {
    for (rmq_link *link = runtime->instances.first; link; link = link->next) {
        rmq_instance *instance = RMQ_OWNER(link, rmq_instance, link);
        if (rmq_span_equals(rmq_span_of(instance->client_id), client_id)) {
            return instance;
        }
    }
    return NULL;
}

rmq_instance *rmq_instance_for(rmq_runtime *runtime, const rmq_config *config,
                               const rmq_hooks *hooks) {
    rmq_buffer id = {.allocator = &runtime->allocator};
    put_client_id(&id, runtime, config);
    rmq_instance *instance = id.failed ? NULL : find(runtime, rmq_buffer_span(&id));
    if (!instance && !id.failed) {
        instance = create(runtime, config, rmq_buffer_span(&id));
        if (instance) {
            start(instance, hooks);
        }
    }
    rmq_buffer_free(&id);
    return instance;
}

rmq_member *rmq_instance_member(const rmq_instance *instance, rmq_span group) {
    for (rmq_link *link = instance->routes.members.first; link; link = link->next) {
        if (rmq_span_equals(RMQ_OWNER(link, rmq_member, link)->group, group)) {
            return RMQ_OWNER(link, rmq_member, link);
        }
    }
    return NULL;
}

rmq_error rmq_instance_join(rmq_instance *instance, rmq_member *member) {
    rmq_route_cache *routes = &instance->routes;
    if (rmq_instance_member(instance, member->group)) {
        return rmq_refusal("this client id already has a producer of that group");
    }
    if (instance->runtime->release->polls_default_topic) {
        rmq_topic *topic =
            rmq_route_cache_topic(routes, rmq_default_topic(instance->runtime->release));
        if (!topic || !rmq_member_add_topic(member, routes, topic)) {
            return rmq_out_of_memory();
        }
    }
    member->joined = routes->producers_joined++;
    rmq_list_append(&routes->members, &member->link);
    return RMQ_NO_ERROR;
}

void rmq_instance_stop(rmq_instance *instance) {
    rmq_list_remove(&instance->runtime->instances, &instance->link);
    rmq_timer_stop(instance->runtime, &instance->schedule.timer);
    rmq_remoting_shutdown(&instance->remoting);
}
