/* NameServers and brokers that answer as the test has told them to. */
#include <stdio.h>

#include "backstage.h"
#include "wire/payload.h"
#include "wire/queries.h"
#include "wire/send_header.h"

enum { MAX_SERVERS = 16, MAX_ROUTES = 8, MAX_BODY_BYTES = 2048 };

typedef struct route {
    char topic[64];
    char body[MAX_BODY_BYTES]; /* empty for no route */
} route;

static server servers[MAX_SERVERS];
static route routes[MAX_ROUTES];

void servers_reset(void) {
    memset(servers, 0, sizeof servers);
    memset(routes, 0, sizeof routes);
}

server *server_at(const char *address) {
    server *found = servers;
    while (found->address[0] && strcmp(found->address, address) != 0) {
        REQUIRE(++found < servers + MAX_SERVERS);
    }
    if (!found->address[0]) {
        *found = (server){.connect_ms = 1, .latency_ms = 1};
        snprintf(found->address, sizeof found->address, "%s", address);
    }
    return found;
}

/* The topic's entry, or a free one. */
static route *route_of(rmq_span topic) {
    route *found = routes;
    while (found->topic[0] && !rmq_span_equals(rmq_span_of(found->topic), topic)) {
        REQUIRE(++found < routes + MAX_ROUTES);
    }
    return found;
}

void set_route_body(const char *topic, const char *body) {
    route *entry = route_of(rmq_span_of(topic));
    snprintf(entry->topic, sizeof entry->topic, "%s", topic);
    snprintf(entry->body, sizeof entry->body, "%s", body ? body : "");
}

void set_route(const char *topic, const char *brokers) {
    char addresses[MAX_BODY_BYTES / 3] = "";
    char queues[MAX_BODY_BYTES / 3] = "";
    for (rmq_span rest = rmq_span_of(brokers); rest.size > 0;) {
        rmq_span entry = rmq_span_split(&rest, ' ');
        rmq_span name = rmq_span_split(&entry, ':');
        rmq_span count = rmq_span_split(&entry, ':');
        const char *comma = rest.size > 0 ? "," : "";
        size_t used = strlen(addresses);
        snprintf(addresses + used, sizeof addresses - used,
                 "{\"brokerAddrs\":{%d:\"%.*s:10911\"},\"brokerName\":\"%.*s\"}%s",
                 rmq_span_equals(entry, RMQ_SPAN("s")), (int)name.size, name.data, (int)name.size,
                 name.data, comma);
        used = strlen(queues);
        snprintf(queues + used, sizeof queues - used,
                 "{\"brokerName\":\"%.*s\",\"perm\":%d,\"readQueueNums\":%.*s,"
                 "\"writeQueueNums\":%.*s}%s",
                 (int)name.size, name.data, rmq_span_equals(entry, RMQ_SPAN("r")) ? 4 : 6,
                 (int)count.size, count.data, (int)count.size, count.data, comma);
    }
    char body[MAX_BODY_BYTES];
    snprintf(body, sizeof body, "{\"brokerDatas\":[%s],\"queueDatas\":[%s]}", addresses, queues);
    set_route_body(topic, body);
}

/* One for each member of a batch. */
static rmq_span offset_ids_for(const rmq_frame *request) {
    static rmq_buffer ids;
    rmq_buffer_clear(&ids);
    rmq_cursor batch = {.rest = request->body};
    rmq_batch_member member;
    while (request->code == RMQ_REQUEST_SEND_BATCH && rmq_batch_next(&batch, &member)) {
        rmq_buffer_put(&ids, rmq_span_of(ids.size ? "," STORED_AT : STORED_AT));
    }
    return ids.size ? rmq_buffer_span(&ids) : RMQ_SPAN(STORED_AT);
}

void server_answer(server *peer, const rmq_frame *request, rmq_buffer *out) {
    if (peer->raw_reply.data) {
        rmq_buffer_put(out, peer->raw_reply);
        peer->raw_reply = (rmq_span){0};
        return;
    }
    if (peer->mood != SERVES || request->flag & (RMQ_FLAG_ONEWAY | RMQ_FLAG_REPLY)) {
        return;
    }
    rmq_frame reply = {
        .header_type = request->header_type, .opaque = request->opaque, .flag = RMQ_FLAG_REPLY};
    rmq_digits offset;
    if (request->code == RMQ_REQUEST_ROUTE) {
        reply.body = rmq_span_of(route_of(rmq_frame_get(request, RMQ_SPAN("topic")))->body);
        reply.code = reply.body.size ? RMQ_REPLY_SUCCESS : RMQ_REPLY_TOPIC_NOT_EXIST;
    } else if (request->code == RMQ_REQUEST_SEND_V1 || request->code >= RMQ_REQUEST_SEND_V2) {
        rmq_send_header header;
        rmq_send_header_read(request, &header);
        reply.code = peer->code;
        reply.remark = rmq_span_of(peer->code ? "the broker's remark" : NULL);
        rmq_frame_put(&reply, RMQ_SPAN("msgId"), offset_ids_for(request));
        rmq_frame_put(&reply, RMQ_SPAN("queueId"), header.values[RMQ_SEND_QUEUE_ID]);
        rmq_frame_put(&reply, RMQ_SPAN("queueOffset"),
                      rmq_span_from_int(&offset, peer->queue_offset++));
    }
    rmq_frame_encode(&reply, out);
}

void push_check(const char *address, const char *properties) {
    const rmq_span host = RMQ_SPAN("\x0A\0\0\1\0\0\x2A\x9F");
    rmq_buffer body = {0};
    rmq_record_put(&body, &(rmq_record){.log_offset = 4096,
                                        .born_host = host,
                                        .store_host = host,
                                        .body = RMQ_SPAN("hello"),
                                        .topic = RMQ_SPAN("orders"),
                                        .properties = rmq_span_of(properties)});
    rmq_frame request = {.code = RMQ_REQUEST_CHECK_TRANSACTION,
                         .flag = RMQ_FLAG_ONEWAY,
                         .body = rmq_buffer_span(&body)};
    rmq_frame_put(&request, RMQ_SPAN("commitLogOffset"), RMQ_SPAN("4096"));
    rmq_frame_put(&request, RMQ_SPAN("tranStateTableOffset"), RMQ_SPAN("7"));
    rmq_frame_put(&request, RMQ_SPAN("transactionId"), RMQ_SPAN("from-the-broker"));
    push_frame(address, &request);
    rmq_buffer_free(&body);
}
