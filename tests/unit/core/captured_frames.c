/* The codecs and the producer against traffic captured from the Java clients. */
#define _POSIX_C_SOURCE 200809L

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#include "runtime/runtime.h"
#include "stage/header_check.h"
#include "stage/heap.h"
#include "stage/stage.h"
#include "wire/payload.h"
#include "wire/route.h"

#define FOLDER "tests/data/frames/"

enum { FRAME_COUNT = 115, WARM_MS = 100, MAX_BODY_BYTES = 16384, BATCH_SIZE = 3 };

typedef struct capture {
    char data[1024];
    rmq_span bytes;
    rmq_frame frame;
    rmq_buffer scratch;
} capture;

typedef struct client {
    const char *prefix;
    const char *release;
    const char *serialize_type;
    uint32_t pid;
    const char *instance_name;
} client;

static const client CLIENTS[] = {
    {"v440-json", "4.4.0", "JSON", 23405, "DEFAULT"},
    {"v498-json", "4.9.8", "JSON", 23290, "23290#1354619919135"},
    {"v498-rocketmq", "4.9.8", "ROCKETMQ", 23352, "23352#1360454799967"},
    {"v533-json", "5.3.3", "JSON", 23451, "23451#1371929685635"},
    {"v533-rocketmq", "5.3.3", "ROCKETMQ", 23506, "23506#1378175616518"},
};

static capture request, reply, route_reply;

static uint64_t hex_value(const char *digits, int count) {
    char text[17];
    snprintf(text, sizeof text, "%.*s", count, digits);
    return strtoull(text, NULL, 16);
}

static void load_path(capture *out, const char *path) {
    unit_note("%s", path);
    char *text = unit_read_file(path, NULL);
    size_t size = 0;
    for (rmq_span rest = rmq_span_of(text); rest.size > 0;) {
        rmq_span line = rmq_span_split(&rest, '\n');
        for (size_t i = 0; line.data[0] != '#' && i < line.size && size < sizeof out->data;
             i += 2) {
            out->data[size++] = (char)hex_value(line.data + i, 2);
        }
    }
    free(text);
    REQUIRE(size < sizeof out->data);
    out->data[size] = '\0';
    out->bytes = (rmq_span){out->data, size};
    REQUIRE(rmq_frame_decode(out->bytes, &out->frame, &out->scratch));
}

static void load(capture *out, const client *from, const char *step, const char *direction) {
    char path[128];
    snprintf(path, sizeof path, FOLDER "%s-%s-%s.hex", from->prefix, step, direction);
    load_path(out, path);
}

static int64_t number_field(const rmq_frame *frame, const char *name) {
    int64_t value = 0;
    REQUIRE(rmq_span_to_int(rmq_frame_get(frame, rmq_span_of(name)), &value));
    return value;
}

TEST(every_frame_decodes_and_encodes_back_to_its_bytes) {
    glob_t found;
    REQUIRE(glob(FOLDER "*.hex", 0, NULL, &found) == 0);
    CHECK_INT(found.gl_pathc, FRAME_COUNT);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        load_path(&request, path);
        CHECK_INT(request.frame.flag & RMQ_FLAG_REPLY, strstr(path, "response") != NULL);
        CHECK_INT(request.frame.header_type, strstr(path, "-rocketmq-") != NULL);
        if (request.frame.header_type == RMQ_HEADER_JSON) {
            check_against_cjson(header_of(request.bytes), &request.frame);
        }
        rmq_buffer again = {0};
        rmq_frame_encode(&request.frame, &again);
        CHECK_BYTES(again.data, again.size, request.bytes.data, request.bytes.size);
        rmq_buffer_free(&again);
    }
    globfree(&found);
}

TEST(a_route_is_read_with_bare_or_quoted_broker_ids) {
    for (size_t i = 0; i < COUNT_OF(CLIENTS); i++) {
        load(&reply, &CLIENTS[i], "route-found", "response");
        rmq_route route;
        REQUIRE(rmq_route_parse(reply.frame.body, &route, NULL));
        REQUIRE(route.address_count == 2 && route.queues_count == 2);
        CHECK_STR(route.addresses[0].broker, "broker-a");
        CHECK_STR(route.addresses[0].address, "127.0.0.1:10911");
        CHECK_INT(route.addresses[1].id, RMQ_MASTER_ID);
        CHECK_STR(route.queues[1].broker, "broker-b");
        CHECK_INT(route.queues[1].write_count, 4);
        CHECK_INT(route.queues[1].perm, RMQ_PERM_READ | RMQ_PERM_WRITE);
        rmq_route_free(&route, NULL);
    }
}

/* Starts as the captured process did, and has sent to `broker` by `time_ms`. */
static void start_as(const client *java, int64_t time_ms, const char *broker) {
    stage_open(java->release, 0);
    stage.origin_ms = time_ms - WARM_MS;
    memcpy(stage.options.ip, (uint8_t[]){127, 0, 0, 1}, 4);
    stage.options.pid = java->pid;
    stage.options.class_loader_hash = 0x4E0E2F2A;
    configure("serializeType", java->serialize_type);
    configure("instanceName", java->instance_name);
    load(&route_reply, java, "route-found", "response");
    set_route_body("orders", route_reply.frame.body.data);
    stage.producer = create_producer("pg_frames");
    REQUIRE(stage.producer && !rmq_producer_start(stage.producer, clock_us()).exception);
    send_with(message_to("orders"), (rmq_send_options){.queue = &(rmq_queue){.broker = broker}});
    run_until(WARM_MS);
    trace_clear();
}

static void check_last_request(void) {
    rmq_span written = last_request_bytes(request.frame.code);
    CHECK_BYTES(written.data, written.size, request.bytes.data, request.bytes.size);
}

static rmq_message *alphabet_message(const char *topic, size_t size) {
    char body[MAX_BODY_BYTES];
    for (size_t i = 0; i < size; i++) {
        body[i] = (char)('a' + i % 26);
    }
    return rmq_message_create(topic, body, size, &HEAP);
}

static size_t captured_body_size(void) {
    Bytef body[MAX_BODY_BYTES];
    uLongf size = sizeof body;
    rmq_span wire = request.frame.body;
    return uncompress(body, &size, (const Bytef *)wire.data, wire.size) == Z_OK ? size : wire.size;
}

/* The clock can tick in Java between the key and the header; in the core it cannot. */
static void align_key(rmq_message *message, rmq_span properties) {
    static const int64_t MONTH_START_MS = 1796083200000; /* 2026-12-01 */
    rmq_span key = rmq_properties_get(properties, RMQ_SPAN("UNIQ_KEY"));
    REQUIRE(key.size == RMQ_KEY_DIGITS);
    if (strcmp(stage.options.release->name, "4.4.0") == 0) {
        /* With only a loopback interface, this release made up the address in its keys. */
        memcpy(stage.runtime->keys.prefix, key.data, 8);
    }
    stage.runtime->keys.counter = (uint16_t)hex_value(key.data + 28, 4);
    if (MONTH_START_MS + (int64_t)hex_value(key.data + 20, 8) != clock_us() / 1000) {
        char text[RMQ_KEY_DIGITS + 1] = "";
        memcpy(text, key.data, key.size);
        rmq_message_put_system_property(message, "UNIQ_KEY", text);
    }
}

typedef struct send_step {
    const char *name;
    rmq_queue queue;
    const char *outcome;
} send_step;

static void send_captured_batch(rmq_send_options options) {
    rmq_message *members[BATCH_SIZE];
    for (size_t i = 0; i < BATCH_SIZE; i++) {
        members[i] = alphabet_message("orders", 16 * (i + 1));
    }
    rmq_batch_member first;
    REQUIRE(rmq_batch_next(&(rmq_cursor){.rest = request.frame.body}, &first));
    align_key(members[0], first.properties);
    send_batch(members, BATCH_SIZE, options);
}

static void send_captured(const send_step *step) {
    rmq_send_options options = {.queue = &step->queue,
                                .mode =
                                    request.frame.flag & RMQ_FLAG_ONEWAY ? RMQ_ONEWAY : RMQ_SYNC};
    if (request.frame.code == RMQ_REQUEST_SEND_BATCH) {
        send_captured_batch(options);
        return;
    }
    rmq_message *message = alphabet_message(step->queue.topic, captured_body_size());
    if (strcmp(step->name, "send-tags-keys") == 0) {
        rmq_message_set_tags(message, "TagA");
        rmq_message_set_keys(message, "key1");
    }
    align_key(message, rmq_frame_get(&request.frame, RMQ_SPAN("i")));
    send_with(message, options);
}

static void replay_send(const client *java, const send_step *step) {
    load(&request, java, step->name, "request");
    start_as(java, number_field(&request.frame, "g"), step->queue.broker);
    if (!(request.frame.flag & RMQ_FLAG_ONEWAY)) {
        char address[32];
        snprintf(address, sizeof address, "127.0.0.1:%d",
                 (strcmp(step->queue.broker, "broker-a") == 0 ? 10911 : 11911) -
                     (stage.options.release->vip_by_default ? RMQ_VIP_PORT_OFFSET : 0));
        load(&reply, java, step->name, "response");
        server_at(address)->raw_reply = reply.bytes;
    }
    unit_note("%s %s", java->prefix, step->name);
    stage.runtime->next_opaque = request.frame.opaque;
    send_captured(step);
    run_until(WARM_MS + 1);
    check_last_request();
    EXPECT_TRACE(step->outcome);
    stage_close();
}

TEST(sends_match_the_captured_bytes_and_read_the_captured_replies) {
    static const send_step STEPS[] = {
        {"send", {"orders", "broker-a", 1}, "101 #2 => SEND_OK broker-a/1"},
        {"send-tags-keys", {"orders", "broker-a", 1}, "101 #2 => SEND_OK broker-a/1"},
        {"send-compressed", {"orders", "broker-a", 1}, "101 #2 => SEND_OK broker-a/1"},
        {"send-batch", {"orders", "broker-a", 1}, "101 #2 => SEND_OK broker-a/1"},
        {"send-oneway", {"orders", "broker-a", 1}, "100 #2 => SENT broker-a/1"},
        {"error-bad-queue", {"orders", "broker-a", 99}, "101 #2 => MQBrokerException 1"},
        {"error-topic-not-exist", {"nosuch", "broker-a", 0}, "101 #2 => MQBrokerException 17"},
        {"slave-not-available",
         {"orders", "broker-b", 0},
         "101 #2 => SLAVE_NOT_AVAILABLE broker-b/0"},
    };
    for (size_t c = 0; c < COUNT_OF(CLIENTS); c++) {
        for (size_t s = 0; s < COUNT_OF(STEPS); s++) {
            replay_send(&CLIENTS[c], &STEPS[s]);
        }
    }
}

static void expect_next(const client *java, const char *step) {
    load(&request, java, step, "request");
    stage.runtime->next_opaque = request.frame.opaque;
}

/* Java lists the groups in order of identity hash, so either order is right. */
static void put_inner_group_first(void) {
    static const char OWN_FIRST[] = "pg_frames\"},{\"groupName\":\"CLIENT_INNER_PRODUCER";
    char *groups = strstr(request.data + (request.frame.body.data - request.data), OWN_FIRST);
    if (groups) {
        memmove(groups, "CLIENT_INNER_PRODUCER\"},{\"groupName\":\"pg_frames", strlen(OWN_FIRST));
    }
}

TEST(lookups_heartbeats_and_unregistering_match_the_captured_bytes) {
    for (const client *java = CLIENTS; java < CLIENTS + COUNT_OF(CLIENTS); java++) {
        start_as(java, 1797847645000, "broker-b");
        run_until(1100); /* the first heartbeat opens every connection */

        expect_next(java, "route-not-exist");
        send_with(message_to("nosuch"), (rmq_send_options){0});
        check_last_request();

        run_until(30999);
        expect_next(java, "heartbeat");
        put_inner_group_first();
        run_until(31000);
        check_last_request();

        run_until(32000);
        expect_next(java, "unregister");
        rmq_producer_shutdown(stage.producer, clock_us(), NULL, NULL);
        check_last_request();
        stage_close();
    }
}

/* The captures count 14, 16, 18, 20 over answered sends, and 21 after the oneway one. */
TEST(a_decoded_reply_uses_up_a_request_id) {
    static const struct {
        rmq_send_mode mode;
        int32_t opaque;
    } SENDS[] = {{RMQ_SYNC, 16}, {RMQ_SYNC, 18}, {RMQ_ONEWAY, 20}, {RMQ_SYNC, 21}};
    stage_open("4.9.8", 0);
    start_warm();
    stage.runtime->next_opaque = SENDS[0].opaque;
    for (size_t i = 0; i < COUNT_OF(SENDS); i++) {
        send_order_at(100 + 10 * (int64_t)i, SENDS[i].mode);
        CHECK_INT(last_request(RMQ_REQUEST_SEND_V2)->opaque, SENDS[i].opaque);
    }
    stage_close();
}
