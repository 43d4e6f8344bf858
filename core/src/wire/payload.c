#include "wire/payload.h"

enum { NAME_END = 1, VALUE_END = 2 };

/* Total size, magic code, CRC, flag, body length, property length. */
enum { MEMBER_OVERHEAD_BYTES = 4 + 4 + 4 + 4 + 4 + 2 };

void rmq_properties_put(rmq_buffer *out, rmq_span name, rmq_span value) {
    char *at = rmq_buffer_reserve(out, name.size + value.size + 2);
    if (at) {
        out->size += name.size + value.size + 2;
        at = rmq_span_copy(at, name);
        *at++ = NAME_END;
        *rmq_span_copy(at, value) = VALUE_END;
    }
}

rmq_span rmq_properties_get(rmq_span properties, rmq_span name) {
    while (properties.size > 0) {
        rmq_span entry = rmq_span_split(&properties, VALUE_END);
        if (entry.size > name.size && entry.data[name.size] == NAME_END &&
            rmq_span_starts_with(entry, name)) {
            return (rmq_span){entry.data + name.size + 1, entry.size - name.size - 1};
        }
    }
    return (rmq_span){0};
}

void rmq_batch_put(rmq_buffer *out, const rmq_batch_member *member) {
    rmq_buffer_put_big_endian(
        out, MEMBER_OVERHEAD_BYTES + member->body.size + member->properties.size, 4);
    rmq_buffer_put_big_endian(out, 0, 8); /* the client leaves the magic code and CRC empty */
    rmq_buffer_put_big_endian(out, (uint32_t)member->flag, 4);
    rmq_buffer_put_big_endian(out, member->body.size, 4);
    rmq_buffer_put(out, member->body);
    rmq_buffer_put_big_endian(out, member->properties.size, 2);
    rmq_buffer_put(out, member->properties);
}

bool rmq_batch_next(rmq_cursor *batch, rmq_batch_member *member) {
    if (batch->rest.size == 0) {
        return false;
    }
    rmq_cursor_take(batch, 4 + 4 + 4);
    member->flag = (int32_t)rmq_cursor_number(batch, 4);
    member->body = rmq_cursor_sized(batch, 4);
    member->properties = rmq_cursor_sized(batch, 2);
    return !batch->overran;
}
