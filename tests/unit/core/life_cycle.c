/* Starting, sharing a client instance, heartbeats, and shutting down. */
#include <stdio.h>

#include "stage/heap.h"
#include "stage/stage.h"

static rmq_exception start_producer(rmq_producer *producer) {
    REQUIRE(producer);
    return rmq_producer_start(producer, clock_us()).exception;
}

static void note_stopped(void *context) {
    trace_line("%s has stopped", (const char *)context);
}

static rmq_status shut_down(rmq_producer *producer, char *name) {
    return rmq_producer_shutdown(producer, clock_us(), note_stopped, name);
}

TEST(a_producer_sends_only_while_it_runs_and_starts_only_once) {
    stage_open("4.9.8", 0);
    stage.producer = create_producer("checkout");
    CHECK_INT(rmq_producer_state(stage.producer), RMQ_CREATE_JUST);
    CHECK_STR(rmq_producer_client_id(stage.producer), NULL);
    send_order(RMQ_SYNC);
    CHECK_INT(start_producer(stage.producer), RMQ_NO_EXCEPTION);
    CHECK_INT(start_producer(stage.producer), RMQ_CLIENT_EXCEPTION);
    CHECK_INT(rmq_producer_state(stage.producer), RMQ_RUNNING);
    send_order(RMQ_SYNC);
    run_until(100);
    shut_down(stage.producer, "checkout");
    send_order_at(200, RMQ_SYNC);
    CHECK_INT(rmq_producer_state(stage.producer), RMQ_SHUTDOWN_ALREADY);
    CHECK_INT(start_producer(stage.producer), RMQ_CLIENT_EXCEPTION);
    EXPECT_TRACE("0 #1 => MQClientException -1",
                 "4 #2 => SEND_OK broker-a/0",
                 "105 checkout has stopped",
                 "200 #3 => MQClientException -1");
    stage_close();
}

TEST(a_bad_group_fails_the_start_for_good) {
    char longest[257];
    snprintf(longest, sizeof longest, "%0256d", 0);
    const char *const groups[] = {"", "two words", "a.b", "DEFAULT_PRODUCER", longest};
    stage_open("4.9.8", 0);
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        unit_note("%s", groups[i]);
        rmq_producer *producer = create_producer(groups[i]);
        CHECK_INT(start_producer(producer), RMQ_CLIENT_EXCEPTION);
        CHECK_INT(rmq_producer_state(producer), RMQ_START_FAILED);
    }
    CHECK_INT(start_producer(create_producer(longest + 1)), RMQ_NO_EXCEPTION);
    CHECK_INT(start_producer(create_producer("%|_-aZ9")), RMQ_NO_EXCEPTION);
    stage_close();
}

TEST(a_client_id_is_the_address_and_the_instance_name) {
    stage_open("4.8.0", 0);
    start();
    CHECK_STR(rmq_producer_client_id(stage.producer), "10.0.0.7@4242");
    configure("instanceName", "blue");
    configure("unitName", "east");
    start();
    CHECK_STR(rmq_producer_client_id(stage.producer), "10.0.0.7@blue@east");
    stage_close();
}

TEST(from_4_9_0_each_producer_has_an_instance_of_its_own) {
    stage_open("4.9.8", 0);
    start();
    const char *first_id = rmq_producer_client_id(stage.producer);
    start(); /* so one group can start twice */
    CHECK_CONTAINS(first_id, "10.0.0.7@4242#");
    CHECK(strcmp(first_id, rmq_producer_client_id(stage.producer)) != 0);
    stage_close();
}

TEST(one_instance_refuses_a_group_twice_until_the_first_has_left) {
    stage_open("4.9.8", 0);
    configure("instanceName", "shared");
    start();
    rmq_producer *twin = create_producer("checkout");
    CHECK_INT(start_producer(twin), RMQ_CLIENT_EXCEPTION);
    CHECK_INT(rmq_producer_state(twin), RMQ_CREATE_JUST);
    shut_down(stage.producer, "checkout");
    CHECK_INT(start_producer(twin), RMQ_NO_EXCEPTION);
    stage_close();
}

TEST(producers_of_one_client_id_share_connections_until_the_last_stops) {
    stage_open("4.9.8", SHOW_CHANNELS | SHOW_HOUSEKEEPING);
    configure("instanceName", "shared");
    set_route("orders", "broker-a:2");
    start();
    rmq_producer *first = stage.producer;
    send_order(RMQ_SYNC);
    run_until(100);
    stage.producer = create_producer("billing");
    start_producer(stage.producer);
    CHECK_CONTAINS(last_request(RMQ_REQUEST_HEARTBEAT)->body.data, "checkout");
    CHECK_CONTAINS(last_request(RMQ_REQUEST_HEARTBEAT)->body.data, "billing");
    run_until(200);
    shut_down(first, "checkout");
    send_order_at(300, RMQ_SYNC);
    run_until(400);
    shut_down(stage.producer, "billing");
    run_until(500);
    EXPECT_TRACE("1 ns-1:9876 opens",
                 "3 broker-a:10911 opens",
                 "4 #1 => SEND_OK broker-a/0",
                 "100 broker-a:10911 <- heartbeat",
                 "200 broker-a:10911 <- unregister checkout",
                 "201 checkout has stopped",
                 "302 #2 => SEND_OK broker-a/0",
                 "400 broker-a:10911 <- unregister billing",
                 "401 broker-a:10911 <- unregister CLIENT_INNER_PRODUCER",
                 "402 ns-1:9876 closes: shutdown",
                 "402 broker-a:10911 closes: shutdown",
                 "402 billing has stopped");
    CHECK_INT(rmq_runtime_deadline_us(stage.runtime), RMQ_NO_DEADLINE);
    stage_close();
}

TEST(heartbeats_go_to_one_master_after_another_every_30_seconds) {
    stage_open("4.9.8", SHOW_HOUSEKEEPING);
    set_route("orders", "broker-a:2 broker-b:2 broker-c:2:s");
    start_warm();
    server_at(BROKER_B)->latency_ms = 40;
    run_until(40000);
    EXPECT_TRACE("1000 broker-b:10911 <- heartbeat",
                 "1040 broker-a:10911 <- heartbeat",
                 "31000 broker-b:10911 <- heartbeat",
                 "31040 broker-a:10911 <- heartbeat");
    stage_close();
}

TEST(a_shutdown_unregisters_from_slaves_too_and_outlasts_a_hung_broker) {
    stage_open("4.9.8", SHOW_HOUSEKEEPING);
    set_route("orders", "broker-a:2 broker-b:2 broker-c:2:s");
    start_warm();
    run_until(2000);
    trace_clear();
    server_at(BROKER_B)->mood = HANGS;
    CHECK_INT(shut_down(stage.producer, "checkout"), RMQ_OK);
    CHECK_INT(shut_down(stage.producer, "checkout"), RMQ_ERR_BUSY);
    run_until(10000);
    EXPECT_TRACE("2000 broker-b:10911 <- unregister checkout",
                 "5001 broker-c:10911 <- unregister checkout",
                 "5002 broker-a:10911 <- unregister checkout",
                 "5004 broker-b:10911 <- unregister CLIENT_INNER_PRODUCER",
                 "8003 broker-c:10911 <- unregister CLIENT_INNER_PRODUCER",
                 "8004 broker-a:10911 <- unregister CLIENT_INNER_PRODUCER",
                 "8005 checkout has stopped");
    stage_close();
}

TEST(destroying_the_runtime_ends_the_sends_in_flight) {
    stage_open("4.9.8", 0);
    start_warm();
    server_at(BROKER_A)->mood = HANGS;
    const sent *async = send_order(RMQ_ASYNC);
    const sent *sync = send_order(RMQ_SYNC);
    stage_close();
    CHECK_INT(async->exception, RMQ_NO_CALLBACK);
    CHECK_INT(sync->exception, RMQ_NO_CALLBACK);
}

TEST(sends_in_flight_end_oldest_first) {
    stage_open("4.9.8", 0);
    start_warm();
    server_at(BROKER_A)->mood = HANGS;
    server_at(BROKER_B)->mood = HANGS;
    for (int i = 0; i < 3; i++) {
        send_order(RMQ_ASYNC);
    }
    stage_close();
    EXPECT_TRACE("100 #1 => NO_CALLBACK", "100 #2 => NO_CALLBACK", "100 #3 => NO_CALLBACK");
}

TEST(a_runtime_needs_a_whole_host_and_a_producer_a_fitting_config) {
    stage_open("4.9.8", 0);
    rmq_runtime_options options = stage.options;
    options.host.write = NULL;
    CHECK(rmq_runtime_create(&options) == NULL);
    configure("latencyMax", "50,100");
    CHECK(create_producer("checkout") == NULL);
    rmq_config *other = rmq_config_create(rmq_release_find("5.3.3"), &HEAP);
    CHECK(rmq_producer_create(stage.runtime, "checkout", other) == NULL);
    rmq_config_destroy(other);
    stage_close();
}
