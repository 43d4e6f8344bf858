#include "client/instance.h"
#include "wire/codes.h"

/* Group names need no escapes, but an instance name is free text. */
static void put_quoted(rmq_buffer *body, rmq_span text) {
    rmq_buffer_put_char(body, '"');
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '"' || text.data[i] == '\\') {
            rmq_buffer_put_char(body, '\\');
        }
        rmq_buffer_put_char(body, text.data[i]);
    }
    rmq_buffer_put_char(body, '"');
}

static void compose(rmq_round *round, rmq_frame *request, rmq_buffer *body) {
    const rmq_instance *instance = RMQ_OWNER(round, rmq_instance, heartbeat.round);
    const rmq_release *release = instance->runtime->release;
    rmq_buffer_put(body, RMQ_SPAN("{\"clientID\":"));
    put_quoted(body, rmq_span_of(instance->client_id));
    rmq_buffer_put(body, RMQ_SPAN(",\"consumerDataSet\":[],"));
    rmq_buffer_put(
        body, rmq_span_of(release->heartbeat_has_fingerprint ? "\"heartbeatFingerprint\":0," : ""));
    rmq_buffer_put(body, RMQ_SPAN("\"producerDataSet\":[{\"groupName\":\"" RMQ_INNER_GROUP "\"}"));
    for (rmq_link *link = instance->members.first; link; link = link->next) {
        rmq_buffer_put(body, RMQ_SPAN(",{\"groupName\":"));
        put_quoted(body, RMQ_OWNER(link, rmq_member, link)->group);
        rmq_buffer_put_char(body, '}');
    }
    rmq_buffer_put(
        body, rmq_span_of(release->heartbeat_has_fingerprint ? "],\"withoutSub\":false}" : "]}"));
    request->code = RMQ_REQUEST_HEARTBEAT;
    request->has_field_map = release->heartbeat_has_header;
    request->body = rmq_buffer_span(body);
}

static void on_round_done(rmq_round *round) {
    rmq_instance *instance = RMQ_OWNER(round, rmq_instance, heartbeat.round);
    instance->heartbeat.is_running = false;
    if (instance->heartbeat.done) {
        instance->heartbeat.done(instance);
    }
}

/* Takes `endpoints` over. */
static void start_round(rmq_instance *instance, rmq_thread *thread, rmq_endpoint **endpoints,
                        size_t count, void (*done)(rmq_instance *)) {
    rmq_round *round = &instance->heartbeat.round;
    instance->heartbeat.is_running = true;
    instance->heartbeat.done = done;
    round->remoting = &instance->remoting;
    round->thread = thread;
    round->compose = compose;
    round->done = on_round_done;
    round->endpoints = endpoints;
    round->count = count;
    rmq_round_start(round);
}

void rmq_heartbeat_all(rmq_instance *instance, rmq_thread *thread, void (*done)(rmq_instance *)) {
    if (!instance->heartbeat.is_running) {
        size_t count;
        rmq_endpoint **masters = rmq_route_cache_endpoints(&instance->routes, true, &count);
        start_round(instance, thread, masters, count, done);
    } else if (done) {
        done(instance);
    }
}

static void greet_next(rmq_instance *instance) {
    rmq_heartbeat *heartbeat = &instance->heartbeat;
    while (heartbeat->greeting_count > 0) {
        rmq_endpoint *endpoint = heartbeat->greetings[0];
        memmove(heartbeat->greetings, heartbeat->greetings + 1,
                --heartbeat->greeting_count * sizeof(rmq_endpoint *));
        bool is_wanted =
            !heartbeat->is_running && rmq_route_cache_knows(&instance->routes, endpoint);
        rmq_endpoint **only =
            is_wanted ? rmq_new(&instance->runtime->allocator, sizeof(rmq_endpoint *)) : NULL;
        if (only) {
            *only = endpoint;
            start_round(instance, heartbeat->thread, only, 1, greet_next);
            return;
        }
    }
    heartbeat->is_greeting = false;
}

static void begin_greeting(rmq_job *job) {
    greet_next(RMQ_OWNER(job, rmq_instance, heartbeat.greeting_job));
}

/* MQClientInstance's onChannelActive. Netty hands these events to one thread, in order. */
void rmq_heartbeat_greet(rmq_remoting *remoting, rmq_endpoint *endpoint) {
    rmq_heartbeat *heartbeat = &RMQ_OWNER(remoting, rmq_instance, remoting)->heartbeat;
    rmq_endpoint **grown =
        rmq_grow(&remoting->runtime->allocator, heartbeat->greetings, &heartbeat->greeting_capacity,
                 heartbeat->greeting_count + 1, sizeof(rmq_endpoint *));
    if (!grown) {
        return;
    }
    heartbeat->greetings = grown;
    grown[heartbeat->greeting_count++] = endpoint;
    if (!heartbeat->is_greeting) {
        heartbeat->is_greeting = true;
        rmq_defer(remoting->runtime, &heartbeat->greeting_job, begin_greeting);
    }
}
