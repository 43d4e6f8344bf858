#include "model/servers/name_server.h"

#include "support/duration.h"
#include "support/text.h"
#include "wire/codes.h"

/* Clients from 4.9.4 on get standard JSON. */
enum { QUOTED_IDS_FROM_VERSION = 401 };

static name_server *name_server_of(remoting_server *service) {
    return RMQ_OWNER(service, name_server, service);
}

static bool uses_channel(const live_broker *member, const void *channel) {
    return member->channel == channel;
}

static bool has_address(const live_broker *member, const void *address) {
    return rmq_span_equals(*(const rmq_span *)address, rmq_span_of(member->address));
}

static void on_session_closed(remoting_server *service, session *closed) {
    route_table_remove(&name_server_of(service)->routes, uses_channel, closed);
}

static session *channel_of_expired(const name_server *names) {
    for (size_t g = 0; g < names->routes.groups.count; g++) {
        const broker_group *group = &names->routes.groups.items[g];
        for (size_t m = 0; m < group->members.count; m++) {
            const live_broker *member = &group->members.items[m];
            if (member->heard_us + member->timeout_us < process_now_us(names->service.self)) {
                return member->channel;
            }
        }
    }
    return NULL;
}

static void scan(task *due) {
    name_server *names = RMQ_OWNER(due, name_server, scan);
    for (session *expired; (expired = channel_of_expired(names));) {
        session_close(expired);
    }
    process *self = names->service.self;
    task_start(self, due, process_now_us(self) + names->release->scan_interval_ms * US_PER_MS,
               scan);
}

static int64_t number_field(const rmq_frame *request, const char *name, int64_t fallback) {
    return number_or(rmq_frame_get(request, rmq_span_of(name)), fallback);
}

/* A slave learns its master's address from this, and a master how many of its group are listed. */
static void describe_group(const name_server *names, const requester *asker,
                           const rmq_frame *request) {
    const broker_group *group =
        route_table_group(&names->routes, rmq_frame_get(request, RMQ_SPAN("brokerName")));
    rmq_digits digits;
    rmq_frame reply;
    rmq_frame_init(&reply, RMQ_REPLY_SUCCESS);
    if (group && group->members.count > 1 && group_has_master(group)) {
        rmq_frame_put(&reply, RMQ_SPAN("haServerAddr"),
                      rmq_span_of(group->members.items[0].replication_address.text));
    }
    if (group && group->has_acting_master) {
        int64_t count =
            (int64_t)group->members.count + (group->members.items[0].id != RMQ_MASTER_ID);
        rmq_frame_put(&reply, RMQ_SPAN("members"), rmq_span_from_int(&digits, count));
    }
    server_reply(asker, &reply);
}

static void register_broker(name_server *names, const requester *asker, const rmq_frame *request) {
    registration news = {.name = rmq_frame_get(request, RMQ_SPAN("brokerName")),
                         .cluster = rmq_frame_get(request, RMQ_SPAN("clusterName")),
                         .address = rmq_frame_get(request, RMQ_SPAN("brokerAddr")),
                         .id = number_field(request, "brokerId", -1),
                         .body = request->body,
                         .channel = asker->from,
                         .now_us = process_now_us(names->service.self),
                         .replication_address = rmq_frame_get(request, RMQ_SPAN("haServerAddr")),
                         .data_version = number_field(request, "dataVersion", 0),
                         .epoch = number_field(request, "stateVersion", -1),
                         .timeout_us =
                             number_field(request, "heartbeatTimeoutMillis", 0) * US_PER_MS,
                         .is_one_topic = request->code == REQUEST_REGISTER_ONE_TOPIC};
    if (news.name.data && news.cluster.data && news.address.data && news.id >= 0) {
        route_table_register(&names->routes, &news);
        describe_group(names, asker, request);
    } else {
        server_reply_code(asker, RMQ_REPLY_SYSTEM_ERROR, "a header field is missing");
    }
}

/* It keeps a broker listed, and does not list one again that has been dropped. */
static void take_heartbeat(name_server *names, const requester *asker, const rmq_frame *request) {
    broker_group *group =
        route_table_group(&names->routes, rmq_frame_get(request, RMQ_SPAN("brokerName")));
    rmq_span address = rmq_frame_get(request, RMQ_SPAN("brokerAddr"));
    for (size_t i = 0; group && i < group->members.count; i++) {
        if (has_address(&group->members.items[i], &address)) {
            group->members.items[i].heard_us = process_now_us(names->service.self);
        }
    }
    describe_group(names, asker, request);
}

static void unregister_broker(name_server *names, const requester *asker,
                              const rmq_frame *request) {
    rmq_span address = rmq_frame_get(request, RMQ_SPAN("brokerAddr"));
    route_table_remove(&names->routes, has_address, &address);
    server_reply_code(asker, RMQ_REPLY_SUCCESS, NULL);
}

static const char *layout_of(const name_server *names, rmq_span topic) {
    for (size_t i = 0; i < names->ordered_topic_count; i++) {
        if (rmq_span_equals(topic, rmq_span_of(names->ordered_topics[i].topic))) {
            return names->ordered_topics[i].layout;
        }
    }
    return NULL;
}

static void answer_route(name_server *names, const requester *asker, const rmq_frame *request) {
    rmq_span topic = rmq_frame_get(request, RMQ_SPAN("topic"));
    rmq_frame reply;
    rmq_frame_init(&reply, RMQ_REPLY_SUCCESS);
    reply.body = route_table_answer(&names->routes, topic, layout_of(names, topic),
                                    request->version >= QUOTED_IDS_FROM_VERSION);
    if (!reply.body.data) {
        rmq_buffer_clear(&names->service.scratch->text);
        text_put(&names->service.scratch->text,
                 "No topic route info in name server for the topic: ");
        rmq_buffer_put(&names->service.scratch->text, topic);
        reply.code = RMQ_REPLY_TOPIC_NOT_EXIST;
        reply.remark = rmq_buffer_span(&names->service.scratch->text);
    }
    server_reply(asker, &reply);
}

static const struct {
    int32_t code;
    void (*handle)(name_server *names, const requester *asker, const rmq_frame *request);
} HANDLERS[] = {{RMQ_REQUEST_ROUTE, answer_route},
                {RMQ_REQUEST_REGISTER_BROKER, register_broker},
                {REQUEST_REGISTER_ONE_TOPIC, register_broker},
                {REQUEST_BROKER_HEARTBEAT, take_heartbeat},
                {RMQ_REQUEST_UNREGISTER_BROKER, unregister_broker}};

static void on_request(remoting_server *service, const requester *asker, const rmq_frame *request) {
    name_server *names = name_server_of(service);
    for (size_t i = 0; i < RMQ_COUNT(HANDLERS); i++) {
        if (HANDLERS[i].code == request->code) {
            HANDLERS[i].handle(names, asker, request);
            return;
        }
    }
    if (names->release->answers_unknown_requests) {
        server_reply_not_supported(asker, request);
    }
}

void name_server_init(name_server *names, process *self, server_scratch *scratch,
                      const server_release *release) {
    *names = (name_server){
        .service = {self, scratch, release->wire_version, on_request, on_session_closed},
        .release = release,
        .port = NAME_SERVER_PORT,
        .routes = {.minds_replicas = release->minds_replicas}};
}

void name_server_boot(name_server *names) {
    server_listen(&names->service, names->port);
    scan(&names->scan);
}

void name_server_kill(name_server *names) {
    route_table_clear(&names->routes);
    server_close(&names->service);
    task_stop(&names->scan);
}

void name_server_free(name_server *names) {
    name_server_kill(names);
    server_free(&names->service);
}
