#include "wire/stencil.h"

#include "wire/header.h"
#include "wire/json_text.h"

enum { FIRST_MARK = 0xF8 };

/* Fixed text, and the value that follows it. */
typedef struct piece {
    size_t size;
    size_t value;
} piece;

struct rmq_stencil {
    size_t mark_count;
    piece pieces[RMQ_STENCIL_MAX_MARKS];
    rmq_span before_opaque;
    rmq_span after_opaque;
    size_t size;
    char text[];
};

rmq_span rmq_stencil_mark(size_t index) {
    return (rmq_span){&"\xF8\xF9\xFA\xFB\xFC\xFD"[index], 1};
}

static bool find_marks(rmq_stencil *stencil) {
    size_t found = 0;
    size_t start = 0;
    for (size_t at = 0; at < stencil->size; at++) {
        if ((uint8_t)stencil->text[at] >= FIRST_MARK) {
            if (found == stencil->mark_count) {
                return false;
            }
            stencil->pieces[found++] =
                (piece){at - start, (size_t)(uint8_t)stencil->text[at] - FIRST_MARK};
            start = at + 1;
        }
    }
    stencil->before_opaque.data = stencil->text + start;
    return found == stencil->mark_count;
}

/* Only fixed names follow the opaque, so the last match is the right one. */
static void find_opaque(rmq_stencil *stencil) {
    const rmq_span key = RMQ_SPAN(",\"opaque\":");
    const char *end = stencil->text + stencil->size;
    const char *at = end - key.size;
    while (memcmp(at, key.data, key.size) != 0) {
        at--;
    }
    at += key.size;
    stencil->before_opaque.size = (size_t)(at - stencil->before_opaque.data);
    at = memchr(at, ',', (size_t)(end - at));
    stencil->after_opaque = (rmq_span){at, (size_t)(end - at)};
}

rmq_stencil *rmq_stencil_cut(const rmq_frame *marked, size_t mark_count,
                             const rmq_allocator *allocator) {
    rmq_buffer header = {.allocator = allocator};
    rmq_json_header_encode(marked, &header);
    rmq_stencil *stencil = header.failed ? NULL : rmq_new(allocator, sizeof *stencil + header.size);
    if (stencil) {
        stencil->mark_count = mark_count;
        stencil->size = header.size;
        memcpy(stencil->text, header.data, header.size);
    }
    rmq_buffer_free(&header);
    if (!stencil || !find_marks(stencil)) {
        rmq_free(allocator, stencil);
        return NULL;
    }
    find_opaque(stencil);
    return stencil;
}

void rmq_stencil_encode(const rmq_stencil *stencil, const rmq_span *values, int32_t opaque,
                        rmq_span body, rmq_buffer *out) {
    rmq_digits digits;
    size_t room = RMQ_FRAME_PREFIX_BYTES + stencil->size + sizeof digits + body.size;
    for (size_t i = 0; i < stencil->mark_count; i++) {
        room += RMQ_JSON_MAX_ESCAPE_BYTES * values[i].size;
    }
    char *start = rmq_buffer_reserve(out, room);
    if (!start) {
        return;
    }
    char *at = start + RMQ_FRAME_PREFIX_BYTES;
    const char *text = stencil->text;
    for (const piece *each = stencil->pieces; each < stencil->pieces + stencil->mark_count;
         each++) {
        at = rmq_json_write_text(rmq_span_copy(at, (rmq_span){text, each->size}),
                                 values[each->value]);
        text += each->size + 1;
    }
    at = rmq_span_copy(rmq_span_copy(at, stencil->before_opaque),
                       rmq_span_from_int(&digits, opaque));
    at = rmq_span_copy(at, stencil->after_opaque);
    size_t header_size = (size_t)(at - start) - RMQ_FRAME_PREFIX_BYTES;
    rmq_frame_write_prefix(start, RMQ_HEADER_JSON, header_size, body.size);
    out->size += (size_t)(rmq_span_copy(at, body) - start);
}
