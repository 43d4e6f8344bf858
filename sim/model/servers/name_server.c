#include "model/servers/name_server.h"

#include "support/duration.h"
#include "support/text.h"
#include "wire/codes.h"

static const int64_t EXPIRY_US = 120 * US_PER_SECOND;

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
            if (member->registered_us + EXPIRY_US < process_now_us(names->service.self)) {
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

static void register_broker(name_server *names, const requester *asker, const rmq_frame *request) {
    registration news = {.name = rmq_frame_get(request, RMQ_SPAN("brokerName")),
                         .cluster = rmq_frame_get(request, RMQ_SPAN("clusterName")),
                         .address = rmq_frame_get(request, RMQ_SPAN("brokerAddr")),
                         .id = number_or(rmq_frame_get(request, RMQ_SPAN("brokerId")), -1),
                         .body = request->body,
                         .channel = asker->from,
                         .now_us = process_now_us(names->service.self)};
    bool is_whole = news.name.data && news.cluster.data && news.address.data && news.id >= 0;
    if (is_whole) {
        route_table_register(&names->routes, &news);
    }
    server_reply_code(asker, is_whole ? RMQ_REPLY_SUCCESS : RMQ_REPLY_SYSTEM_ERROR,
                      is_whole ? NULL : "a header field is missing");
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
        .port = NAME_SERVER_PORT};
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
