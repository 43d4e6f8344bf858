#include "wire/header.h"

enum { LANGUAGE_JAVA = 0 };

static void put_sized(rmq_buffer *out, rmq_span text, size_t length_bytes) {
    rmq_buffer_put_big_endian(out, text.size, length_bytes);
    rmq_buffer_put(out, text);
}

void rmq_binary_header_encode(const rmq_frame *frame, rmq_buffer *out) {
    rmq_buffer_put_big_endian(out, (uint32_t)frame->code, 2);
    rmq_buffer_put_big_endian(out, LANGUAGE_JAVA, 1);
    rmq_buffer_put_big_endian(out, (uint32_t)frame->version, 2);
    rmq_buffer_put_big_endian(out, (uint32_t)frame->opaque, 4);
    rmq_buffer_put_big_endian(out, (uint32_t)frame->flag, 4);
    put_sized(out, frame->remark, 4);
    size_t map_start = out->size;
    rmq_buffer_put_big_endian(out, 0, 4);
    for (size_t i = 0; i < frame->field_count; i++) {
        put_sized(out, frame->fields[i].name, 2);
        put_sized(out, frame->fields[i].value, 4);
    }
    rmq_buffer_patch_u32(out, map_start, (uint32_t)(out->size - map_start - 4));
}

bool rmq_binary_header_decode(rmq_span header, rmq_frame *frame) {
    rmq_cursor cursor = {.rest = header};
    frame->code = (int16_t)rmq_cursor_number(&cursor, 2);
    rmq_cursor_take(&cursor, 1); /* the language */
    frame->version = (int16_t)rmq_cursor_number(&cursor, 2);
    frame->opaque = (int32_t)rmq_cursor_number(&cursor, 4);
    frame->flag = (int32_t)rmq_cursor_number(&cursor, 4);
    rmq_span remark = rmq_cursor_sized(&cursor, 4);
    frame->remark = remark.size ? remark : (rmq_span){0};
    rmq_cursor map = {.rest = rmq_cursor_sized(&cursor, 4)};
    while (map.rest.size > 0) {
        rmq_span name = rmq_cursor_sized(&map, 2);
        if (!rmq_frame_put(frame, name, rmq_cursor_sized(&map, 4))) {
            return false;
        }
    }
    return !cursor.overran && !map.overran;
}
