/* What a send puts on the wire, and the hooks around it. */
#include <zlib.h>

#include "stage/heap.h"
#include "stage/stage.h"

enum { THRESHOLD = 4096 };

static const char ZEROS[THRESHOLD];

TEST(a_result_carries_the_key_and_what_the_broker_said) {
    stage_open("4.9.8", 0);
    start_warm();
    server_at(BROKER_A)->queue_offset = 5000000000;
    const sent *send = send_order(RMQ_SYNC);
    run_until(200);
    CHECK_STR(send->message_id, "0A0000071092CAFEF00D000000640002");
    CHECK_STR(send->offset_message_id, STORED_AT);
    CHECK_INT(send->queue_offset, 5000000000);
    stage_close();
}

TEST(a_retry_keeps_the_key_and_renews_the_born_time) {
    stage_open("4.9.8", 0);
    start_warm();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_order(RMQ_SYNC);
    CHECK_STR(sent_field("g"), "1772323200100");
    run_until(200);
    CHECK_STR(sent_field("g"), "1772323200101");
    CHECK_STR(sent_field("n"), "broker-b");
    CHECK_CONTAINS(sent_field("i"), "0A0000071092CAFEF00D000000640002");
    stage_close();
}

TEST(the_vip_channel_is_two_ports_lower_and_only_for_sends) {
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE | SHOW_HOUSEKEEPING);
    configure("vipChannelEnabled", "true");
    set_route("orders", "broker-a:2");
    start();
    send_order(RMQ_SYNC);
    run_until(2000);
    EXPECT_TRACE("3 broker-a:10909 <- send to queue 0",
                 "4 #1 => SEND_OK broker-a/0",
                 "1001 broker-a:10911 <- heartbeat");
    stage_close();
}

TEST(the_long_header_spells_its_fields_out) {
    stage_open("4.9.8", 0);
    configure("sendSmartMsg", "false");
    configure("unitMode", "true");
    start_warm();
    const rmq_frame *request = last_request(RMQ_REQUEST_SEND_V1);
    CHECK_STR(field_of(request, "producerGroup"), "checkout");
    CHECK_STR(field_of(request, "topic"), "orders");
    CHECK_STR(field_of(request, "unitMode"), "true");
    CHECK_STR(field_of(request, "a"), NULL);
    stage_close();
}

TEST(a_body_is_compressed_from_4_kib) {
    stage_open("4.9.8", 0);
    start_warm();
    send_with(rmq_message_create("orders", ZEROS, THRESHOLD - 1, &HEAP), (rmq_send_options){0});
    CHECK_STR(sent_field("f"), "0");
    CHECK_INT(last_request(RMQ_REQUEST_SEND_V2)->body.size, THRESHOLD - 1);
    run_until(200);
    send_with(rmq_message_create("orders", ZEROS, THRESHOLD, &HEAP), (rmq_send_options){0});
    CHECK_STR(sent_field("f"), "769");
    size_t wire_size;
    const Bytef *wire = rmq_frame_body(last_request(RMQ_REQUEST_SEND_V2), &wire_size);
    Bytef body[2 * THRESHOLD];
    uLongf size = sizeof body;
    REQUIRE(uncompress(body, &size, wire, wire_size) == Z_OK);
    CHECK_BYTES(body, size, ZEROS, THRESHOLD);
    stage_close();
}

TEST(the_callers_message_is_locked_during_a_send_and_left_as_it_was) {
    stage_open("4.9.8", 0);
    configure("namespace", "shop");
    set_route("shop%orders", "broker-a:2 broker-b:2");
    start_warm();
    rmq_message *message = rmq_message_create("orders", ZEROS, THRESHOLD, &HEAP);
    rmq_producer_send(stage.producer, stage.thread, clock_us(), message, &(rmq_send_options){0});
    CHECK_INT(rmq_message_set_tags(message, "late"), RMQ_ERR_BUSY);
    CHECK_INT(rmq_message_set_flag(message, 1), RMQ_ERR_BUSY);
    run_until(200);
    CHECK_STR(sent_field("a"), "shop%checkout");
    CHECK_STR(sent_field("b"), "shop%orders");
    CHECK_CONTAINS(sent_field("i"), "INSTANCE_ID\1shop");
    size_t size;
    const void *body = rmq_message_body(message, &size);
    CHECK_BYTES(body, size, ZEROS, THRESHOLD);
    CHECK_STR(rmq_message_topic(message), "orders");
    CHECK_STR(rmq_message_property(message, "UNIQ_KEY"), NULL);
    CHECK_INT(rmq_message_set_tags(message, "again"), RMQ_OK);
    rmq_message_destroy(message);
    stage_close();
}

TEST(a_transactional_message_is_flagged_as_prepared) {
    stage_open("4.9.8", 0);
    start_warm();
    rmq_message *message = message_to("orders");
    rmq_message_put_system_property(message, "TRAN_MSG", "True");
    send_with(message, (rmq_send_options){0});
    CHECK_STR(sent_field("f"), "4");
    stage_close();
}

TEST(a_retry_topics_counts_reach_only_the_first_header) {
    stage_open("4.9.8", 0);
    set_route("%RETRY%billing", "broker-a:1 broker-b:1");
    start_warm();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    rmq_message *message = message_to("%RETRY%billing");
    rmq_message_put_system_property(message, "RECONSUME_TIME", "3");
    rmq_message_put_system_property(message, "MAX_RECONSUME_TIMES", "16");
    send_with(message, (rmq_send_options){0});
    run_until(101);
    CHECK_STR(sent_field("j"), "3");
    CHECK_STR(sent_field("l"), "16");
    run_until(200);
    CHECK_STR(sent_field("j"), "0");
    CHECK_STR(sent_field("l"), NULL);
    CHECK(strstr(sent_field("i"), "RECONSUME") == NULL);
    stage_close();
}

static bool forbid_broker_a(void *context, const rmq_send_context *send) {
    (void)context;
    return strcmp(send->queue.broker, "broker-a") == 0;
}

static void before_send(void *context, const rmq_send_context *send) {
    trace_line("%s: before %s to %s", (const char *)context, send->group, send->broker_address);
}

static void after_send(void *context, const rmq_send_context *send) {
    const char *outcome = "the hand-off";
    if (send->result) {
        outcome = send->result->error.exception ? rmq_exception_name(send->result->error.exception)
                                                : rmq_send_status_name(send->result->status);
    }
    trace_line("%s: after %s", (const char *)context, outcome);
}

static void sign(void *context, const char *address, rmq_frame *request) {
    (void)context;
    CHECK_INT(rmq_frame_add_field(request, "Signature", address), RMQ_OK);
}

static void after_reply(void *context, const char *address, const rmq_frame *reply) {
    trace_line("%s: %s answered %d", (const char *)context, address, (int)rmq_frame_code(reply));
}

static void start_with_hooks(rmq_hooks hooks) {
    hooks.context = "hook";
    stage.producer = create_producer("checkout");
    rmq_producer_set_hooks(stage.producer, &hooks);
    rmq_producer_start(stage.producer, clock_us());
}

TEST(send_hooks_surround_each_attempt) {
    stage_open("4.9.8", 0);
    start_with_hooks((rmq_hooks){.before_send = before_send, .after_send = after_send});
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_order(RMQ_SYNC);
    run_until(100);
    server_at(BROKER_A)->code = RMQ_REPLY_SUCCESS;
    send_order(RMQ_ASYNC);
    run_until(200);
    EXPECT_TRACE("2 hook: before checkout to broker-a:10911",
                 "4 hook: after MQBrokerException",
                 "4 hook: before checkout to broker-b:10911",
                 "6 hook: after SEND_OK",
                 "6 #1 => SEND_OK broker-b/0",
                 "100 hook: before checkout to broker-a:10911",
                 "100 hook: after the hand-off",
                 "101 hook: after SEND_OK",
                 "101 #2 => SEND_OK broker-a/0");
    stage_close();
}

TEST(a_forbidden_attempt_writes_nothing_and_is_retried) {
    stage_open("4.9.8", SHOW_ATTEMPTS | SHOW_SENDS_ON_WIRE);
    start_with_hooks((rmq_hooks){.is_forbidden = forbid_broker_a});
    send_order(RMQ_SYNC);
    run_until(100);
    EXPECT_TRACE("2 #1 tries broker-a/0 with 2998 ms",
                 "2 #1 gets MQClientException -1",
                 "2 #1 retries: clientError",
                 "2 #1 tries broker-b/0 with 2998 ms",
                 "3 broker-b:10911 <- send to queue 0",
                 "4 #1 => SEND_OK broker-b/0");
    stage_close();
}

TEST(rpc_hooks_see_every_request_and_can_add_fields) {
    stage_open("4.9.8", 0);
    start_with_hooks((rmq_hooks){.before_request = sign, .after_reply = after_reply});
    send_order(RMQ_SYNC);
    run_until(9);
    EXPECT_TRACE("2 hook: ns-1:9876 answered 0",
                 "4 hook: broker-a:10911 answered 0",
                 "4 #1 => SEND_OK broker-a/0");
    CHECK_STR(field_of(last_request(RMQ_REQUEST_ROUTE), "Signature"), NS_1);
    CHECK_STR(sent_field("Signature"), BROKER_A);
    stage_close();
}
