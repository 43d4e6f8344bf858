/* Reads big-endian data. Reading past the end gives zeros and sets `overran`. */
#ifndef RMQ_WIRE_CURSOR_H
#define RMQ_WIRE_CURSOR_H

#include "base/span.h"

typedef struct rmq_cursor {
    rmq_span rest;
    bool overran;
} rmq_cursor;

static inline rmq_span rmq_cursor_take(rmq_cursor *cursor, size_t size) {
    rmq_span taken = {cursor->rest.data, size};
    if (size > cursor->rest.size) {
        cursor->overran = true;
        cursor->rest.size = 0;
        return RMQ_SPAN("");
    }
    cursor->rest = (rmq_span){taken.data + size, cursor->rest.size - size};
    return taken;
}

/* `byte_count` is at most 4. */
static inline uint32_t rmq_cursor_number(rmq_cursor *cursor, size_t byte_count) {
    rmq_span bytes = rmq_cursor_take(cursor, byte_count);
    uint32_t value = 0;
    for (size_t i = 0; i < bytes.size; i++) {
        value = value << 8 | (uint8_t)bytes.data[i];
    }
    return value;
}

/* Bytes that follow their own length. */
static inline rmq_span rmq_cursor_sized(rmq_cursor *cursor, size_t length_bytes) {
    return rmq_cursor_take(cursor, rmq_cursor_number(cursor, length_bytes));
}

#endif
