/* Building a message, and the checks that a send makes of it. */
#include <stdio.h>

#include "message/message.h"
#include "message/unique_key.h"
#include "release/validate.h"
#include "stage/heap.h"
#include "stage/stage.h"

TEST(properties_go_out_in_the_order_of_javas_hash_map) {
    stage_open("4.9.8", 0);
    start_warm();
    rmq_message *message = message_to("orders");
    rmq_message_set_flag(message, -7);
    rmq_message_set_tags(message, "old");
    rmq_message_set_tags(message, "paid");
    rmq_message_set_keys(message, "k1 k2");
    rmq_message_set_delay_level(message, 3);
    rmq_message_set_wait_store(message, false);
    rmq_message_put_user_property(message, "region", "east");
    send_with(message, (rmq_send_options){0});
    CHECK_STR(sent_field("h"), "-7");
    CHECK_STR(sent_field("i"), "KEYS\001k1 k2\002region\001east\002"
                               "UNIQ_KEY\0010A0000071092CAFEF00D000000640002\002"
                               "WAIT\001false\002DELAY\0013\002TAGS\001paid");
    stage_close();
}

TEST(a_user_property_may_be_neither_blank_nor_reserved) {
    rmq_message *message = rmq_message_create("orders", "x", 1, NULL);
    static const char *const PAIRS[][2] = {{"", "v"},   {" \t", "v"},  {"n", " "},
                                           {NULL, "v"}, {"TAGS", "v"}, {"UNIQ_KEY", "v"},
                                           {"n", NULL}};
    for (size_t i = 0; i < COUNT_OF(PAIRS); i++) {
        unit_note("pair %zu", i);
        CHECK_INT(rmq_message_put_user_property(message, PAIRS[i][0], PAIRS[i][1]),
                  RMQ_ERR_ARGUMENT);
    }
    CHECK_STR(rmq_message_property(message, "n"), NULL);
    CHECK_STR(rmq_message_property(message, "WAIT"), "true");
    rmq_message_destroy(message);
}

TEST(a_message_holds_250_properties) {
    rmq_message *message = rmq_message_create("orders", "x", 1, NULL);
    for (int i = 2; i <= RMQ_MAX_PROPERTIES + 1; i++) {
        char name[16];
        snprintf(name, sizeof name, "p%d", i);
        CHECK_INT(rmq_message_put_user_property(message, name, "v"),
                  i <= 250 ? RMQ_OK : RMQ_ERR_ARGUMENT);
    }
    CHECK_INT(rmq_message_put_user_property(message, "p2", "replaced"), RMQ_OK);
    rmq_message_destroy(message);
}

TEST(a_clone_outlives_its_original_and_changes_alone) {
    rmq_message *original = rmq_message_create("orders", "body", 4, NULL);
    rmq_message_set_tags(original, "paid");
    rmq_message *clone = rmq_message_clone(original);
    rmq_message_set_keys(clone, "k1");
    CHECK_STR(rmq_message_property(original, "KEYS"), NULL);
    rmq_message_destroy(original);
    size_t size;
    const void *body = rmq_message_body(clone, &size);
    CHECK_BYTES(body, size, "body", 4);
    CHECK_STR(rmq_message_topic(clone), "orders");
    CHECK_STR(rmq_message_property(clone, "TAGS"), "paid");
    rmq_message_destroy(clone);
}

TEST(a_bad_message_is_refused_with_javas_code_before_any_lookup) {
    char long_topic[129];
    snprintf(long_topic, sizeof long_topic, "%0128d", 0);
    const struct {
        const char *topic;
        size_t body_size;
        int32_t code;
    } rows[] = {{"", 1, -1},
                {"a b", 1, -1},
                {"\xE8\xAE\xA2", 1, -1},
                {long_topic, 1, -1},
                {"SCHEDULE_TOPIC_XXXX", 1, -1},
                {"RMQ_SYS_TRANS_HALF_TOPIC", 1, -1},
                {"orders", 0, RMQ_REPLY_MESSAGE_ILLEGAL},
                {"orders", 6, RMQ_REPLY_MESSAGE_ILLEGAL},
                {long_topic + 1, 5, RMQ_CODE_NOT_FOUND_TOPIC},
                {"orders", 5, 0}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        unit_note("row %zu", i);
        stage_open("4.9.8", 0);
        configure("maxMessageSize", "5");
        start();
        const sent *send =
            send_with(rmq_message_create(rows[i].topic, "123456", rows[i].body_size, &HEAP),
                      (rmq_send_options){0});
        bool is_refused = rows[i].code == -1 || rows[i].code == RMQ_REPLY_MESSAGE_ILLEGAL;
        CHECK_INT(send->result_count, is_refused);
        run_until(100);
        CHECK_INT(send->exception, rows[i].code ? RMQ_CLIENT_EXCEPTION : RMQ_NO_EXCEPTION);
        CHECK_INT(send->code, rows[i].code);
        stage_close();
    }
}

TEST(a_namespace_goes_after_a_retry_prefix_and_never_twice) {
    static const char *const ROWS[][2] = {
        {"orders", "shop%orders"},         {"shop%orders", "shop%orders"},
        {"shopping", "shop%shopping"},     {"%RETRY%g", "%RETRY%shop%g"},
        {"%DLQ%shop%g", "%DLQ%shop%g"},    {"TBW102", "TBW102"},
        {"rmq_sys_trace", "rmq_sys_trace"}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        rmq_buffer name = {0};
        rmq_put_with_namespace(
            &name, &(rmq_config){.release = rmq_release_find("4.9.8"), .name_space = "shop"},
            rmq_span_of(ROWS[i][0]));
        CHECK_STR(rmq_buffer_text(&name), ROWS[i][1]);
        rmq_buffer_free(&name);
    }
}

TEST(a_unique_key_counts_milliseconds_from_the_start_of_the_month) {
    static const int64_t MARCH_2028_MS = 1835481600000; /* after a 29th of February */
    rmq_key_source source;
    rmq_buffer keys = {0};
    rmq_key_source_init(&source, (uint8_t[]){192, 168, 0, 1}, 0x12345, 0xDEADBEEF);
    source.counter = UINT16_MAX;
    rmq_key_source_put_next(&source, MARCH_2028_MS - 1, &keys);
    rmq_key_source_put_next(&source, MARCH_2028_MS, &keys);
    CHECK_STR(rmq_buffer_text(&keys), "C0A800012345DEADBEEF95586BFFFFFF"
                                      "C0A800012345DEADBEEF000000000000");
    rmq_buffer_free(&keys);
}
