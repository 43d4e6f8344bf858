/*
 * A growable byte buffer. Running out of memory sets `failed` and drops the write, so a writer
 * checks once, at the end. A zeroed buffer is empty and uses the C library's allocator.
 */
#ifndef RMQ_BASE_BUFFER_H
#define RMQ_BASE_BUFFER_H

#include "base/memory.h"

typedef struct rmq_buffer {
    const rmq_allocator *allocator; /* borrowed */
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
} rmq_buffer;

bool rmq_buffer_grow(rmq_buffer *buffer, size_t extra);
void rmq_buffer_free(rmq_buffer *buffer);

/* Makes room for `extra` bytes and a terminator, and returns where they go; NULL on failure. */
static inline char *rmq_buffer_reserve(rmq_buffer *buffer, size_t extra) {
    if (buffer->capacity - buffer->size <= extra && !rmq_buffer_grow(buffer, extra)) {
        return NULL;
    }
    return buffer->data + buffer->size;
}

static inline void rmq_buffer_clear(rmq_buffer *buffer) {
    buffer->size = 0;
    buffer->failed = false;
}

static inline void rmq_buffer_put(rmq_buffer *buffer, rmq_span bytes) {
    char *at = rmq_buffer_reserve(buffer, bytes.size);
    if (at) {
        buffer->size += bytes.size;
        rmq_span_copy(at, bytes);
    }
}

static inline void rmq_buffer_put_char(rmq_buffer *buffer, char character) {
    rmq_buffer_put(buffer, (rmq_span){&character, 1});
}

static inline rmq_span rmq_buffer_span(const rmq_buffer *buffer) {
    return (rmq_span){buffer->data ? buffer->data : "", buffer->size};
}

/* The content as a C string, valid until the next write. */
static inline const char *rmq_buffer_text(rmq_buffer *buffer) {
    if (!buffer->data) {
        return "";
    }
    buffer->data[buffer->size] = '\0';
    return buffer->data;
}

void rmq_buffer_put_int(rmq_buffer *buffer, int64_t value);
void rmq_buffer_put_big_endian(rmq_buffer *buffer, uint64_t value, size_t byte_count);

/* Overwrites four bytes that were put earlier. */
void rmq_buffer_patch_u32(rmq_buffer *buffer, size_t offset, uint32_t value);

#endif
