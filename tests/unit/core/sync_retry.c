/* The retry loop: its one budget, what it retries, and what the caller gets in the end. */
#include "stage/stage.h"

static void take_down(const char *address, server_mood mood) {
    server_at(address)->mood = mood;
    close_connections(address, RMQ_CLOSED_BY_PEER);
}

TEST(a_refused_connect_is_retried_on_the_other_broker) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    start_warm();
    take_down(BROKER_A, REFUSES);
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("100 #1 tries broker-a/0 with 3000 ms",
                 "101 #1 gets RemotingConnectException",
                 "101 #1 retries: remotingError",
                 "101 #1 tries broker-b/0 with 2999 ms",
                 "102 #1 => SEND_OK broker-b/0");
    stage_close();
}

TEST(three_refusals_end_in_code_10001) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    start_warm();
    take_down(BROKER_A, REFUSES);
    take_down(BROKER_B, REFUSES);
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("100 #1 tries broker-a/0 with 3000 ms",
                 "101 #1 gets RemotingConnectException",
                 "101 #1 retries: remotingError",
                 "101 #1 tries broker-b/0 with 2999 ms",
                 "102 #1 gets RemotingConnectException",
                 "102 #1 retries: remotingError",
                 "102 #1 tries broker-a/0 with 2998 ms",
                 "103 #1 gets RemotingConnectException",
                 "103 #1 stops: noRetriesLeft",
                 "103 #1 => MQClientException 10001 from RemotingConnectException");
    stage_close();
}

/* Starts with broker-a hung, and no heartbeat due that could close its channel first. */
static void send_to_hung_broker(int64_t overshoot_us) {
    start_warm();
    run_until(2000);
    stage.overshoot_us = overshoot_us;
    server_at(BROKER_A)->mood = HANGS;
    send_order(RMQ_SYNC);
    run_until(10000);
}

TEST(a_hung_broker_takes_the_whole_budget) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    send_to_hung_broker(1200);
    EXPECT_TRACE("2000 #1 tries broker-a/0 with 3000 ms",
                 "5001 #1 gets RemotingTimeoutException",
                 "5001 #1 stops: noTimeLeft",
                 "5001 #1 => RemotingTooMuchRequestException");
    stage_close();
}

TEST(with_exactly_no_time_left_the_retries_are_still_written) {
    stage_open("4.9.8", SHOW_ATTEMPTS | SHOW_SENDS_ON_WIRE);
    configure("retryTimesWhenSendFailed", "1");
    send_to_hung_broker(200);
    EXPECT_TRACE("2000 #1 tries broker-a/0 with 3000 ms",
                 "2000 broker-a:10911 <- send to queue 0",
                 "5000 #1 gets RemotingTimeoutException",
                 "5000 #1 retries: remotingError",
                 "5000 #1 tries broker-b/0 with 0 ms",
                 "5000 broker-b:10911 <- send to queue 0",
                 "5000 #1 gets RemotingTimeoutException",
                 "5000 #1 stops: noRetriesLeft",
                 "5000 #1 => MQClientException 10002 from RemotingTimeoutException");
    stage_close();
}

TEST(a_cap_per_request_leaves_time_for_a_retry) {
    stage_open("5.3.3", SHOW_ATTEMPTS);
    configure("sendMsgMaxTimeoutPerRequest", "500");
    configure("retryTimesWhenSendFailed", "1");
    send_to_hung_broker(0);
    EXPECT_TRACE("2000 #1 tries broker-a/0 with 500 ms",
                 "2500 #1 gets RemotingTimeoutException",
                 "2500 #1 retries: remotingError",
                 "2500 #1 tries broker-b/0 with 2500 ms",
                 "2501 #1 => SEND_OK broker-b/0");
    stage_close();
}

TEST(the_route_lookup_counts_against_the_callers_own_timeout) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    server_at(NS_1)->latency_ms = 400;
    start();
    send_with(message_to("orders"), (rmq_send_options){.timeout_ms = 500});
    run_until(500);
    EXPECT_TRACE("401 #1 tries broker-a/0 with 99 ms", "403 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(only_some_response_codes_are_retried) {
    static const struct {
        const char *release;
        const char *added;
        int32_t code;
        size_t requests;
    } ROWS[] = {{"4.9.8", NULL, 1, 3},  {"4.9.8", NULL, 14, 3},  {"4.9.8", NULL, 16, 3},
                {"4.9.8", NULL, 17, 3}, {"4.9.8", NULL, 204, 3}, {"4.9.8", NULL, 205, 3},
                {"4.9.8", NULL, 2, 1},  {"4.9.8", NULL, 13, 1},  {"4.9.8", "2", 2, 3},
                {"4.9.8", "2", 1, 3},   {"5.3.3", NULL, 2, 3},   {"5.3.3", NULL, 29, 1}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("row %zu", i);
        stage_open(ROWS[i].release, 0);
        if (ROWS[i].added) {
            configure("retryResponseCodes", ROWS[i].added);
        }
        start();
        server_at(BROKER_A)->code = server_at(BROKER_B)->code = ROWS[i].code;
        const sent *send = send_order(RMQ_SYNC);
        run_until(100);
        CHECK_INT(count_requests(RMQ_REQUEST_SEND_V2), ROWS[i].requests);
        CHECK_INT(send->exception,
                  ROWS[i].requests > 1 ? RMQ_CLIENT_EXCEPTION : RMQ_BROKER_EXCEPTION);
        CHECK_INT(send->code, ROWS[i].code);
        CHECK_STR(send->error_text, "the broker's remark");
        stage_close();
    }
}

TEST(a_store_status_is_a_result_and_not_retried) {
    stage_open("4.9.8", 0);
    start_warm();
    for (int32_t code = 10; code <= 12; code++) {
        server_at(BROKER_A)->code = server_at(BROKER_B)->code = code;
        send_order(RMQ_SYNC);
        run_until(stage.now_us / 1000 + 10);
    }
    EXPECT_TRACE("101 #1 => FLUSH_DISK_TIMEOUT broker-a/0",
                 "111 #2 => SLAVE_NOT_AVAILABLE broker-a/1",
                 "121 #3 => FLUSH_SLAVE_TIMEOUT broker-b/0");
    stage_close();
}

TEST(a_retried_store_status_beats_a_later_error) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    configure("retryAnotherBrokerWhenNotStoreOK", "true");
    start_warm();
    server_at(BROKER_A)->code = RMQ_REPLY_SLAVE_NOT_AVAILABLE;
    server_at(BROKER_B)->code = RMQ_REPLY_SYSTEM_BUSY;
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("100 #1 tries broker-a/0 with 3000 ms",
                 "101 #1 retries: notStoreOk",
                 "101 #1 tries broker-b/0 with 2999 ms",
                 "102 #1 gets MQBrokerException 2",
                 "102 #1 stops: codeNotRetryable",
                 "102 #1 => SLAVE_NOT_AVAILABLE broker-a/0");
    stage_close();
}

TEST(an_interrupt_ends_the_send_and_is_used_up) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    start_warm();
    server_at(BROKER_A)->latency_ms = 50;
    send_order(RMQ_SYNC);
    run_until(120);
    rmq_thread_interrupt(stage.thread, clock_us());
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("100 #1 tries broker-a/0 with 3000 ms",
                 "120 #1 gets InterruptedException",
                 "120 #1 stops: interrupted",
                 "120 #1 => InterruptedException",
                 "120 #2 tries broker-a/1 with 3000 ms",
                 "170 #2 => SEND_OK broker-a/1");
    stage_close();
}

TEST(an_interrupt_before_the_call_does_not_stop_the_write) {
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE);
    start_warm();
    rmq_thread_interrupt(stage.thread, clock_us());
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("100 broker-a:10911 <- send to queue 0", "100 #1 => InterruptedException");
    stage_close();
}

TEST(a_broker_without_an_address_ends_in_code_10003) {
    stage_open("4.9.8", 0);
    set_route_body("orders",
                   "{\"brokerDatas\":[],\"orderTopicConf\":\"gone:1\",\"queueDatas\":[]}");
    start();
    send_order(RMQ_SYNC);
    run_until(100);
    EXPECT_TRACE("2 #1 => MQClientException 10003 from MQClientException");
    stage_close();
}
