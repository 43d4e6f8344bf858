#include "client/instance.h"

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
    rmq_free(allocator, instance->schedule.topics);
    rmq_free(allocator, instance->client_id);
}

static rmq_instance *create(rmq_runtime *runtime, const rmq_config *config, rmq_span client_id) {
    rmq_instance *instance = rmq_resource_create(runtime, sizeof *instance, destroy);
    if (!instance) {
        return NULL;
    }
    instance->runtime = runtime;
    instance->config = *config;
    instance->routes = (rmq_route_cache){.remoting = &instance->remoting, .lock = {.permits = 1}};
    instance->client_id = rmq_copy_text(&runtime->allocator, client_id);
    instance->schedule.thread = rmq_thread_create(runtime);
    instance->heartbeat.thread = rmq_thread_create(runtime);
    bool is_whole = rmq_remoting_init(&instance->remoting, runtime, &instance->config) &&
                    instance->client_id && instance->schedule.thread && instance->heartbeat.thread;
    if (is_whole && runtime->release->polls_default_topic) {
        is_whole = rmq_route_cache_topic(&instance->routes, RMQ_SPAN(RMQ_DEFAULT_TOPIC)) != NULL;
    }
    return is_whole ? instance : NULL;
}

static void start(rmq_instance *instance, const rmq_hooks *hooks) {
    instance->remoting.hooks = *hooks;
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

bool rmq_instance_join(rmq_instance *instance, rmq_member *member) {
    for (rmq_link *link = instance->members.first; link; link = link->next) {
        if (rmq_span_equals(RMQ_OWNER(link, rmq_member, link)->group, member->group)) {
            return false;
        }
    }
    member->joined = instance->routes.producers_joined++;
    rmq_list_append(&instance->members, &member->link);
    return true;
}

void rmq_instance_leave(rmq_instance *instance, rmq_member *member) {
    rmq_list_remove(&instance->members, &member->link);
}

void rmq_instance_stop_if_unused(rmq_instance *instance) {
    if (instance->members.count == 0 && !instance->remoting.is_shut_down) {
        rmq_list_remove(&instance->runtime->instances, &instance->link);
        rmq_timer_stop(instance->runtime, &instance->schedule.timer);
        rmq_remoting_shutdown(&instance->remoting);
    }
}
