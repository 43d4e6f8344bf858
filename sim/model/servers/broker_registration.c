/* How a broker tells the NameServers of itself. */
#include "model/servers/broker_parts.h"
#include "model/servers/replication/replica.h"
#include "support/duration.h"
#include "support/vectors.h"
#include "wire/codes.h"

static const int64_t UNREGISTER_TIMEOUT_US = 3 * US_PER_SECOND;
static const int64_t REGISTRATION_US = 10 * US_PER_MS; /* about how long one takes */

static void encode_request(const broker *node, int32_t code, int32_t flag, rmq_span body,
                           rmq_buffer *out) {
    address_text address = process_address(node->service.self, node->port);
    const broker_settings *settings = node->settings;
    rmq_digits digits[4];
    rmq_frame request;
    rmq_frame_init(&request, code);
    request.version = node->service.wire_version;
    request.flag = flag;
    request.body = body;
    rmq_frame_put(&request, RMQ_SPAN("brokerId"), rmq_span_from_int(&digits[0], node->id));
    rmq_frame_put(&request, RMQ_SPAN("clusterName"), rmq_span_of(node->settings->cluster));
    rmq_frame_put(&request, RMQ_SPAN("brokerAddr"), rmq_span_of(address.text));
    rmq_frame_put(&request, RMQ_SPAN("brokerName"), rmq_span_of(node->settings->name));
    rmq_frame_put(&request, RMQ_SPAN("haServerAddr"), rmq_span_of(node->replication_address.text));
    rmq_frame_put(&request, RMQ_SPAN("dataVersion"),
                  rmq_span_from_int(&digits[1], node->store->version));
    if (settings->release.minds_replicas) {
        rmq_frame_put(&request, RMQ_SPAN("stateVersion"),
                      rmq_span_from_int(&digits[2], node->epoch));
    }
    if (settings->replication.has_acting_master) {
        rmq_frame_put(&request, RMQ_SPAN("heartbeatTimeoutMillis"),
                      rmq_span_from_int(&digits[3],
                                        settings->replication.name_server_timeout_us / US_PER_MS));
    }
    rmq_buffer_clear(out);
    rmq_frame_encode(&request, out);
}

static void encode_registration(const broker *node, const stored_topic *only, int32_t flag,
                                rmq_buffer *out) {
    rmq_buffer body = EMPTY_BUFFER;
    topic_table_encode(node->store, only, (int32_t)node->settings->permission, &body);
    encode_request(node, only ? REQUEST_REGISTER_ONE_TOPIC : RMQ_REQUEST_REGISTER_BROKER, flag,
                   rmq_buffer_span(&body), out);
    rmq_buffer_free(&body);
}

/* A broker without a role keeps out of the routes. */
static void send_to_all(broker *node, const rmq_buffer *frame, int64_t timeout_us) {
    for (size_t i = 0; node->id != NO_BROKER_ID && i < node->uplinks.count; i++) {
        uplink_send(&node->uplinks.items[i], rmq_buffer_span(frame), timeout_us);
    }
}

void registration_announce(broker *node, bool is_oneway) {
    const int64_t keys[] = {is_oneway ? -1 : node->store->version, node->id, node->epoch};
    if (is_oneway || node->register_frame.size == 0 ||
        memcmp(keys, node->register_frame_keys, sizeof keys) != 0) {
        encode_registration(node, NULL, is_oneway ? RMQ_FLAG_ONEWAY : 0, &node->register_frame);
        memcpy(node->register_frame_keys, keys, sizeof keys);
    }
    send_to_all(node, &node->register_frame, is_oneway ? 0 : node->settings->register_timeout_us);
}

/* BrokerController.registerIncrementBrokerData */
void registration_announce_topic(broker *node, const stored_topic *topic) {
    rmq_buffer frame = EMPTY_BUFFER;
    encode_registration(node, topic, 0, &frame);
    send_to_all(node, &frame, node->settings->register_timeout_us);
    rmq_buffer_free(&frame);
}

/* It stands for the poll of the group's members too, which has the same period. */
static void beat(task *heartbeat) {
    broker *node = RMQ_OWNER(heartbeat, broker, heartbeat);
    encode_request(node, REQUEST_BROKER_HEARTBEAT, 0, (rmq_span){0}, &node->service.scratch->text);
    send_to_all(node, &node->service.scratch->text, 0);
    task_start(node->service.self, heartbeat,
               broker_now_us(node) + node->settings->replication.heartbeat_us, beat);
}

static void learn_of_group(uplink *link, rmq_span bytes) {
    const broker *node = link->owner;
    rmq_frame reply;
    if (rmq_frame_decode(bytes, &reply, &node->service.scratch->text)) {
        rmq_span master = rmq_frame_get(&reply, RMQ_SPAN("haServerAddr"));
        node->copy->listed_count =
            number_or(rmq_frame_get(&reply, RMQ_SPAN("members")), node->copy->listed_count);
        if (master.size > 0 &&
            !rmq_span_equals(master, rmq_span_of(node->replication_address.text))) {
            replica_learn_master(node->copy, master);
        }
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

void registration_start(broker *node, int64_t second_us) {
    node->registration_due_us = second_us;
    VECTOR_EACH (uplink, link, &node->uplinks) {
        link->on_reply = node->copy ? learn_of_group : NULL;
    }
    register_periodically(&node->registration);
    if (node->settings->replication.has_acting_master) {
        beat(&node->heartbeat);
    }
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
    task_stop(&node->heartbeat);
    node->shutdown_step.run = on_done;
    node->unregistered_count = 0;
    unregister_from_next(node);
}

void registration_close(broker *node) {
    task_stop(&node->registration);
    task_stop(&node->heartbeat);
    for (size_t i = 0; i < node->uplinks.count; i++) {
        node->uplinks.items[i].on_done = NULL;
        uplink_close(&node->uplinks.items[i]);
    }
}
