/* What a broker tells a NameServer, and what the NameServer makes of it. No client sees either. */
#include "model/servers/route_table.h"
#include "unit.h"
#include "wire/codes.h"

enum { READ_WRITE = RMQ_PERM_READ | RMQ_PERM_WRITE };

static const char BODY[] =
    "{\"filterServerList\":[],\"topicConfigSerializeWrapper\":{\"dataVersion\":{\"counter\":3},"
    "\"topicConfigTable\":{"
    "\"a\":{\"order\":true,\"perm\":7,\"readQueueNums\":1,\"topicName\":\"a\","
    "\"writeQueueNums\":2},"
    "\"b\":{\"order\":false,\"perm\":2,\"readQueueNums\":3,\"topicName\":\"b\","
    "\"writeQueueNums\":4}}}}";

TEST(a_registration_lists_each_topic_and_counts_the_changes) {
    topic_table topics = {0};
    topic_table_put(&topics, RMQ_SPAN("a"), (topic_config){9, 9, 0});
    topic_table_put(&topics, RMQ_SPAN("b"), (topic_config){3, 4, 2});
    topic_table_put(&topics, RMQ_SPAN("a"), (topic_config){1, 2, 7, true});
    rmq_buffer body = {0};
    topic_table_encode(&topics, NULL, READ_WRITE, &body);
    CHECK_STR(rmq_buffer_text(&body), BODY);
    rmq_buffer_free(&body);
    topic_table_free(&topics);
}

TEST(a_registration_survives_decoding) {
    topic_table topics = {0};
    CHECK(topic_table_decode(rmq_span_of(BODY), &topics));
    rmq_buffer body = {0};
    topic_table_encode(&topics, NULL, READ_WRITE | RMQ_PERM_INHERIT, &body);
    CHECK_STR(rmq_buffer_text(&body), BODY);
    rmq_buffer_free(&body);
    topic_table_free(&topics);
}

TEST(a_registration_without_a_table_of_topics_is_malformed) {
    static const char *const BODIES[] = {
        "", "{}", "{\"topicConfigSerializeWrapper\":{\"topicConfigTable\":[1]}}"};
    for (size_t i = 0; i < COUNT_OF(BODIES); i++) {
        topic_table topics = {0};
        CHECK(!topic_table_decode(rmq_span_of(BODIES[i]), &topics));
        CHECK_INT(topics.topics.count, 0);
        CHECK_INT(topics.version, 0);
    }
}

static void enrol(route_table *routes, int64_t id, const char *address) {
    route_table_register(routes, &(registration){RMQ_SPAN("m"), RMQ_SPAN("c"), rmq_span_of(address),
                                                 id, rmq_span_of(BODY)});
}

static void check_route(route_table *routes, const char *order_conf, const char *part) {
    char *route = must_copy_span(route_table_answer(routes, RMQ_SPAN("a"), order_conf, false));
    CHECK_CONTAINS(route, part);
    free(route);
}

TEST(replicas_are_listed_by_id_in_whatever_order_they_register) {
    route_table routes = {0};
    enrol(&routes, 3, "d");
    enrol(&routes, 1, "old");
    CHECK(!route_table_answer(&routes, RMQ_SPAN("a"), NULL, false).data);
    enrol(&routes, 0, "a");
    enrol(&routes, 2, "c");
    enrol(&routes, 1, "b");
    check_route(&routes, "m:2",
                "{\"brokerDatas\":[{\"brokerAddrs\":{0:\"a\",1:\"b\",2:\"c\",3:\"d\"},"
                "\"brokerName\":\"m\",\"cluster\":\"c\"}],\"filterServerTable\":{},"
                "\"orderTopicConf\":\"m:2\",\"queueDatas\":[{\"brokerName\":\"m\",\"perm\":7,"
                "\"readQueueNums\":1,\"topicSysFlag\":0,\"writeQueueNums\":2}]}");
    route_table_clear(&routes);
}

TEST(a_wipe_lasts_until_the_master_moves_or_it_is_undone) {
    route_table routes = {0};
    enrol(&routes, 0, "a");
    route_table_set_writable(&routes, "m", false);
    enrol(&routes, 0, "a");
    enrol(&routes, 1, "slave");
    check_route(&routes, NULL, "\"perm\":5");
    enrol(&routes, 0, "moved");
    check_route(&routes, NULL, "\"perm\":7");
    route_table_set_writable(&routes, "m", true);
    check_route(&routes, NULL, "\"perm\":6");
    route_table_clear(&routes);
}
