#include "wire/stencil.h"

#include "wire/header.h"
#include "wire/json_text.h"

enum { FIRST_MARK = 0xF8, OPAQUE_HOLE = RMQ_STENCIL_MAX_MARKS, HOLE_COUNT };

typedef struct hole {
    size_t offset;
    size_t size;
    /* While it holds a number: the `near_count` from `near_from` on differ only in two last digits.
     */
    uint64_t near_from;
    uint64_t near_count;
} hole;

struct rmq_stencil {
    rmq_buffer header;
    hole holes[HOLE_COUNT];
};

rmq_span rmq_stencil_mark(size_t index) {
    return (rmq_span){&"\xF8\xF9\xFA\xFB\xFC\xFD"[index], 1};
}

static bool find_marks(rmq_stencil *stencil) {
    for (size_t at = 0; at < stencil->header.size; at++) {
        uint8_t byte = (uint8_t)stencil->header.data[at];
        if (byte < FIRST_MARK) {
            continue;
        }
        size_t mark = (size_t)byte - FIRST_MARK;
        bool follows_a_mark = (uint8_t)stencil->header.data[at - 1] >= FIRST_MARK;
        if (mark >= RMQ_STENCIL_MAX_MARKS || stencil->holes[mark].size || follows_a_mark) {
            return false;
        }
        stencil->holes[mark] = (hole){at, 1};
    }
    return true;
}

/* Only fixed names follow the opaque, so the last match is the right one. */
static void find_opaque(rmq_stencil *stencil) {
    const rmq_span key = RMQ_SPAN(",\"opaque\":");
    const char *text = rmq_buffer_text(&stencil->header);
    size_t at = stencil->header.size - key.size;
    while (memcmp(text + at, key.data, key.size) != 0) {
        at--;
    }
    at += key.size;
    stencil->holes[OPAQUE_HOLE] = (hole){at, strcspn(text + at, ",")};
}

rmq_stencil *rmq_stencil_cut(const rmq_frame *marked, const rmq_allocator *allocator) {
    rmq_buffer roomy = {.allocator = allocator};
    rmq_json_header_encode(marked, &roomy);
    rmq_stencil *stencil = roomy.failed ? NULL : rmq_new(allocator, sizeof *stencil);
    if (stencil) {
        stencil->header.allocator = allocator;
        rmq_buffer_put(&stencil->header, rmq_buffer_span(&roomy));
    }
    rmq_buffer_free(&roomy);
    if (!stencil || stencil->header.failed || !find_marks(stencil)) {
        rmq_stencil_free(stencil);
        return NULL;
    }
    find_opaque(stencil);
    return stencil;
}

void rmq_stencil_free(rmq_stencil *stencil) {
    if (stencil) {
        rmq_buffer_free(&stencil->header);
        rmq_free(stencil->header.allocator, stencil);
    }
}

/* Moves all that follows the hole. False when memory runs out. */
static bool resize_hole(rmq_stencil *stencil, hole *own, size_t size) {
    rmq_buffer *header = &stencil->header;
    if (size > own->size && !rmq_buffer_reserve(header, size - own->size)) {
        return false;
    }
    char *start = header->data + own->offset;
    memmove(start + size, start + own->size, header->size - own->offset - own->size);
    for (hole *each = stencil->holes; each < stencil->holes + HOLE_COUNT; each++) {
        each->offset += each->offset > own->offset ? size - own->size : 0;
    }
    header->size += size - own->size;
    own->size = size;
    return true;
}

__attribute__((noinline)) static void replace_text(rmq_stencil *stencil, hole *own, rmq_span text) {
    if (resize_hole(stencil, own, RMQ_JSON_MAX_ESCAPE_BYTES * text.size)) {
        char *start = stencil->header.data + own->offset;
        resize_hole(stencil, own, (size_t)(rmq_json_write_text(start, text) - start));
    }
}

void rmq_stencil_set_text(rmq_stencil *stencil, size_t mark, rmq_span text) {
    hole *own = &stencil->holes[mark];
    own->near_count = 0;
    if (text.size != own->size ||
        !rmq_json_copy_if_plain(stencil->header.data + own->offset, text)) {
        replace_text(stencil, own, text);
    }
}

__attribute__((noinline)) static void replace_number(rmq_stencil *stencil, hole *own,
                                                     int64_t number) {
    rmq_digits room;
    rmq_span digits = rmq_span_from_int(&room, number);
    own->near_count = 0;
    if (!resize_hole(stencil, own, digits.size)) {
        return;
    }
    rmq_span_copy(stencil->header.data + own->offset, digits);
    if (number >= 0) {
        own->near_from = (uint64_t)(number - number % 100);
        own->near_count = number >= 100 ? 100 : number < 10 ? 10 : 0;
    }
}

/* Counters and clocks mostly change in their last digits, and a queue id has only one. */
void rmq_stencil_set_number(rmq_stencil *stencil, size_t mark, int64_t number) {
    hole *own = &stencil->holes[mark];
    uint64_t last_digits = (uint64_t)number - own->near_from;
    char *end = stencil->header.data + own->offset + own->size;
    if (last_digits >= own->near_count) {
        replace_number(stencil, own, number);
    } else if (own->size == 1) {
        end[-1] = (char)('0' + last_digits);
    } else {
        memcpy(end - 2, &RMQ_DECIMAL_PAIRS[2 * last_digits], 2);
    }
}

void rmq_stencil_encode(rmq_stencil *stencil, int32_t opaque, rmq_span body, rmq_buffer *out) {
    rmq_stencil_set_number(stencil, OPAQUE_HOLE, opaque);
    rmq_span header = {stencil->header.data, stencil->header.size};
    size_t size = RMQ_FRAME_PREFIX_BYTES + header.size + body.size;
    out->failed |= stencil->header.failed;
    stencil->header.failed = false;
    char *at = rmq_buffer_reserve(out, size);
    if (at) {
        out->size += size;
        rmq_frame_write_prefix(at, RMQ_HEADER_JSON, header.size, body.size);
        /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): a cut stencil has a header */
        memcpy(at + RMQ_FRAME_PREFIX_BYTES, header.data, header.size);
        rmq_span_copy(at + RMQ_FRAME_PREFIX_BYTES + header.size, body);
    }
}
