#include "unit.h"
#include "wire/frame_decoder.h"
#include "wire/header.h"
#include "wire/header_pattern.h"

typedef struct bench {
    rmq_buffer bytes;
    rmq_buffer scratch;
    rmq_buffer other_scratch;
    rmq_frame_decoder decoder;
} bench;

static void encode_send(bench *rig, const char *properties, int32_t opaque) {
    rmq_frame frame;
    rmq_frame_init(&frame, 310);
    frame.version = 409;
    frame.opaque = opaque;
    frame.body = RMQ_SPAN("hello");
    rmq_frame_put(&frame, RMQ_SPAN("a"), RMQ_SPAN("check out!"));
    rmq_frame_put(&frame, RMQ_SPAN("empty"), RMQ_SPAN(""));
    rmq_frame_put(&frame, RMQ_SPAN("i"), rmq_span_of(properties));
    rmq_frame_put(&frame, RMQ_SPAN("opaque"), RMQ_SPAN("caf\xC3\xA9 42"));
    rmq_frame_put(&frame, RMQ_SPAN("again"), RMQ_SPAN("\x01\x02"));
    rmq_buffer_clear(&rig->bytes);
    rmq_frame_encode(&frame, &rig->bytes);
}

static void check_same(const rmq_frame *actual, const rmq_frame *expected) {
    rmq_buffer actual_bytes = {0};
    rmq_buffer expected_bytes = {0};
    rmq_frame_encode(actual, &actual_bytes);
    rmq_frame_encode(expected, &expected_bytes);
    CHECK_BYTES(actual_bytes.data, actual_bytes.size, expected_bytes.data, expected_bytes.size);
    rmq_buffer_free(&actual_bytes);
    rmq_buffer_free(&expected_bytes);
}

static void free_bench(bench *rig) {
    rmq_buffer_free(&rig->bytes);
    rmq_buffer_free(&rig->scratch);
    rmq_buffer_free(&rig->other_scratch);
    rmq_frame_decoder_free(&rig->decoder);
}

/* Whether the frame in `rig` fits. If it does, the parser must make the same of it. */
static bool fits_and_agrees(const rmq_header_pattern *pattern, bench *rig) {
    rmq_frame fitted;
    rmq_frame parsed;
    rmq_span header;
    REQUIRE(rmq_frame_split(rmq_buffer_span(&rig->bytes), &fitted, &header));
    if (!rmq_header_pattern_decode(pattern, header, &fitted,
                                   rmq_buffer_reserve(&rig->scratch, header.size))) {
        return false;
    }
    REQUIRE(rmq_frame_decode(rmq_buffer_span(&rig->bytes), &parsed, &rig->other_scratch));
    check_same(&fitted, &parsed);
    return true;
}

static rmq_header_pattern *learn_from(bench *rig) {
    rmq_frame frame;
    rmq_span header;
    REQUIRE(rmq_frame_split(rmq_buffer_span(&rig->bytes), &frame, &header));
    REQUIRE(rmq_json_header_decode(header, &frame, &rig->scratch));
    return rmq_header_pattern_learn(header, &frame, NULL);
}

#define PROPERTIES(key) "UNIQ_KEY\x01" key "\x02WAIT\x01true\x02"

TEST(a_pattern_takes_other_values_of_the_same_sizes) {
    bench rig = {0};
    encode_send(&rig, PROPERTIES("0A0000071092CAFEF00D000000640002"), 1000);
    rmq_header_pattern *pattern = learn_from(&rig);
    REQUIRE(pattern);
    encode_send(&rig, PROPERTIES("C61200031092CAFEF00D0000FFFF9999"), 9876);
    CHECK(fits_and_agrees(pattern, &rig));
    encode_send(&rig, PROPERTIES("C61200031092CAFEF00D0000FFFF999"), 98765);
    CHECK(!fits_and_agrees(pattern, &rig));
    rmq_free(NULL, pattern);
    free_bench(&rig);
}

TEST(no_changed_byte_makes_a_pattern_differ_from_the_parser) {
    bench rig = {0};
    encode_send(&rig, PROPERTIES("0A0000071092CAFEF00D000000640002"), 1000);
    rmq_header_pattern *pattern = learn_from(&rig);
    REQUIRE(pattern);
    size_t changes_that_fit = 0;
    for (size_t at = RMQ_FRAME_PREFIX_BYTES; at < rig.bytes.size - strlen("hello"); at++) {
        char own = rig.bytes.data[at];
        for (int step = 1; step <= UINT8_MAX; step++) {
            rig.bytes.data[at] = (char)(own + step);
            changes_that_fit += fits_and_agrees(pattern, &rig);
        }
        rig.bytes.data[at] = own;
    }
    CHECK(changes_that_fit > 1000);
    rmq_free(NULL, pattern);
    free_bench(&rig);
}

TEST(a_header_with_too_many_escapes_or_bytes_gets_no_pattern) {
    static const char FILLINGS[] = {'\x02', 'x'};
    static const size_t SIZES[] = {80, 3000};
    bench rig = {0};
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        char properties[3001] = {0};
        encode_send(&rig, memset(properties, FILLINGS[i], SIZES[i]), 1);
        CHECK(!learn_from(&rig));
    }
    free_bench(&rig);
}

/* Every byte in turn becomes each of these, and what still parses is offered as a lesson. */
TEST(whatever_header_teaches_a_pattern_is_read_by_it_as_by_the_parser) {
    static const char CHANGES[] = " \"\\-09Bbnu,:{}\x01";
    bench rig = {0};
    size_t lessons = 0;
    encode_send(&rig, PROPERTIES("K1"), 123456789);
    for (size_t at = RMQ_FRAME_PREFIX_BYTES; at < rig.bytes.size - strlen("hello"); at++) {
        char own = rig.bytes.data[at];
        for (const char *change = CHANGES; (rig.bytes.data[at] = *change); change++) {
            bool parses =
                rmq_frame_decode(rmq_buffer_span(&rig.bytes), &(rmq_frame){0}, &rig.scratch);
            rmq_header_pattern *pattern = parses ? learn_from(&rig) : NULL;
            CHECK(!pattern || fits_and_agrees(pattern, &rig));
            lessons += pattern != NULL;
            rmq_free(NULL, pattern);
        }
        rig.bytes.data[at] = own;
    }
    CHECK(lessons > 100);
    encode_send(&rig, "a\nb", 1);
    CHECK(!learn_from(&rig));
    encode_send(&rig, "", 2000000000);
    CHECK(!learn_from(&rig));
    free_bench(&rig);
}

TEST(a_decoder_learns_as_the_stream_changes_and_reads_what_the_parser_does) {
    bench rig = {0};
    for (int32_t opaque = 0; opaque < 2000; opaque++) {
        rmq_frame learnt;
        rmq_frame parsed;
        encode_send(&rig, opaque % 100 < 60 ? PROPERTIES("K1") : "TAGS\x01paid", opaque);
        REQUIRE(rmq_frame_decoder_read(&rig.decoder, rmq_buffer_span(&rig.bytes), &learnt,
                                       &rig.scratch));
        REQUIRE(rmq_frame_decode(rmq_buffer_span(&rig.bytes), &parsed, &rig.other_scratch));
        check_same(&learnt, &parsed);
    }
    size_t header_size = rig.bytes.size - RMQ_FRAME_PREFIX_BYTES - strlen("hello");
    const rmq_pattern_slot *slot = &rig.decoder.slots[header_size % COUNT_OF(rig.decoder.slots)];
    CHECK(slot->pattern && slot->misses == 0);
    free_bench(&rig);
}
