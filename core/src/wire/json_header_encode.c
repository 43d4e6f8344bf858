/* Writes a header byte for byte as fastjson does: keys in alphabetical order, nulls left out. */
#include "wire/header.h"
#include "wire/json_scan.h"

enum { MAX_ESCAPE_BYTES = 6, FIXED_PART_BYTES = 256 };

/* The writers below rely on room reserved for the worst case, and return the next free byte. */
static inline char *write_raw(char *at, rmq_span text) {
    memcpy(at, text.data, text.size);
    return at + text.size;
}

static inline char *write_int(char *at, int32_t value) {
    rmq_digits digits;
    return rmq_span_copy(at, rmq_span_from_int(&digits, value));
}

static char *write_escape(char *at, char byte) {
    static const char SHORT_FORMS[] = {['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
                                       ['\r'] = 'r', ['"'] = '"',  ['\\'] = '\\'};
    *at++ = '\\';
    if (SHORT_FORMS[(uint8_t)byte]) {
        *at++ = SHORT_FORMS[(uint8_t)byte];
        return at;
    }
    at = write_raw(at, RMQ_SPAN("u00"));
    *at++ = (char)('0' + (byte >> 4));
    *at++ = "0123456789ABCDEF"[byte & 15];
    return at;
}

static char *write_escaped(char *at, rmq_span text) {
    const char *from = text.data;
    const char *end = from + text.size;
    while (end - from >= RMQ_JSON_BLOCK_BYTES) { /* copy a block, and keep its plain part */
        size_t plain = rmq_json_plain_in_block(from);
        memcpy(at, from, RMQ_JSON_BLOCK_BYTES);
        at += plain;
        from += plain;
        at = plain < RMQ_JSON_BLOCK_BYTES ? write_escape(at, *from++) : at;
    }
    for (; from < end; from++) {
        *at = *from;
        at = rmq_json_is_special(*from) ? write_escape(at, *from) : at + 1;
    }
    return at;
}

/* Copies a text of up to 16 bytes as two parts that may overlap. False if it needs more care. */
static inline bool copy_if_plain(char *at, rmq_span text) {
    if (text.size == 1) {
        return !rmq_json_is_special(*at = text.data[0]);
    }
    if (text.size >= 4 && text.size <= 8) {
        uint32_t parts[2];
        memcpy(at, memcpy(&parts[0], text.data, 4), 4);
        memcpy(at + text.size - 4, memcpy(&parts[1], text.data + text.size - 4, 4), 4);
        uint64_t both = (uint64_t)parts[0] << 32 | parts[1];
        return !rmq_json_has_special(both, both);
    }
    if (text.size > 8 && text.size <= 16) {
        uint64_t parts[2];
        memcpy(at, memcpy(&parts[0], text.data, 8), 8);
        memcpy(at + text.size - 8, memcpy(&parts[1], text.data + text.size - 8, 8), 8);
        return !rmq_json_has_special(parts[0], parts[1]);
    }
    return false;
}

static inline char *write_text(char *at, rmq_span text) {
    return copy_if_plain(at, text) ? at + text.size : write_escaped(at, text);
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
        at = write_joint(write_text(at, field->name), "\":\"");
        at = write_joint(write_text(at, field->value), "\",\"");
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
    char *at = rmq_buffer_reserve(out, FIXED_PART_BYTES + MAX_ESCAPE_BYTES * text_bytes);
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
        at = write_escaped(write_raw(at, RMQ_SPAN(",\"remark\":\"")), frame->remark);
        *at++ = '"';
    }
    at = write_raw(at, RMQ_SPAN(",\"serializeTypeCurrentRPC\":\"JSON\",\"version\":"));
    at = write_int(at, frame->version);
    *at++ = '}';
    out->size = (size_t)(at - out->data);
}
