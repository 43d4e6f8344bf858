/* Requests that no workload makes, sent to a broker as frames over the virtual network. */
#include "model/engine/network.h"
#include "model/servers/broker.h"
#include "unit.h"
#include "wire/codes.h"

typedef struct bench {
    sim_clock clock;
    network_settings lan;
    network net;
    endpoint client;
    endpoint host;
    broker_settings settings;
    server_scratch scratch_of_broker;
    topic_table store;
    broker node;
    connection *link;
    rmq_buffer reply_bytes;
    rmq_buffer scratch;
    rmq_frame reply;
    bool is_closed;
} bench;

static void on_connected(connection *link) {
    (void)link;
}

static void on_received(connection *link, rmq_span bytes) {
    bench *rig = link->owner;
    rmq_buffer_clear(&rig->reply_bytes);
    rmq_buffer_put(&rig->reply_bytes, bytes);
    CHECK(rmq_frame_decode(rmq_buffer_span(&rig->reply_bytes), &rig->reply, &rig->scratch));
}

static void on_closed(connection *link, bool is_error) {
    (void)is_error;
    ((bench *)link->owner)->is_closed = true;
}

static void wait_us(bench *rig, int64_t length_us) {
    clock_advance(&rig->clock, rig->clock.now_us + length_us);
}

static bench *start_with(const char *version, int64_t id, int64_t socket_buffer_bytes) {
    static const connection_handlers HANDLERS = {on_connected, on_received, NULL, on_closed};
    bench *rig = must_allocate(1, sizeof *rig);
    server_release release;
    server_release_find(version, &release);
    rig->settings = broker_default_settings(&release);
    rig->settings.name = "broker-a";
    rig->lan = (network_settings){distribution_fixed(100), 200000, socket_buffer_bytes};
    rig->net = (network){&rig->clock, &rig->lan};
    network_attach(&rig->net, &rig->client, "client", 0);
    network_attach(&rig->net, &rig->host, "broker", 0);
    rig->scratch_of_broker = EMPTY_SERVER_SCRATCH;
    broker_init(&rig->node, &rig->host.self, &rig->scratch_of_broker, &rig->settings, &rig->store);
    rig->node.id = id;
    broker_boot(&rig->node);
    rig->link = rig->client.self.sockets->connect(
        &rig->client.self, process_address(&rig->host.self, BROKER_PORT).text);
    *rig->link = (connection){&HANDLERS, rig};
    wait_us(rig, 1000);
    return rig;
}

static bench *start(const char *version, int64_t id) {
    return start_with(version, id, 1 << 20);
}

static void stop(bench *rig) {
    rig->client.self.sockets->close(rig->link);
    broker_free(&rig->node);
    server_scratch_free(&rig->scratch_of_broker);
    network_free(&rig->net);
    clock_free(&rig->clock);
    topic_table_free(&rig->store);
    rmq_buffer_free(&rig->reply_bytes);
    rmq_buffer_free(&rig->scratch);
    free(rig);
}

/* Returns the reply's code. */
static int32_t send_to(bench *rig, const char *topic, const char *queue_id, const char *tries) {
    rmq_send_header header = {{[RMQ_SEND_TOPIC] = rmq_span_of(topic),
                               [RMQ_SEND_DEFAULT_TOPIC] = RMQ_SPAN(RMQ_DEFAULT_TOPIC),
                               [RMQ_SEND_DEFAULT_QUEUE_COUNT] = RMQ_SPAN("12"),
                               [RMQ_SEND_QUEUE_ID] = rmq_span_of(queue_id),
                               [RMQ_SEND_RECONSUME_TIMES] = rmq_span_of(tries)}};
    rmq_frame request;
    rmq_frame_init(&request, RMQ_REQUEST_SEND_V2);
    rmq_send_header_write(&header, &request);
    request.body = RMQ_SPAN("body");
    rmq_buffer bytes = {0};
    rmq_frame_encode(&request, &bytes);
    rig->reply.code = -1;
    rig->client.self.sockets->write(rig->link, rmq_buffer_span(&bytes));
    rmq_buffer_free(&bytes);
    wait_us(rig, 1000000);
    return rig->reply.code;
}

static int64_t reply_number(const bench *rig, const char *name) {
    return number_or(rmq_frame_get(&rig->reply, rmq_span_of(name)), -1);
}

TEST(offsets_count_in_each_queue) {
    bench *rig = start("4.9.8", 0);
    const char *queues[] = {"0", "1", "0"};
    const int64_t offsets[] = {0, 0, 1};
    for (size_t i = 0; i < RMQ_COUNT(queues); i++) {
        CHECK_INT(send_to(rig, "orders", queues[i], "0"), 0);
        CHECK_INT(reply_number(rig, "queueOffset"), offsets[i]);
    }
    stop(rig);
}

TEST(a_new_topic_has_no_more_queues_than_the_default_topic) {
    bench *rig = start("4.9.8", 0);
    CHECK_INT(send_to(rig, "orders", "7", "0"), 0);
    CHECK_INT(send_to(rig, "orders", "8", "0"), RMQ_REPLY_SYSTEM_ERROR);
    CHECK_INT(send_to(rig, "orders", "-1", "0"), 0);
    CHECK(reply_number(rig, "queueId") >= 0 && reply_number(rig, "queueId") < 8);
    stop(rig);
}

TEST(reserved_and_malformed_topics_are_refused) {
    bench *rig = start("5.3.3", 0);
    CHECK_INT(send_to(rig, "SCHEDULE_TOPIC_XXXX", "0", "0"), RMQ_REPLY_NO_PERMISSION);
    CHECK_INT(send_to(rig, "two words", "0", "0"), RMQ_REPLY_INVALID_PARAMETER);
    stop(rig);
}

TEST(a_retry_past_its_limit_goes_to_the_dead_letter_queue) {
    bench *rig = start("4.9.8", 0);
    CHECK_INT(send_to(rig, "%RETRY%billing", "0", "15"), 0);
    CHECK(!topic_table_find(&rig->store, RMQ_SPAN("%DLQ%billing")));
    CHECK_INT(send_to(rig, "%RETRY%billing", "0", "16"), 0);
    const stored_topic *dead = topic_table_find(&rig->store, RMQ_SPAN("%DLQ%billing"));
    CHECK(dead && dead->next_offsets.items[0] == 1);
    stop(rig);
}

TEST(a_slave_refuses_in_its_releases_way) {
    const char *versions[] = {"4.9.8", "5.3.3"};
    const int32_t codes[] = {RMQ_REPLY_SERVICE_NOT_AVAILABLE, RMQ_REPLY_SYSTEM_BUSY};
    for (size_t i = 0; i < RMQ_COUNT(versions); i++) {
        bench *rig = start(versions[i], 1);
        CHECK_INT(send_to(rig, "orders", "0", "0"), codes[i]);
        stop(rig);
    }
}

TEST(an_idle_connection_is_closed_after_two_minutes) {
    bench *rig = start("4.9.8", 0);
    wait_us(rig, 119000000);
    CHECK(!rig->is_closed);
    wait_us(rig, 2000000);
    CHECK(rig->is_closed);
    stop(rig);
}

/* `serve` bounds its memory by the counts that the next tests check. */
TEST(a_broker_counts_the_memory_of_requests_until_it_has_answered_them) {
    bench *rig = start("4.9.8", 0);
    rig->settings.service_time = distribution_fixed(3500000);
    send_to(rig, "orders", "0", "0");
    size_t each = rig->node.request_bytes;
    CHECK(each > sizeof(send_request) && each < sizeof(send_request) + 4096);
    send_to(rig, "orders", "0", "0");
    send_to(rig, "orders", "0", "0");
    for (size_t left = 3; left > 0; left--) {
        CHECK_INT(rig->node.request_bytes, left * each);
        wait_us(rig, 1000000);
    }
    CHECK_INT(rig->node.request_bytes, 0);
    stop(rig);
}

TEST(a_host_counts_what_it_has_not_read) {
    enum { SEGMENT_BYTES = 256 };
    bench *rig = start("4.9.8", 0);
    process_freeze(&rig->host.self);
    rig->client.self.sockets->write(rig->link, RMQ_SPAN("\0"));
    rig->client.self.sockets->write(rig->link, RMQ_SPAN("\0\0"));
    wait_us(rig, 1000);
    CHECK_INT(rig->host.inbound_bytes, 2 * SEGMENT_BYTES + 3);
    process_thaw(&rig->host.self);
    wait_us(rig, 1000);
    CHECK_INT(rig->host.inbound_bytes, 0);
    stop(rig);
}

/* The first reply fills the socket's buffer. Returns the size of each. */
static size_t leave_replies_unread(bench *rig, int count) {
    process_freeze(&rig->client.self);
    for (int i = 0; i < count; i++) {
        send_to(rig, "orders", "0", "0");
    }
    return rig->scratch_of_broker.encoded.size;
}

TEST(a_server_counts_the_replies_that_wait_for_room) {
    bench *rig = start_with("4.9.8", 0, 1);
    size_t each = leave_replies_unread(rig, 3);
    CHECK_INT(rig->node.service.unsent_bytes, 2 * each);
    process_thaw(&rig->client.self);
    wait_us(rig, 1000);
    CHECK_INT(rig->node.service.unsent_bytes, 0);
    leave_replies_unread(rig, 2);
    CHECK_INT(rig->node.service.unsent_bytes, each);
    process_thaw(&rig->client.self);
    wait_us(rig, 1000);
    CHECK_INT(rig->node.service.unsent_bytes, 0);
    stop(rig);
}

TEST(a_connection_is_closed_once_its_unsent_replies_pass_the_limit) {
    bench *rig = start_with("4.9.8", 0, 1);
    remoting_server *service = &rig->node.service;
    service->max_unsent_bytes = 2 * leave_replies_unread(rig, 2);
    send_to(rig, "orders", "0", "0");
    CHECK_INT(service->overflows, 0);
    send_to(rig, "orders", "0", "0");
    CHECK_INT(service->overflows, 1);
    CHECK_INT(service->sessions.count, 0);
    CHECK_INT(service->unsent_bytes, 0);
    stop(rig);
}
