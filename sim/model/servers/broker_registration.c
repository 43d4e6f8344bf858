/* How a broker tells the NameServers of itself. */
#include "model/servers/broker_parts.h"
#include "support/duration.h"
#include "wire/codes.h"

static const int64_t UNREGISTER_TIMEOUT_US = 3 * US_PER_SECOND;
static const int64_t REGISTRATION_US = 10 * US_PER_MS; /* about how long one takes */

static void encode_request(const broker *node, int32_t code, int32_t flag, rmq_span body,
                           rmq_buffer *out) {
    address_text address = process_address(node->service.self, node->port);
    rmq_digits id;
    rmq_frame request;
    rmq_frame_init(&request, code);
    request.version = node->service.wire_version;
    request.flag = flag;
    request.body = body;
    rmq_frame_put(&request, RMQ_SPAN("brokerId"), rmq_span_from_int(&id, node->id));
    rmq_frame_put(&request, RMQ_SPAN("clusterName"), rmq_span_of(node->settings->cluster));
    rmq_frame_put(&request, RMQ_SPAN("brokerAddr"), rmq_span_of(address.text));
    rmq_frame_put(&request, RMQ_SPAN("brokerName"), rmq_span_of(node->settings->name));
    rmq_buffer_clear(out);
    rmq_frame_encode(&request, out);
}

void registration_announce(broker *node, bool is_oneway) {
    if (is_oneway || node->register_frame.size == 0 ||
        node->register_frame_version != node->store->version) {
        rmq_buffer body = EMPTY_BUFFER;
        topic_table_encode(node->store, (int32_t)node->settings->permission, &body);
        encode_request(node, RMQ_REQUEST_REGISTER_BROKER, is_oneway ? RMQ_FLAG_ONEWAY : 0,
                       rmq_buffer_span(&body), &node->register_frame);
        rmq_buffer_free(&body);
        node->register_frame_version = is_oneway ? -1 : node->store->version;
    }
    for (size_t i = 0; i < node->uplinks.count; i++) {
        uplink_send(&node->uplinks.items[i], rmq_buffer_span(&node->register_frame),
                    is_oneway ? 0 : node->settings->register_timeout_us);
    }
}

/* A fixed rate: a broker that was frozen makes up for each one missed, and keeps its phase. */
static void register_periodically(task *registration) {
    broker *node = RMQ_OWNER(registration, broker, registration);
    registration_announce(node, false);
    task_start(node->service.self, registration,
               later_us(node->registration_due_us, broker_now_us(node) + REGISTRATION_US),
               register_periodically);
    node->registration_due_us += node->settings->register_period_us;
}

void registration_start(broker *node, int64_t second_after_us) {
    node->registration_due_us = broker_now_us(node) + second_after_us;
    register_periodically(&node->registration);
}

static void unregister_from_next(broker *node);

static void on_unregistered(uplink *link) {
    link->on_done = NULL;
    unregister_from_next(link->owner);
}

/* One at a time, so a frozen NameServer delays the next: BrokerOuterAPI.unregisterBrokerAll */
static void unregister_from_next(broker *node) {
    if (node->unregistered_count == node->uplinks.count) {
        node->shutdown_step.run(&node->shutdown_step);
        return;
    }
    uplink *link = &node->uplinks.items[node->unregistered_count++];
    encode_request(node, RMQ_REQUEST_UNREGISTER_BROKER, 0, (rmq_span){0},
                   &node->service.scratch->text);
    link->on_done = on_unregistered;
    uplink_send(link, rmq_buffer_span(&node->service.scratch->text), UNREGISTER_TIMEOUT_US);
}

void registration_withdraw(broker *node, void (*on_done)(task *shutdown_step)) {
    task_stop(&node->registration);
    node->shutdown_step.run = on_done;
    node->unregistered_count = 0;
    unregister_from_next(node);
}

void registration_close(broker *node) {
    task_stop(&node->registration);
    for (size_t i = 0; i < node->uplinks.count; i++) {
        node->uplinks.items[i].on_done = NULL;
        uplink_close(&node->uplinks.items[i]);
    }
}
