#include "client/instance.h"
#include "wire/codes.h"

enum { MOST_WAITING_EVENTS = 10000 }; /* NettyEventExecutor drops the rest */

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

static void put_body(const rmq_instance *instance, rmq_buffer *body) {
    const rmq_release *release = instance->runtime->release;
    rmq_buffer_put(body, RMQ_SPAN("{\"clientID\":"));
    put_quoted(body, rmq_span_of(instance->client_id));
    rmq_buffer_put(body, RMQ_SPAN(",\"consumerDataSet\":[],"));
    rmq_buffer_put(
        body, rmq_span_of(release->heartbeat_has_fingerprint ? "\"heartbeatFingerprint\":0," : ""));
    rmq_buffer_put(body, RMQ_SPAN("\"producerDataSet\":["));
    for (rmq_link *link = instance->routes.members.first; link; link = link->next) {
        rmq_buffer_put(body, rmq_span_of(link == instance->routes.members.first ? "" : ","));
        rmq_buffer_put(body, RMQ_SPAN("{\"groupName\":"));
        put_quoted(body, RMQ_OWNER(link, rmq_member, link)->group);
        rmq_buffer_put_char(body, '}');
    }
    rmq_buffer_put(
        body, rmq_span_of(release->heartbeat_has_fingerprint ? "],\"withoutSub\":false}" : "]}"));
}

static void compose(rmq_round *round, rmq_frame *request, rmq_buffer *text) {
    const rmq_heartbeat *heartbeat = RMQ_OWNER(round, rmq_heartbeat, round);
    request->code = RMQ_REQUEST_HEARTBEAT;
    request->has_field_map = round->thread->runtime->release->heartbeat_has_header;
    request->body = rmq_buffer_span(&heartbeat->body);
    text->failed |= heartbeat->body.failed;
}

static void on_round_done(rmq_round *round) {
    rmq_instance *instance = RMQ_OWNER(round, rmq_instance, heartbeat.round);
    rmq_lock_release(&instance->heartbeat.lock);
    if (instance->heartbeat.done) {
        instance->heartbeat.done(instance);
    }
}

/* False when there is no group to report, or another round is under way. */
static bool start_round(rmq_instance *instance, rmq_thread *thread, rmq_endpoint *only,
                        void (*done)(rmq_instance *)) {
    rmq_heartbeat *heartbeat = &instance->heartbeat;
    if (instance->routes.members.count == 0 || !rmq_lock_try(&heartbeat->lock)) {
        return false;
    }
    rmq_buffer_clear(&heartbeat->body);
    put_body(instance, &heartbeat->body);
    heartbeat->done = done;
    heartbeat->round.routes = &instance->routes;
    heartbeat->round.thread = thread;
    heartbeat->round.masters_only = true;
    heartbeat->round.compose = compose;
    heartbeat->round.done = on_round_done;
    rmq_round_start(&heartbeat->round, only);
    return true;
}

void rmq_heartbeat_all(rmq_instance *instance, rmq_thread *thread, void (*done)(rmq_instance *)) {
    if (!start_round(instance, thread, NULL, done) && done) {
        done(instance);
    }
}

/* A draining broker makes this queue long, so its front is only cut off once it is half of it. */
static rmq_endpoint *take_greeting(rmq_heartbeat *heartbeat) {
    rmq_endpoint *endpoint = heartbeat->greetings[heartbeat->greeted_count++];
    if (2 * heartbeat->greeted_count >= heartbeat->greeting_count) {
        heartbeat->greeting_count -= heartbeat->greeted_count;
        memmove(heartbeat->greetings, heartbeat->greetings + heartbeat->greeted_count,
                heartbeat->greeting_count * sizeof(rmq_endpoint *));
        heartbeat->greeted_count = 0;
    }
    return endpoint;
}

static void greet_next(rmq_instance *instance) {
    rmq_heartbeat *heartbeat = &instance->heartbeat;
    while (heartbeat->greeting_count > 0) {
        rmq_endpoint *endpoint = take_greeting(heartbeat);
        if (rmq_route_cache_broker_at(&instance->routes, endpoint) &&
            start_round(instance, heartbeat->thread, endpoint, greet_next)) {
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
    if (heartbeat->greeting_count - heartbeat->greeted_count > MOST_WAITING_EVENTS) {
        return;
    }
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
