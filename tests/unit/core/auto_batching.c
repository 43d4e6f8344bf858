/* autoBatch. The guards started at 0, so they look every 5 ms from there. */
#include "stage/stage.h"
#include "wire/payload.h"

static void start_batching(const char *release, unsigned shown, const char *name,
                           const char *value) {
    stage_open(release, shown | SHOW_BATCHING);
    configure("autoBatch", "true");
    if (name) {
        configure(name, value);
    }
    start();
    for (int i = 0; i < 2; i++) { /* connects to both brokers */
        const rmq_queue queue = {.broker = i ? "broker-b" : "broker-a"};
        send_with(message_to("orders"), (rmq_send_options){.queue = &queue, .timeout_ms = 3000});
        run_until(50 * (int64_t)(i + 1));
    }
    stage.send_count = 0;
    trace_clear();
}

static sent *send_on_new_thread(rmq_message *message, rmq_send_options options) {
    stage.thread = rmq_thread_create(stage.runtime);
    return send_with(message, options);
}

static rmq_message *order_with(const char *name, const char *value) {
    rmq_message *message = message_to("orders");
    rmq_message_put_system_property(message, name, value);
    return message;
}

TEST(async_sends_leave_together_at_the_guards_first_look_after_the_hold) {
    start_batching("5.3.3", SHOW_ATTEMPTS | SHOW_RETURNS, NULL, NULL);
    const sent *first = send_order_at(101, RMQ_ASYNC);
    const sent *second = send_order_at(108, RMQ_ASYNC);
    run_until(200);
    EXPECT_TRACE("101 #1 is held", "101 #1 returns", "108 #2 is held", "108 #2 returns",
                 "115 #1 leaves with #1: holdOver",
                 "115 #2 leaves with #1: holdOver",
                 "115 #1 tries broker-a/0 with 3000 ms",
                 "116 #1 => SEND_OK broker-a/0",
                 "116 #2 => SEND_OK broker-a/0");
    CHECK_INT(second->queue_offset, first->queue_offset + 1);
    CHECK(strcmp(first->message_id, second->message_id) != 0 && !strchr(first->message_id, ','));
    CHECK_STR(second->offset_message_id, STORED_AT);
    CHECK(first->is_released && second->is_released);
    stage_close();
}

TEST(a_batch_leaves_at_once_when_it_is_over_its_size) {
    start_batching("5.1.4", 0, "batchMaxBytes", "10");
    for (int i = 0; i < 3; i++) {
        send_on_new_thread(order_with("KEYS", i ? "b" : "b a"), (rmq_send_options){0});
    }
    run_until(200);
    EXPECT_TRACE("100 #1 is held", "100 #2 is held", "100 #3 is held",
                 "100 #1 leaves with #1: batchFull",
                 "100 #2 leaves with #1: batchFull",
                 "100 #3 leaves with #1: batchFull",
                 "101 #3 => SEND_OK broker-a/0",
                 "101 #1 => SEND_OK broker-a/0",
                 "101 #2 => SEND_OK broker-a/0");
    rmq_span properties = rmq_span_of(field_of(last_request(RMQ_REQUEST_SEND_BATCH), "i"));
    CHECK(rmq_span_equals(rmq_properties_get(properties, RMQ_SPAN("KEYS")), RMQ_SPAN("a b")));
    stage_close();
}

TEST(of_a_sync_batch_that_fails_only_one_thread_gets_the_exception) {
    start_batching("5.1.4", 0, NULL, NULL);
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_BUSY;
    send_on_new_thread(message_to("orders"), (rmq_send_options){0});
    send_on_new_thread(message_to("orders"), (rmq_send_options){0});
    run_until(200);
    EXPECT_TRACE("100 #1 is held", "100 #2 is held",
                 "110 #1 leaves with #1: holdOver",
                 "110 #2 leaves with #1: holdOver",
                 "111 #1 => MQBrokerException 2",
                 "111 #2 => NullPointerException");
    stage_close();
}

TEST(a_slow_broker_holds_up_the_sync_batches_of_a_healthy_one) {
    start_batching("5.3.3", 0, NULL, NULL);
    server_at(BROKER_A)->latency_ms = 500;
    send_on_new_thread(message_to("orders"),
                       (rmq_send_options){.queue = &(rmq_queue){.broker = "broker-a"}});
    run_until(120);
    send_on_new_thread(message_to("orders"),
                       (rmq_send_options){.queue = &(rmq_queue){.broker = "broker-b"}});
    run_until(1000);
    EXPECT_TRACE("100 #1 is held", "110 #1 leaves with #1: holdOver", "120 #2 is held",
                 "610 #1 => SEND_OK broker-a/0",
                 "615 #2 leaves with #2: holdOver",
                 "616 #2 => SEND_OK broker-b/0");
    stage_close();
}

TEST(messages_that_go_alone_are_counted_until_batching_is_off) {
    start_batching("5.3.3", 0, "totalBatchMaxBytes", "10");
    send_with(message_to("orders"), (rmq_send_options){.timeout_ms = 3000});
    run_until(110);
    send_with(order_with("DELAY", "3"), (rmq_send_options){0});
    run_until(120);
    send_with(order_with("PGROUP", "g"), (rmq_send_options){0});
    send_order_at(5000, RMQ_SYNC);
    run_until(5010);
    EXPECT_TRACE("100 #1 goes alone: hasTimeout", "101 #1 => SEND_OK broker-a/0",
                 "110 #2 goes alone: delayed", "111 #2 => SEND_OK broker-a/1",
                 "120 #3 goes alone: hasGroup", "121 #3 => SEND_OK broker-b/0",
                 "5000 #4 goes alone: totalFull", "5001 #4 => SEND_OK broker-b/1");
    stage_close();
}

TEST(an_interrupted_thread_leaves_its_message_in_the_batch) {
    start_batching("5.3.3", 0, NULL, NULL);
    send_order(RMQ_SYNC);
    rmq_thread_interrupt(stage.thread, clock_us());
    send_order_at(900, RMQ_SYNC);
    run_until(910);
    EXPECT_TRACE("100 #1 is held", "100 #1 => InterruptedException", "900 #2 is held",
                 "900 #1 leaves with #1: holdOver",
                 "900 #2 leaves with #1: holdOver",
                 "901 #2 => SEND_OK broker-a/0");
    stage_close();
}

TEST(until_5_3_2_any_producers_shutdown_stops_the_guards_of_the_process) {
    static const struct {
        const char *release;
        int results;
    } ROWS[] = {{"5.3.1", 0}, {"5.3.2", 1}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        start_batching(ROWS[i].release, 0, NULL, NULL);
        rmq_producer *other = create_producer("billing");
        rmq_producer_start(other, clock_us());
        rmq_producer_shutdown(other, clock_us(), NULL, NULL);
        const sent *send = send_order_at(200, RMQ_SYNC);
        run_until(60000);
        CHECK_INT(send->result_count, ROWS[i].results);
        stage_close();
    }
}

TEST(idle_guards_set_no_timer) {
    start_batching("5.3.3", 0, NULL, NULL);
    send_order(RMQ_SYNC);
    run_until(200);
    CHECK_INT(rmq_runtime_deadline_us(stage.runtime) / 1000 - stage.origin_ms, 1000);
    stage_close();
}
