/* Writes a header byte for byte as fastjson does: keys in alphabetical order, nulls left out. */
#include "wire/header.h"
#include "wire/json_text.h"

enum { FIXED_PART_BYTES = 256 };

/* The writers below rely on room reserved for the worst case, and return the next free byte. */
static inline char *write_raw(char *at, rmq_span text) {
    memcpy(at, text.data, text.size);
    return at + text.size;
}

static inline char *write_int(char *at, int32_t value) {
    rmq_digits digits;
    return write_raw(at, rmq_span_from_int(&digits, value));
}

/* Three characters, in one store with their terminator. */
static inline char *write_joint(char *at, const char joint[4]) {
    memcpy(at, joint, 4);
    return at + 3;
}

static char *write_fields(char *at, const rmq_frame *frame) {
    at = write_raw(at, RMQ_SPAN(",\"extFields\":{\""));
    const rmq_field *end = frame->fields + frame->field_count;
    for (const rmq_field *field = frame->fields; field < end; field++) {
        at = write_joint(rmq_json_write_text(at, field->name), "\":\"");
        at = write_joint(rmq_json_write_text(at, field->value), "\",\"");
    }
    at -= end > frame->fields ? 2 : 1; /* no name follows */
    *at++ = '}';
    return at;
}

void rmq_json_header_encode(const rmq_frame *frame, rmq_buffer *out) {
    size_t text_bytes = frame->remark.size + frame->field_count;
    for (size_t i = 0; i < frame->field_count; i++) {
        text_bytes += frame->fields[i].name.size + frame->fields[i].value.size;
    }
    char *at = rmq_buffer_reserve(out, FIXED_PART_BYTES + RMQ_JSON_MAX_ESCAPE_BYTES * text_bytes);
    if (!at) {
        return;
    }
    at = write_int(write_raw(at, RMQ_SPAN("{\"code\":")), frame->code);
    if (frame->has_field_map) {
        at = write_fields(at, frame);
    }
    at = write_int(write_raw(at, RMQ_SPAN(",\"flag\":")), frame->flag);
    at = write_int(write_raw(at, RMQ_SPAN(",\"language\":\"JAVA\",\"opaque\":")), frame->opaque);
    if (frame->remark.data) {
        at = rmq_json_write_escaped(write_raw(at, RMQ_SPAN(",\"remark\":\"")), frame->remark);
        *at++ = '"';
    }
    at = write_raw(at, RMQ_SPAN(",\"serializeTypeCurrentRPC\":\"JSON\",\"version\":"));
    at = write_int(at, frame->version);
    *at++ = '}';
    out->size = (size_t)(at - out->data);
}
