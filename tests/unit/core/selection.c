/* Which queue a send goes to, with the latency strategy off and on. */
#include "stage/stage.h"

static void send_every_10_ms(int count) {
    for (int i = 0; i < count; i++) {
        send_order(RMQ_SYNC);
        run_until(stage.now_us / 1000 + 10);
    }
}

static void send_and_wait_until(int64_t time_ms) {
    send_order(RMQ_SYNC);
    run_until(time_ms);
}

static void start_with_strategy(void) {
    configure("sendLatencyFaultEnable", "true");
    start_warm();
}

TEST(queues_are_taken_in_turn_by_broker_name) {
    stage_open("4.9.8", 0);
    set_route("orders", "broker-b:2 broker-a:2");
    start_warm();
    send_every_10_ms(5);
    EXPECT_TRACE("101 #1 => SEND_OK broker-a/0",
                 "111 #2 => SEND_OK broker-a/1",
                 "121 #3 => SEND_OK broker-b/0",
                 "131 #4 => SEND_OK broker-b/1",
                 "141 #5 => SEND_OK broker-a/0");
    stage_close();
}

TEST(each_thread_counts_for_itself_from_a_random_start) {
    stage_open("4.9.8", 0);
    start_warm();
    rmq_thread *first = stage.thread;
    send_every_10_ms(1);
    stage.thread = rmq_thread_create(stage.runtime);
    stage.random = 2;
    send_every_10_ms(2);
    stage.thread = first;
    send_every_10_ms(1);
    EXPECT_TRACE("101 #1 => SEND_OK broker-a/0",
                 "111 #2 => SEND_OK broker-b/1",
                 "121 #3 => SEND_OK broker-a/0",
                 "131 #4 => SEND_OK broker-a/1");
    stage_close();
}

TEST(the_counter_goes_on_past_the_largest_int) {
    stage_open("4.9.8", 0);
    set_route("orders", "broker-a:2 broker-b:3");
    start_warm();
    stage.random = INT32_MAX - 1;
    send_every_10_ms(3);
    EXPECT_TRACE("101 #1 => SEND_OK broker-b/0",
                 "111 #2 => SEND_OK broker-a/0",
                 "121 #3 => SEND_OK broker-a/1");
    stage_close();
}

TEST(a_retry_draws_past_the_broker_that_failed) {
    stage_open("4.9.8", SHOW_CHOICES | SHOW_FAULTS);
    start_warm();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_every_10_ms(2);
    EXPECT_TRACE("100 #1 picks broker-a/0: roundRobin",
                 "101 #1 skips broker-a/1: lastBroker",
                 "101 #1 picks broker-b/0: roundRobin",
                 "102 #1 => SEND_OK broker-b/0",
                 "110 #2 picks broker-b/1: roundRobin",
                 "111 #2 => SEND_OK broker-b/1");
    stage_close();
}

TEST(a_lone_broker_is_retried_all_the_same) {
    stage_open("4.9.8", SHOW_CHOICES);
    configure("retryTimesWhenSendFailed", "1");
    set_route("orders", "broker-a:2");
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    start();
    send_every_10_ms(1);
    EXPECT_TRACE("2 #1 picks broker-a/0: roundRobin",
                 "4 #1 skips broker-a/1: lastBroker",
                 "4 #1 skips broker-a/0: lastBroker",
                 "4 #1 picks broker-a/1: noCandidate",
                 "5 #1 => MQClientException 1 from MQBrokerException");
    stage_close();
}

TEST(an_error_isolates_a_broker_for_ten_minutes) {
    stage_open("4.9.8", SHOW_CHOICES | SHOW_FAULTS);
    start_with_strategy();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_every_10_ms(1);
    EXPECT_TRACE("100 #1 picks broker-a/0: available",
                 "101 broker-a is isolated until 600101: error",
                 "101 #1 skips broker-a/1: isolated",
                 "101 #1 picks broker-b/0: available",
                 "102 broker-b is available: latency",
                 "102 #1 => SEND_OK broker-b/0");
    server_at(BROKER_A)->code = RMQ_REPLY_SUCCESS;
    send_every_10_ms(2);
    trace_clear();
    stage.shown = 0;
    send_order_at(600100, RMQ_SYNC);
    send_order_at(600101, RMQ_SYNC);
    run_until(600200);
    EXPECT_TRACE("600101 #4 => SEND_OK broker-b/0", "600102 #5 => SEND_OK broker-a/1");
    stage_close();
}

TEST(the_highest_threshold_reached_sets_the_isolation) {
    static const struct {
        int64_t latency_ms;
        const char *verdict;
        const char *result;
    } ROWS[] = {
        {549, "649 broker-a is available: latency", "649 #1 => SEND_OK broker-a/0"},
        {550, "650 broker-a is isolated until 30650: latency", "650 #1 => SEND_OK broker-a/0"},
        {1000, "1100 broker-a is isolated until 61100: latency", "1100 #1 => SEND_OK broker-a/0"},
        {2999, "3099 broker-a is isolated until 123099: latency", "3099 #1 => SEND_OK broker-a/0"},
    };
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        stage_open("4.9.8", SHOW_FAULTS);
        start_with_strategy();
        server_at(BROKER_A)->latency_ms = ROWS[i].latency_ms;
        send_and_wait_until(3500);
        EXPECT_TRACE(ROWS[i].verdict, ROWS[i].result);
        stage_close();
    }
}

TEST(the_tables_can_be_set_and_an_error_looks_up_30_seconds) {
    stage_open("4.9.8", SHOW_FAULTS);
    configure("latencyMax", "20,30000,30001");
    configure("notAvailableDuration", "700,5000,9000");
    start_with_strategy();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    server_at(BROKER_B)->latency_ms = 20;
    send_and_wait_until(200);
    EXPECT_TRACE("101 broker-a is isolated until 5101: error",
                 "121 broker-b is isolated until 821: latency",
                 "121 #1 => SEND_OK broker-b/0");
    stage_close();
}

TEST(with_all_isolated_the_quickest_is_used_and_a_fast_reply_frees_it) {
    stage_open("4.9.8", SHOW_CHOICES | SHOW_FAULTS);
    set_route("orders", "broker-a:1 broker-b:1");
    start_with_strategy();
    server_at(BROKER_A)->latency_ms = 700;
    server_at(BROKER_B)->latency_ms = 600;
    send_and_wait_until(2000);
    send_and_wait_until(3000);
    trace_clear();
    server_at(BROKER_B)->latency_ms = 1;
    send_every_10_ms(1);
    EXPECT_TRACE("3000 #3 skips broker-a/0: isolated",
                 "3000 #3 skips broker-b/0: isolated",
                 "3000 #3 picks broker-b/0: leastBad",
                 "3001 broker-b is available: latency",
                 "3001 #3 => SEND_OK broker-b/0");
    stage_close();
}

TEST(the_fallback_forgets_a_broker_that_takes_no_writes) {
    stage_open("4.9.8", SHOW_CHOICES | SHOW_FAULTS);
    set_route("orders", "broker-a:1 broker-b:1");
    start_with_strategy();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_every_10_ms(1);
    server_at(BROKER_A)->code = RMQ_REPLY_SUCCESS;
    set_route("orders", "broker-a:1 broker-b:1:r");
    run_until(32000);
    trace_clear();
    send_every_10_ms(1);
    EXPECT_TRACE("32000 #2 skips broker-a/0: isolated",
                 "32000 broker-b is forgotten",
                 "32000 #2 picks broker-a/0: noCandidate",
                 "32001 broker-a is available: latency",
                 "32001 #2 => SEND_OK broker-a/0");
    stage_close();
}

TEST(the_detector_probes_a_broker_but_leaves_it_isolated) {
    stage_open("5.3.3", SHOW_FAULTS);
    configure("startDetectorEnable", "true");
    start_with_strategy();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_and_wait_until(4000);
    EXPECT_TRACE("101 broker-a is isolated until 10101 and unreachable: error",
                 "102 broker-b is available: latency",
                 "102 #1 => SEND_OK broker-b/0",
                 "3002 broker-a is isolated until 10101: probe");
    stage_close();
}
