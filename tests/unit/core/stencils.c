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
    return rmq_stencil_cut(&frame, MARKS, NULL);
}

TEST(a_filled_stencil_is_the_encoded_frame) {
    for (uint64_t round = 1; round <= 5000; round++) {
        uint64_t seed = round;
        sample_text rooms[MARKS + 2];
        rmq_span texts[MARKS + 2];
        for (size_t i = 0; i < COUNT_OF(texts); i++) {
            texts[i] = random_text(&seed, &rooms[i]);
        }
        rmq_stencil *stencil = cut_around(texts[MARKS]);
        REQUIRE(stencil);
        rmq_frame frame;
        describe(&frame, texts[MARKS], texts);
        frame.opaque = (int32_t)unit_random(&seed, UINT32_MAX);
        frame.body = texts[MARKS + 1];
        rmq_buffer encoded = {0};
        rmq_buffer filled = {0};
        rmq_frame_encode(&frame, &encoded);
        rmq_stencil_encode(stencil, texts, frame.opaque, frame.body, &filled);
        CHECK_BYTES(filled.data, filled.size, encoded.data, encoded.size);
        rmq_buffer_free(&encoded);
        rmq_buffer_free(&filled);
        rmq_free(NULL, stencil);
    }
}

TEST(text_that_looks_like_a_mark_gets_no_stencil) {
    CHECK(!cut_around(RMQ_SPAN("not UTF-8: \xF9")));
    CHECK(!cut_around(RMQ_SPAN("\xFF")));
}
