#include "base/buffer.h"

enum { MIN_CAPACITY = 64 };

bool rmq_buffer_grow(rmq_buffer *buffer, size_t extra) {
    size_t capacity = buffer->size + buffer->size / 2 + extra + MIN_CAPACITY;
    char *data =
        extra < SIZE_MAX / 2 ? rmq_resize(buffer->allocator, buffer->data, capacity) : NULL;
    if (!data) {
        buffer->failed = true;
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void rmq_buffer_free(rmq_buffer *buffer) {
    rmq_free(buffer->allocator, buffer->data);
    *buffer = (rmq_buffer){.allocator = buffer->allocator};
}

void rmq_buffer_put_int(rmq_buffer *buffer, int64_t value) {
    rmq_digits digits;
    rmq_buffer_put(buffer, rmq_span_from_int(&digits, value));
}

static void write_big_endian(char *out, uint64_t value, size_t byte_count) {
    for (; byte_count > 0; value >>= 8) {
        out[--byte_count] = (char)(value & 0xFF);
    }
}

void rmq_buffer_put_big_endian(rmq_buffer *buffer, uint64_t value, size_t byte_count) {
    char *at = rmq_buffer_reserve(buffer, byte_count);
    if (at) {
        write_big_endian(at, value, byte_count);
        buffer->size += byte_count;
    }
}

void rmq_buffer_patch_u32(rmq_buffer *buffer, size_t offset, uint32_t value) {
    if (!buffer->failed) {
        rmq_store_big_endian(buffer->data + offset, value);
    }
}
