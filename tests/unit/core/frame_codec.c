/* Seeded properties of the frame codec, and what it must refuse. */
#include <cjson/cJSON.h>
#include <stdlib.h>

#include "stage/header_check.h"
#include "unit.h"
#include "wire/frame_reader.h"
#include "wire/header.h"

enum { SEEDS = 2000, MAX_PIECES = 24, MAX_TEXT_BYTES = 8 * MAX_PIECES };

/* A random frame, with the NUL-terminated texts that it points to. */
typedef struct sample {
    uint64_t random;
    rmq_frame frame;
    char texts[2 * RMQ_FRAME_MAX_FIELDS + 2][MAX_TEXT_BYTES + 1];
    size_t text_count;
} sample;

static rmq_span random_text(sample *made) {
    static const char *const PIECES[] = {"a",
                                         "Z9",
                                         "plaintxt",
                                         " ",
                                         "\"",
                                         "\\",
                                         "/",
                                         "\x01",
                                         "\x02",
                                         "\x1F",
                                         "\n",
                                         "\t",
                                         "\x7F",
                                         "\xC3\xA9",
                                         "\xE8\xAE\xA2",
                                         "\xF0\x9F\x9A\x80",
                                         "{",
                                         "}",
                                         ",",
                                         ":",
                                         "\\u",
                                         "null"};
    char *text = made->texts[made->text_count++];
    size_t size = 0;
    for (uint32_t left = unit_random(&made->random, MAX_PIECES); left > 0; left--) {
        const char *piece = PIECES[unit_random(&made->random, COUNT_OF(PIECES))];
        memcpy(text + size, piece, strlen(piece));
        size += strlen(piece);
    }
    text[size] = '\0';
    return (rmq_span){text, size};
}

static int32_t random_int(sample *made) {
    static const int32_t EDGES[] = {0, -1, INT32_MAX, INT32_MIN};
    uint32_t pick = unit_random(&made->random, 2 * COUNT_OF(EDGES));
    return pick < COUNT_OF(EDGES) ? EDGES[pick]
                                  : (int32_t)unit_random(&made->random, UINT64_C(1) << 32);
}

static const rmq_frame *random_frame(unsigned seed, rmq_header_type type) {
    static sample made;
    unit_note("seed %u", seed);
    made.random = seed;
    made.text_count = 0;
    rmq_frame *frame = &made.frame;
    rmq_frame_init(frame, (int16_t)random_int(&made));
    frame->header_type = type;
    frame->version = (int16_t)random_int(&made);
    frame->opaque = random_int(&made);
    frame->flag = random_int(&made);
    frame->body = random_text(&made);
    rmq_span remark = random_text(&made);
    frame->remark = remark.size && seed % 2 ? remark : (rmq_span){0};
    for (uint32_t left = unit_random(&made.random, seed % 8 ? 5 : RMQ_FRAME_MAX_FIELDS + 1);
         left > 0; left--) {
        rmq_span name = random_text(&made);
        rmq_frame_put(frame, name, random_text(&made));
    }
    return frame;
}

static void check_same_text(rmq_span actual, rmq_span expected) {
    CHECK_BYTES(actual.data, actual.size, expected.data, expected.size);
}

static void check_same_header(const rmq_frame *actual, const rmq_frame *expected) {
    CHECK_INT(actual->code, expected->code);
    CHECK_INT(actual->version, expected->version);
    CHECK_INT(actual->opaque, expected->opaque);
    CHECK_INT(actual->flag, expected->flag);
    check_same_text(actual->remark, expected->remark);
    REQUIRE(actual->field_count == expected->field_count);
    for (size_t i = 0; i < actual->field_count; i++) {
        check_same_text(actual->fields[i].name, expected->fields[i].name);
        check_same_text(actual->fields[i].value, expected->fields[i].value);
    }
}

TEST(a_frame_survives_either_encoding) {
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        const rmq_frame *frame = random_frame(seed, (rmq_header_type)(seed / 2 % 2));
        rmq_buffer bytes = {0}, scratch = {0};
        rmq_frame decoded;
        rmq_frame_encode(frame, &bytes);
        CHECK_INT(rmq_frame_size(bytes.data), bytes.size);
        REQUIRE(rmq_frame_decode(rmq_buffer_span(&bytes), &decoded, &scratch));
        check_same_header(&decoded, frame);
        check_same_text(decoded.body, frame->body);
        rmq_buffer_free(&bytes);
        rmq_buffer_free(&scratch);
    }
}

TEST(cjson_reads_what_the_direct_codec_writes) {
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        const rmq_frame *frame = random_frame(seed, RMQ_HEADER_JSON);
        rmq_buffer bytes = {0};
        rmq_frame_encode(frame, &bytes);
        check_against_cjson(header_of(rmq_buffer_span(&bytes)), frame);
        rmq_buffer_free(&bytes);
    }
}

static char *print_with_cjson(const rmq_frame *frame, bool is_indented) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "version", frame->version);
    cJSON_AddNumberToObject(json, "opaque", frame->opaque);
    cJSON_AddItemToObject(json, "remark",
                          frame->remark.data ? cJSON_CreateString(frame->remark.data)
                                             : cJSON_CreateNull());
    cJSON *fields = cJSON_AddObjectToObject(json, "extFields");
    for (size_t i = 0; i < frame->field_count; i++) {
        cJSON_AddStringToObject(fields, frame->fields[i].name.data, frame->fields[i].value.data);
    }
    cJSON_AddNumberToObject(json, "flag", frame->flag);
    cJSON_AddNumberToObject(json, "code", frame->code);
    char *text = is_indented ? cJSON_Print(json) : cJSON_PrintUnformatted(json);
    cJSON_Delete(json);
    return text;
}

static bool decode_header(const char *text, rmq_frame *frame) {
    static rmq_buffer scratch;
    rmq_frame_init(frame, 0);
    return rmq_json_header_decode(rmq_span_of(text), frame, &scratch);
}

TEST(the_direct_codec_reads_what_cjson_writes) {
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        const rmq_frame *frame = random_frame(seed, RMQ_HEADER_JSON);
        char *text = print_with_cjson(frame, seed / 2 % 2);
        rmq_frame decoded;
        REQUIRE(decode_header(text, &decoded));
        check_same_header(&decoded, frame);
        free(text);
    }
}

TEST(unicode_escapes_and_bare_values_are_read) {
    rmq_frame frame;
    REQUIRE(decode_header("{\"code\":\"17\",\"remark\":\"\\u00e9\\u8BA2\\ud83d\\ude80\\/\","
                          "\"extFields\":{\"queueId\":3,\"gone\":null,\"on\":true}}",
                          &frame));
    CHECK_INT(frame.code, 17);
    check_same_text(frame.remark, RMQ_SPAN("\xC3\xA9\xE8\xAE\xA2\xF0\x9F\x9A\x80/"));
    CHECK_INT(frame.field_count, 2);
    check_same_text(rmq_frame_get(&frame, RMQ_SPAN("queueId")), RMQ_SPAN("3"));
    check_same_text(rmq_frame_get(&frame, RMQ_SPAN("on")), RMQ_SPAN("true"));
}

TEST(a_malformed_json_header_is_refused) {
    static const char *const HEADERS[] = {"",
                                          "[]",
                                          "{\"code\":}",
                                          "{\"code\":1,}",
                                          "{\"code\":1} x",
                                          "{\"code\":1.5}",
                                          "{\"opaque\":2147483648}",
                                          "{\"remark\":\"\\x\"}",
                                          "{\"remark\":\"\\u12G4\"}",
                                          "{\"remark\":\"\\ud83d\"}",
                                          "{\"extFields\":{\"a\":{}}}"};
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++) {
        unit_note("%s", HEADERS[i]);
        rmq_frame frame;
        CHECK(!decode_header(HEADERS[i], &frame));
    }
}

TEST(a_header_cut_anywhere_is_refused) {
    for (unsigned seed = 1; seed < 8; seed++) {
        const rmq_frame *frame = random_frame(seed, (rmq_header_type)(seed % 2));
        rmq_buffer bytes = {0}, scratch = {0};
        rmq_frame_encode(frame, &bytes);
        rmq_span header = header_of(rmq_buffer_span(&bytes));
        while (header.size-- > 0) {
            rmq_frame cut;
            rmq_frame_init(&cut, 0);
            CHECK(!(frame->header_type == RMQ_HEADER_JSON
                        ? rmq_json_header_decode(header, &cut, &scratch)
                        : rmq_binary_header_decode(header, &cut)));
        }
        rmq_buffer_free(&bytes);
        rmq_buffer_free(&scratch);
    }
}

TEST(a_stream_gives_the_same_frames_wherever_it_is_split) {
    enum { FRAMES = 5 };
    for (unsigned seed = 0; seed < SEEDS / 10; seed++) {
        rmq_buffer stream = {0}, joined = {0};
        for (unsigned i = 0; i < FRAMES; i++) {
            rmq_frame_encode(random_frame(seed * FRAMES + i, (rmq_header_type)(i % 2)), &stream);
        }
        uint64_t random = seed;
        rmq_frame_reader reader = {0};
        size_t count = 0;
        for (rmq_cursor rest = {rmq_buffer_span(&stream)}; rest.rest.size > 0;) {
            size_t size = 1 + unit_random(&random, seed % 2 ? 7 : rest.rest.size);
            rmq_span input = rmq_cursor_take(&rest, size < rest.rest.size ? size : rest.rest.size);
            for (rmq_span frame;
                 rmq_frame_reader_next(&reader, &input, &frame) == RMQ_READ_FRAME;) {
                CHECK_INT(frame.size, rmq_frame_size(frame.data));
                rmq_buffer_put(&joined, frame);
                count++;
            }
        }
        CHECK_INT(count, FRAMES);
        check_same_text(rmq_buffer_span(&joined), rmq_buffer_span(&stream));
        rmq_buffer_free(&reader.partial);
        rmq_buffer_free(&joined);
        rmq_buffer_free(&stream);
    }
}

static rmq_read_result read_prefix(rmq_span prefix) {
    rmq_frame_reader reader = {0};
    rmq_span frame;
    rmq_read_result result = rmq_frame_reader_next(&reader, &prefix, &frame);
    rmq_buffer_free(&reader.partial);
    return result;
}

TEST(a_frame_over_16_mib_is_refused_from_its_length_alone) {
    CHECK_INT(read_prefix(RMQ_SPAN("\x00\xFF\xFF\xFC")), RMQ_READ_MORE);
    CHECK_INT(read_prefix(RMQ_SPAN("\x00\xFF\xFF\xFD")), RMQ_READ_FAILED);
    CHECK_INT(read_prefix(RMQ_SPAN("\xFF\xFF\xFF\xFF")), RMQ_READ_FAILED);
}
