/* Connections, and matching replies to requests. */
#include "runtime/runtime.h"
#include "stage/stage.h"

static const rmq_queue QUEUE_A = {.broker = "broker-a"};

static void send_to_broker_a(int64_t timeout_ms) {
    send_with(message_to("orders"),
              (rmq_send_options){.queue = &QUEUE_A, .timeout_ms = timeout_ms});
}

/* At 2000 ms, when the first heartbeats are over. */
static void start_quiet(void) {
    start_warm();
    run_until(2000);
    trace_clear();
}

TEST(replies_may_arrive_a_byte_at_a_time_in_either_encoding) {
    static const char *const TYPES[] = {"JSON", "ROCKETMQ"};
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        stage_open("4.9.8", 0);
        configure("serializeType", TYPES[i]);
        stage.read_size = 1;
        start();
        send_order(RMQ_SYNC);
        run_until(100);
        EXPECT_TRACE("4 #1 => SEND_OK broker-a/0");
        CHECK_INT(last_request(RMQ_REQUEST_SEND_V2)->header_type, i);
        stage_close();
    }
}

TEST(replies_find_their_requests_in_any_order) {
    stage_open("4.9.8", 0);
    start_quiet();
    server_at(BROKER_A)->latency_ms = 30;
    const sent *slow = send_order(RMQ_SYNC);
    server_at(BROKER_A)->latency_ms = 10;
    stage.thread = rmq_thread_create(stage.runtime);
    const sent *quick = send_order(RMQ_SYNC);
    run_until(2100);
    EXPECT_TRACE("2010 #2 => SEND_OK broker-a/0", "2030 #1 => SEND_OK broker-a/0");
    CHECK_INT(slow->queue_offset, 1);
    CHECK_INT(quick->queue_offset, 2);
    stage_close();
}

TEST(a_connect_waits_its_own_timeout_whatever_the_budget_and_threads_share_it) {
    stage_open("4.9.8", SHOW_CHANNELS);
    start_quiet();
    server_at(BROKER_A)->mood = UNREACHABLE;
    close_connections(BROKER_A, RMQ_CLOSED_BY_PEER);
    send_to_broker_a(100);
    run_until(4000);
    stage.thread = rmq_thread_create(stage.runtime);
    send_to_broker_a(100);
    run_until(10000);
    EXPECT_TRACE("2000 broker-a:10911 closes: peerClosed",
                 "5000 broker-a:10911 closes: connectFailed",
                 "5000 #1 => RemotingConnectException",
                 "5000 #2 => RemotingConnectException");
    stage_close();
}

TEST(a_timeout_closes_the_channel_and_fails_its_other_requests) {
    stage_open("4.9.8", SHOW_CHANNELS);
    start_quiet();
    server_at(BROKER_A)->mood = HANGS;
    send_to_broker_a(100);
    stage.thread = rmq_thread_create(stage.runtime);
    send_to_broker_a(3000);
    run_until(10000);
    EXPECT_TRACE("2100 broker-a:10911 closes: timeout",
                 "2100 #1 => RemotingTimeoutException",
                 "2100 #2 => RemotingSendRequestException");
    stage_close();
}

TEST(without_close_on_timeout_a_late_reply_is_dropped) {
    stage_open("4.9.8", SHOW_CHANNELS);
    configure("clientCloseSocketIfTimeout", "false");
    start_quiet();
    server_at(BROKER_A)->latency_ms = 150;
    send_to_broker_a(100);
    run_until(2100);
    send_to_broker_a(3000);
    run_until(3000);
    EXPECT_TRACE("2100 #1 => RemotingTimeoutException", "2250 #2 => SEND_OK broker-a/0");
    stage_close();
}

TEST(a_reset_fails_a_request_at_once_but_in_4_x_an_orderly_close_does_not) {
    static const struct {
        const char *release;
        rmq_close_kind kind;
        const char *result;
    } ROWS[] = {
        {"4.9.8", RMQ_CLOSED_BY_ERROR, "2050 #1 => RemotingSendRequestException"},
        {"4.9.8", RMQ_CLOSED_BY_PEER, "5000 #1 => RemotingTimeoutException"},
        {"5.1.4", RMQ_CLOSED_BY_PEER, "2050 #1 => RemotingSendRequestException"},
    };
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        stage_open(ROWS[i].release, 0);
        start_quiet();
        server_at(BROKER_A)->mood = HANGS;
        send_to_broker_a(3000);
        run_until(2050);
        close_connections(BROKER_A, ROWS[i].kind);
        run_until(10000);
        EXPECT_TRACE(ROWS[i].result);
        stage_close();
    }
}

TEST(bytes_that_are_no_frame_close_the_channel) {
    const rmq_span replies[] = {RMQ_SPAN("HTTP/1.1 400 Bad Request\r\n"),
                                RMQ_SPAN("\0\0\0\5\0\0\0\1{")};
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        stage_open("4.9.8", SHOW_CHANNELS);
        start_quiet();
        server_at(BROKER_A)->raw_reply = replies[i];
        send_to_broker_a(3000);
        run_until(2100);
        EXPECT_TRACE("2001 broker-a:10911 closes: socketError",
                     "2001 #1 => RemotingSendRequestException");
        stage_close();
    }
}

TEST(a_channel_closes_after_two_idle_minutes) {
    stage_open("4.9.8", SHOW_CHANNELS);
    start_quiet();
    set_route("orders", "broker-b:2");
    run_until(200000);
    EXPECT_TRACE("121002 broker-a:10911 closes: idle");
    stage_close();
}

TEST(go_away_is_resent_once_on_a_new_channel) {
    stage_open("5.3.3", SHOW_CHANNELS | SHOW_SENDS_ON_WIRE);
    start_quiet();
    server_at(BROKER_A)->code = RMQ_REPLY_GO_AWAY;
    send_to_broker_a(3000);
    server_at(BROKER_A)->code = RMQ_REPLY_SUCCESS;
    run_until(2100);
    EXPECT_TRACE("2000 broker-a:10911 <- send to queue 0",
                 "2002 broker-a:10911 opens",
                 "2002 broker-a:10911 <- send to queue 0",
                 "2003 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(requests_in_one_bucket_of_the_response_table_stay_apart) {
    static const int64_t LATENCIES_MS[] = {20, 10, 30};
    stage_open("4.9.8", 0);
    start_quiet();
    for (size_t i = 0; i < COUNT_OF(LATENCIES_MS); i++) {
        server_at(BROKER_A)->latency_ms = LATENCIES_MS[i];
        stage.runtime->next_opaque = 4096 * (int32_t)(i + 1);
        stage.thread = rmq_thread_create(stage.runtime);
        send_to_broker_a(3000);
    }
    run_until(2100);
    EXPECT_TRACE("2010 #2 => SEND_OK broker-a/0",
                 "2020 #1 => SEND_OK broker-a/0",
                 "2030 #3 => SEND_OK broker-a/0");
    stage_close();
}

TEST(a_success_without_its_fields_is_a_null_pointer_exception) {
    stage_open("4.9.8", 0);
    start_quiet();
    rmq_buffer reply = {0};
    rmq_frame_encode(&(rmq_frame){.opaque = stage.runtime->next_opaque, .flag = RMQ_FLAG_REPLY},
                     &reply);
    server_at(BROKER_A)->raw_reply = rmq_buffer_span(&reply);
    send_to_broker_a(3000);
    run_until(2100);
    EXPECT_TRACE("2001 #1 => NullPointerException");
    rmq_buffer_free(&reply);
    stage_close();
}
