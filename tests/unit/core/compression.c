/* zlib, LZ4 and zstd: in sends, and in the checks of a broker, whatever has become of their bytes.
 */
#include "wire/compression.h"

#include "stage/stage.h"
#include "wire/queries.h"

static const struct {
    const char *name;
    int32_t sys_flag;
    const char *first_bytes;
} FORMATS[] = {{"ZLIB", 0x301, "\x78"},
               {"LZ4", 0x101, "\x04\x22\x4D\x18"},
               {"ZSTD", 0x201, "\x28\xB5\x2F\xFD"}};

/* More than one step of reading, and neither trivial nor random. */
static rmq_span sample(size_t size) {
    static char bytes[200000];
    uint64_t dice = 1;
    for (size_t i = 0; i < size; i++) {
        bytes[i] = (char)('a' + unit_random(&dice, 4));
    }
    return (rmq_span){bytes, size};
}

TEST(a_send_names_its_format_in_the_sys_flag) {
    rmq_span body = sample(200000);
    rmq_message *message = rmq_message_create("orders", body.data, body.size, NULL);
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        stage_open("4.9.4", 0);
        configure("compressType", FORMATS[i].name);
        start_warm();
        send_with(rmq_message_clone(message), (rmq_send_options){0});
        rmq_digits digits;
        CHECK_STR(sent_field("f"), rmq_span_from_int(&digits, FORMATS[i].sys_flag).data);
        rmq_span wire = last_request(RMQ_REQUEST_SEND_V2)->body;
        CHECK(wire.size < body.size &&
              rmq_span_starts_with(wire, rmq_span_of(FORMATS[i].first_bytes)));
        rmq_buffer room = {0};
        CHECK(rmq_span_equals(rmq_decompress(wire, FORMATS[i].sys_flag, &room), body));
        rmq_buffer_free(&room);
        stage_close();
    }
    rmq_message_destroy(message);
}

TEST(before_4_9_4_there_is_only_zlib) {
    rmq_config *config = rmq_config_create(rmq_release_find("4.9.3"), NULL);
    CHECK_INT(rmq_config_set(config, "compressType", "LZ4"), RMQ_ERR_IGNORED);
    CHECK_INT(rmq_config_set(config, "compressType", "ZLIB"), RMQ_OK);
    rmq_config_destroy(config);
}

TEST(a_body_that_is_cut_short_does_not_read) {
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        rmq_buffer packed = {0};
        REQUIRE(rmq_compress(sample(300), FORMATS[i].sys_flag, 5, &packed));
        for (size_t size = 1; size < packed.size; size++) {
            rmq_buffer room = {0};
            CHECK(!rmq_decompress((rmq_span){packed.data, size}, FORMATS[i].sys_flag, &room).data);
            rmq_buffer_free(&room);
        }
        rmq_buffer_free(&packed);
    }
}

static size_t checks_received;
static size_t checks_settled;
static bool saw_the_sample;

static void count_checks(void *context, const rmq_event *event) {
    (void)context;
    checks_received += event->kind == RMQ_EVENT_CHECK_RECEIVED;
    checks_settled +=
        event->kind == RMQ_EVENT_CHECK_DROPPED || event->kind == RMQ_EVENT_TRANSACTION_ENDED;
}

static void check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    (void)context;
    saw_the_sample = rmq_span_equals((rmq_span){message->body, message->body_size}, sample(100));
    rmq_transaction_answer(call, clock_us(), RMQ_COMMIT_MESSAGE);
}

static void push_record(rmq_span record) {
    push_frame(BROKER_A, &(rmq_frame){.code = RMQ_REQUEST_CHECK_TRANSACTION,
                                      .flag = RMQ_FLAG_ONEWAY,
                                      .body = record});
}

static void damage_each_byte(rmq_buffer *record) {
    static const char MASKS[] = {1, 0x10, (char)0x80, (char)0xFF};
    for (size_t at = 0; at < record->size; at++) {
        push_record((rmq_span){record->data, at});
        for (size_t i = 0; i < sizeof MASKS; i++) {
            record->data[at] = (char)(record->data[at] ^ MASKS[i]);
            push_record(rmq_buffer_span(record));
            record->data[at] = (char)(record->data[at] ^ MASKS[i]);
        }
    }
}

TEST(a_check_is_answered_or_dropped_however_it_is_damaged) {
    const rmq_span host = RMQ_SPAN("\x0A\0\0\1\0\0\x2A\x9F");
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        stage_open("5.3.3", 0);
        stage.options.observer = count_checks;
        stage.listener = &(rmq_transaction_listener){.check = check};
        start_warm();
        rmq_buffer packed = {0};
        rmq_buffer record = {0};
        REQUIRE(rmq_compress(sample(100), FORMATS[i].sys_flag, 5, &packed));
        rmq_record_put(
            &record, &(rmq_record){.sys_flag = FORMATS[i].sys_flag,
                                   .born_host = host,
                                   .store_host = host,
                                   .body = rmq_buffer_span(&packed),
                                   .topic = RMQ_SPAN("orders"),
                                   .properties = RMQ_SPAN(HALF_OF("checkout", "M1") "KEYS\1k\2")});
        checks_received = checks_settled = 0;
        saw_the_sample = false;
        push_record(rmq_buffer_span(&record));
        CHECK(saw_the_sample);
        damage_each_byte(&record);
        CHECK_INT(checks_received, 1 + 5 * record.size);
        CHECK_INT(checks_settled, checks_received);
        rmq_buffer_free(&packed);
        rmq_buffer_free(&record);
        stage_close();
    }
}
