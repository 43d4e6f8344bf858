/* Looking routes up, keeping them fresh, and choosing a NameServer. */
#include "stage/heap.h"
#include "stage/stage.h"

TEST(a_route_is_looked_up_once_and_then_polled_every_30_seconds) {
    stage_open("4.9.8", SHOW_LOOKUPS | SHOW_ROUTES);
    start();
    send_order_at(100, RMQ_SYNC);
    send_order_at(200, RMQ_SYNC);
    run_until(31000);
    EXPECT_TRACE("11 ns-1:9876 <- lookup of TBW102",
                 "100 ns-1:9876 <- lookup of orders",
                 "101 route of orders: broker-a/0 broker-a/1 broker-b/0 broker-b/1",
                 "103 #1 => SEND_OK broker-a/0",
                 "201 #2 => SEND_OK broker-a/1",
                 "30010 ns-1:9876 <- lookup of orders",
                 "30011 route of orders stays: unchanged",
                 "30011 ns-1:9876 <- lookup of TBW102");
    stage_close();
}

TEST(only_a_changed_route_restarts_the_counter) {
    stage_open("4.9.8", SHOW_ROUTES);
    start_warm();
    send_order(RMQ_SYNC);
    set_route("orders", "broker-b:2 broker-a:2");
    send_order_at(40000, RMQ_SYNC);
    set_route("orders", "broker-a:3 broker-b:1");
    send_order_at(70000, RMQ_SYNC);
    run_until(70100);
    EXPECT_TRACE("101 #1 => SEND_OK broker-a/0",
                 "30011 route of orders stays: unchanged",
                 "40001 #2 => SEND_OK broker-a/1",
                 "60011 route of orders: broker-a/0 broker-a/1 broker-a/2 broker-b/0",
                 "70001 #3 => SEND_OK broker-a/0");
    stage_close();
}

TEST(a_failed_send_does_not_refresh_the_route) {
    stage_open("4.9.8", SHOW_LOOKUPS);
    start_warm();
    server_at(BROKER_A)->code = server_at(BROKER_B)->code = RMQ_REPLY_TOPIC_NOT_EXIST;
    send_order(RMQ_SYNC);
    run_until(20000);
    EXPECT_TRACE("103 #1 => MQClientException 17 from MQBrokerException");
    stage_close();
}

TEST(a_stale_route_is_kept_when_the_poll_brings_none) {
    stage_open("4.9.8", SHOW_ROUTES);
    start_warm();
    set_route_body("orders", NULL);
    run_until(40000);
    set_route_body("orders", "{\"brokerDatas\":");
    run_until(70000);
    server_at(NS_1)->mood = REFUSES;
    close_connections(NS_1, RMQ_CLOSED_BY_PEER);
    send_order_at(100000, RMQ_SYNC);
    run_until(100100);
    EXPECT_TRACE("30011 route of orders stays: MQClientException 17",
                 "60011 route of orders stays: MQClientException -1",
                 "90011 route of orders stays: RemotingConnectException",
                 "100001 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(an_unknown_topic_borrows_the_default_topics_brokers) {
    stage_open("4.9.8", SHOW_LOOKUPS | SHOW_ROUTES);
    configure("defaultTopicQueueNums", "3");
    start_warm();
    set_route(RMQ_DEFAULT_TOPIC, "broker-a:8 broker-b:1");
    send_with(message_to("fresh"), (rmq_send_options){0});
    run_until(200);
    EXPECT_TRACE("100 ns-1:9876 <- lookup of fresh",
                 "101 route of fresh stays: MQClientException 17",
                 "101 ns-1:9876 <- lookup of TBW102",
                 "102 route of fresh: broker-a/0 broker-a/1 broker-a/2 broker-b/0",
                 "103 #1 => SEND_OK broker-a/0");
    CHECK_STR(sent_field("b"), "fresh");
    CHECK_STR(sent_field("d"), "3");
    stage_close();
}

TEST(without_the_default_topic_the_code_is_10005) {
    stage_open("4.9.8", 0);
    start_warm();
    send_with(message_to("fresh"), (rmq_send_options){0});
    run_until(200);
    EXPECT_TRACE("102 #1 => MQClientException 10005");
    stage_close();
}

TEST(only_writable_brokers_with_a_master_offer_queues) {
    stage_open("4.9.8", SHOW_ROUTES);
    set_route("orders", "broker-a:2:r broker-b:2:s broker-c:2");
    start();
    send_order(RMQ_SYNC);
    run_until(9);
    EXPECT_TRACE("2 route of orders: broker-c/0 broker-c/1", "4 #1 => SEND_OK broker-c/0");
    stage_close();
}

TEST(a_route_without_queues_is_looked_up_for_every_send) {
    stage_open("4.9.8", SHOW_LOOKUPS);
    set_route("orders", "broker-a:2:r");
    start();
    run_until(100);
    trace_clear();
    send_order(RMQ_SYNC);
    send_order_at(200, RMQ_SYNC);
    run_until(300);
    EXPECT_TRACE("100 ns-1:9876 <- lookup of orders",
                 "101 #1 => MQClientException 10005",
                 "200 ns-1:9876 <- lookup of orders",
                 "201 #2 => MQClientException 10005");
    stage_close();
}

TEST(an_ordered_topic_lists_its_queues_whatever_the_permission) {
    stage_open("4.9.8", SHOW_ROUTES);
    set_route_body("orders", "{\"brokerDatas\":[{\"brokerAddrs\":{0:\"" BROKER_B "\"},"
                             "\"brokerName\":\"broker-b\"}],\"queueDatas\":[{\"perm\":4,"
                             "\"brokerName\":\"broker-b\",\"writeQueueNums\":8}],"
                             "\"orderTopicConf\":\"broker-b:2;broker-a:1\"}");
    start();
    send_order(RMQ_SYNC);
    run_until(9);
    EXPECT_TRACE("2 route of orders: broker-b/0 broker-b/1 broker-a/0",
                 "4 #1 => SEND_OK broker-b/0");
    stage_close();
}

TEST(a_name_server_is_kept_until_its_channel_closes) {
    stage_open("4.9.8", SHOW_LOOKUPS);
    configure("namesrvAddr", NS_1 ";" NS_2);
    start();
    run_until(40000);
    close_connections(NS_1, RMQ_CLOSED_BY_PEER);
    run_until(100000);
    EXPECT_TRACE("11 ns-1:9876 <- lookup of TBW102",
                 "30010 ns-1:9876 <- lookup of TBW102",
                 "60011 ns-2:9876 <- lookup of TBW102",
                 "90010 ns-2:9876 <- lookup of TBW102");
    stage_close();
}

TEST(a_lookup_tries_each_name_server_until_one_connects) {
    stage_open("4.9.8", SHOW_CHANNELS);
    configure("namesrvAddr", NS_1 ";" NS_2);
    server_at(NS_1)->mood = REFUSES;
    start();
    send_order(RMQ_SYNC);
    run_until(100);
    EXPECT_TRACE("1 ns-1:9876 closes: connectFailed",
                 "2 ns-2:9876 opens",
                 "4 broker-a:10911 opens",
                 "5 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(a_dead_name_server_escapes_as_an_unchecked_exception_from_4_6_0) {
    static const char *const ROWS[][2] = {
        {"4.5.2", "2 #1 => MQClientException 10005"},
        {"4.9.8", "1 #1 => IllegalStateException from RemotingConnectException"}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        stage_open(ROWS[i][0], 0);
        server_at(NS_1)->mood = REFUSES;
        start();
        send_order(RMQ_SYNC);
        run_until(100);
        EXPECT_TRACE(ROWS[i][1]);
        stage_close();
    }
}

TEST(without_a_name_server_address_the_code_is_10004) {
    stage_open("4.5.2", 0);
    rmq_config_destroy(stage.config);
    stage.config = rmq_config_create(stage.options.release, &HEAP);
    start();
    send_order(RMQ_SYNC);
    EXPECT_TRACE("0 #1 => MQClientException 10004");
    stage_close();
}

TEST(a_hung_name_server_holds_up_the_heartbeat_and_is_then_left) {
    stage_open("4.9.8", SHOW_LOOKUPS | SHOW_HOUSEKEEPING);
    configure("namesrvAddr", NS_1 ";" NS_2);
    start_warm();
    run_until(2000);
    trace_clear();
    server_at(NS_1)->mood = HANGS;
    run_until(60500);
    EXPECT_TRACE("30010 ns-1:9876 <- lookup of orders",
                 "33010 broker-b:10911 <- heartbeat",
                 "33011 broker-a:10911 <- heartbeat",
                 "60011 ns-2:9876 <- lookup of orders",
                 "60012 ns-2:9876 <- lookup of TBW102");
    stage_close();
}

TEST(a_broker_that_left_the_route_gets_no_more_heartbeats) {
    stage_open("4.9.8", SHOW_HOUSEKEEPING);
    start_warm();
    run_until(2000);
    trace_clear();
    set_route("orders", "broker-a:2");
    run_until(40000);
    EXPECT_TRACE("31000 broker-a:10911 <- heartbeat");
    stage_close();
}
