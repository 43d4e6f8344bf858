#include "unit.h"
#include "wire/stencil.h"

enum { MARKS = 3, MAX_TEXT_BYTES = 70 };

typedef struct sample_text {
    char bytes[MAX_TEXT_BYTES];
} sample_text;

static rmq_span random_text(uint64_t *seed, sample_text *room) {
    static const char ALPHABET[] = "aZ09 ,:{}/\"\\\x01\x02\n\x1f\xC3\xA9";
    size_t size = unit_random(seed, MAX_TEXT_BYTES);
    size_t letters = unit_random(seed, 2) ? 4 : sizeof ALPHABET - 1;
    for (size_t i = 0; i < size; i++) {
        room->bytes[i] = ALPHABET[unit_random(seed, letters)];
    }
    return (rmq_span){room->bytes, size};
}

static void describe(rmq_frame *frame, rmq_span fixed, const rmq_span *values) {
    rmq_frame_init(frame, 310);
    frame->version = 409;
    rmq_frame_put(frame, RMQ_SPAN("b"), values[2]);
    rmq_frame_put(frame, RMQ_SPAN("fixed"), fixed);
    rmq_frame_put(frame, RMQ_SPAN("opaque"), values[0]);
    rmq_frame_put(frame, RMQ_SPAN("n"), values[1]);
}

static rmq_stencil *cut_around(rmq_span fixed) {
    const rmq_span marks[MARKS] = {rmq_stencil_mark(0), rmq_stencil_mark(1), rmq_stencil_mark(2)};
    rmq_frame frame;
    describe(&frame, fixed, marks);
    return rmq_stencil_cut(&frame, NULL);
}

/* Mostly near the last value, else of any size and sign. */
static int64_t random_number(uint64_t *seed, int64_t last) {
    uint64_t any = (uint64_t)unit_random(seed, UINT32_MAX) << 32 | unit_random(seed, UINT32_MAX);
    return unit_random(seed, 4) ? (int64_t)((uint64_t)last + any % 200 - 100)
                                : (int64_t)any / (INT64_C(1) << unit_random(seed, 63));
}

typedef struct hole_value {
    sample_text room;
    rmq_digits digits;
    int64_t number;
} hole_value;

static rmq_span fill_at_random(rmq_stencil *stencil, size_t mark, hole_value *value,
                               uint64_t *seed) {
    if (unit_random(seed, MARKS) > mark) {
        rmq_span text = random_text(seed, &value->room);
        rmq_stencil_set_text(stencil, mark, text);
        return text;
    }
    value->number = random_number(seed, value->number);
    rmq_stencil_set_number(stencil, mark, value->number);
    return rmq_span_from_int(&value->digits, value->number);
}

TEST(a_stencil_is_the_encoded_frame_however_often_it_is_filled) {
    rmq_buffer encoded = {0};
    rmq_buffer filled = {0};
    for (uint64_t round = 1; round <= 300; round++) {
        uint64_t seed = round;
        sample_text rooms[2];
        hole_value values[MARKS] = {0};
        rmq_span fixed = random_text(&seed, &rooms[0]);
        rmq_stencil *stencil = cut_around(fixed);
        REQUIRE(stencil);
        for (int32_t use = 0; use < 200; use++) {
            rmq_span texts[MARKS];
            for (size_t i = 0; i < MARKS; i++) {
                texts[i] = fill_at_random(stencil, i, &values[i], &seed);
            }
            rmq_frame frame;
            describe(&frame, fixed, texts);
            frame.opaque = use % 8 ? use : (int32_t)unit_random(&seed, UINT32_MAX);
            frame.body = random_text(&seed, &rooms[1]);
            rmq_buffer_clear(&encoded);
            rmq_buffer_clear(&filled);
            rmq_frame_encode(&frame, &encoded);
            rmq_stencil_encode(stencil, frame.opaque, frame.body, &filled);
            CHECK_BYTES(filled.data, filled.size, encoded.data, encoded.size);
        }
        rmq_stencil_free(stencil);
    }
    rmq_buffer_free(&encoded);
    rmq_buffer_free(&filled);
}

TEST(text_that_looks_like_a_mark_gets_no_stencil) {
    CHECK(!cut_around(RMQ_SPAN("not UTF-8: \xF9")));
    CHECK(!cut_around(RMQ_SPAN("\xFF")));
}
