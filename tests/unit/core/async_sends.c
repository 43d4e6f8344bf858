/* Async and oneway sends: the executor, the semaphores, the timeout scan and async retry. */
#include "stage/stage.h"

/* At 2000 ms, with one sender thread, so that one counter picks every first queue. */
static void start_with_one_sender(void) {
    configure("asyncSenderThreads", "1");
    start_warm();
    run_until(2000);
    trace_clear();
}

TEST(an_async_call_returns_before_its_result) {
    stage_open("4.9.8", SHOW_RETURNS);
    start_with_one_sender();
    send_order(RMQ_ASYNC);
    send_order(RMQ_ASYNC);
    run_until(2100);
    EXPECT_TRACE("2000 #1 returns",
                 "2000 #2 returns",
                 "2001 #1 => SEND_OK broker-a/0",
                 "2001 #2 => SEND_OK broker-a/1");
    stage_close();
}

TEST(a_brokers_error_code_is_never_retried) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    start_with_one_sender();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_order(RMQ_ASYNC);
    run_until(2100);
    EXPECT_TRACE("2000 #1 tries broker-a/0 with 3000 ms",
                 "2001 #1 gets MQBrokerException 1",
                 "2001 #1 stops: asyncReply",
                 "2001 #1 => MQBrokerException 1");
    stage_close();
}

TEST(a_retry_changes_broker_but_keeps_the_queue_id_and_broker_name) {
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE);
    start_with_one_sender();
    stage.random = 0;
    server_at(BROKER_A)->mood = HANGS;
    send_order(RMQ_ASYNC);
    run_until(2050);
    close_connections(BROKER_A, RMQ_CLOSED_BY_ERROR);
    run_until(2100);
    EXPECT_TRACE("2000 broker-a:10911 <- send to queue 1",
                 "2050 broker-b:10911 <- send to queue 1",
                 "2051 #1 => SEND_OK broker-b/1");
    CHECK_STR(sent_field("n"), "broker-a");
    stage_close();
}

TEST(a_timeout_is_noticed_a_second_late_and_its_retries_have_no_time) {
    stage_open("4.9.8", SHOW_ATTEMPTS | SHOW_SENDS_ON_WIRE | SHOW_CHANNELS);
    start_with_one_sender();
    server_at(BROKER_A)->mood = HANGS;
    send_order_at(2500, RMQ_ASYNC);
    run_until(10000);
    EXPECT_TRACE("2500 #1 tries broker-a/0 with 3000 ms",
                 "2500 broker-a:10911 <- send to queue 0",
                 "7000 #1 gets RemotingTimeoutException",
                 "7000 #1 retries: remotingError",
                 "7000 #1 tries broker-b/0 with -1500 ms",
                 "7000 #1 gets RemotingTooMuchRequestException",
                 "7000 #1 retries: remotingError",
                 "7000 #1 tries broker-a/0 with -1500 ms",
                 "7000 #1 gets RemotingTooMuchRequestException",
                 "7000 #1 stops: noRetriesLeft",
                 "7000 #1 => RemotingTooMuchRequestException");
    stage_close();
}

TEST(a_reply_after_the_timeout_but_before_the_scan_succeeds) {
    stage_open("4.9.8", 0);
    start_with_one_sender();
    server_at(BROKER_A)->latency_ms = 900;
    send_with(message_to("orders"), (rmq_send_options){.mode = RMQ_ASYNC, .timeout_ms = 100});
    run_until(5000);
    EXPECT_TRACE("2900 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(the_hand_off_erases_the_isolation_of_a_refused_connect) {
    stage_open("4.9.8", SHOW_FAULTS);
    configure("sendLatencyFaultEnable", "true");
    start_with_one_sender();
    server_at(BROKER_A)->mood = REFUSES;
    close_connections(BROKER_A, RMQ_CLOSED_BY_PEER);
    send_order(RMQ_ASYNC);
    run_until(2100);
    EXPECT_TRACE("2001 broker-a is isolated until 602001: error",
                 "2001 broker-a is available: handOff",
                 "2002 broker-b is available: latency",
                 "2002 #1 => SEND_OK broker-b/0");
    stage_close();
}

TEST(a_blocked_executor_rejects_one_send_and_lets_another_expire) {
    stage_open("4.9.8", 0);
    configure("asyncSenderQueueCapacity", "1");
    configure("retryTimesWhenSendAsyncFailed", "0");
    start_with_one_sender();
    server_at(BROKER_A)->mood = UNREACHABLE;
    close_connections(BROKER_A, RMQ_CLOSED_BY_PEER);
    for (int i = 0; i < 3; i++) {
        send_order(RMQ_ASYNC);
    }
    run_until(10000);
    EXPECT_TRACE("2000 #3 => MQClientException -1",
                 "5000 #1 => RemotingConnectException",
                 "5000 #2 => RemotingTooMuchRequestException");
    stage_close();
}

TEST(the_async_semaphore_holds_a_request_until_a_reply_frees_a_permit) {
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE);
    configure("clientAsyncSemaphoreValue", "1");
    configure("retryTimesWhenSendAsyncFailed", "0");
    start_with_one_sender();
    server_at(BROKER_A)->latency_ms = 200;
    send_order(RMQ_ASYNC);
    send_order(RMQ_ASYNC);
    send_with(message_to("orders"), (rmq_send_options){.mode = RMQ_ASYNC, .timeout_ms = 300});
    run_until(3000);
    EXPECT_TRACE("2000 broker-a:10911 <- send to queue 0",
                 "2200 broker-a:10911 <- send to queue 1",
                 "2200 #1 => SEND_OK broker-a/0",
                 "2300 #3 => RemotingTimeoutException",
                 "2400 #2 => SEND_OK broker-a/1");
    stage_close();
}

TEST(a_thousand_requests_in_flight_all_find_their_replies) {
    stage_open("4.9.8", 0);
    start_with_one_sender();
    server_at(BROKER_A)->latency_ms = 50;
    for (int i = 0; i < 1000; i++) {
        send_order(RMQ_ASYNC);
    }
    run_until(2100);
    for (int i = 0; i < 1000; i++) {
        CHECK(stage.sends[i].result_count == 1 && !stage.sends[i].exception);
    }
    stage_close();
}

TEST(back_pressure_blocks_the_caller_until_a_result_or_its_timeout) {
    stage_open("5.3.3", SHOW_RETURNS);
    configure("enableBackpressureForAsyncMode", "true");
    configure("backPressureForAsyncSendNum", "10");
    start_with_one_sender();
    server_at(BROKER_A)->latency_ms = server_at(BROKER_B)->latency_ms = 500;
    for (int i = 0; i < 10; i++) {
        send_order_at(2000 + 10 * i, RMQ_ASYNC);
    }
    trace_clear();
    send_with(message_to("orders"), (rmq_send_options){.mode = RMQ_ASYNC, .timeout_ms = 100});
    send_order_at(2200, RMQ_ASYNC);
    run_until(2505);
    EXPECT_TRACE("2190 #11 => RemotingTooMuchRequestException",
                 "2190 #11 returns",
                 "2500 #1 => SEND_OK broker-a/0",
                 "2500 #12 returns");
    stage_close();
}

TEST(a_oneway_send_hears_no_error_but_a_failed_connect) {
    stage_open("4.9.8", SHOW_ATTEMPTS);
    start_warm();
    server_at(BROKER_A)->mood = REFUSES;
    send_order(RMQ_ONEWAY);
    CHECK_INT(last_request(RMQ_REQUEST_SEND_V2)->flag, RMQ_FLAG_ONEWAY);
    close_connections(BROKER_A, RMQ_CLOSED_BY_ERROR);
    send_order(RMQ_ONEWAY);
    run_until(200);
    EXPECT_TRACE("100 #1 tries broker-a/0 with 3000 ms",
                 "100 #1 => SENT broker-a/0",
                 "100 #2 tries broker-a/1 with 3000 ms",
                 "101 #2 gets RemotingConnectException",
                 "101 #2 stops: oneway",
                 "101 #2 => MQClientException 10001 from RemotingConnectException");
    stage_close();
}

TEST(the_oneway_semaphore_waits_for_the_socket_to_drain) {
    stage_open("4.9.8", 0);
    configure("clientOnewaySemaphoreValue", "1");
    start_warm();
    server_at(BROKER_A)->is_full = true;
    send_order(RMQ_ONEWAY);
    send_order(RMQ_ONEWAY);
    send_order_at(4000, RMQ_ONEWAY);
    run_until(4500);
    drain(BROKER_A);
    EXPECT_TRACE("100 #1 => SENT broker-a/0",
                 "3100 #2 => MQClientException 10002 from RemotingTimeoutException",
                 "4500 #3 => SENT broker-b/0");
    stage_close();
}
