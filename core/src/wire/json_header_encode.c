/* Writes a header byte for byte as fastjson does: keys in alphabetical order, nulls left out. */
#include "wire/header.h"
#include "wire/json_scan.h"

enum { MAX_ESCAPE_BYTES = 6, FIXED_PART_BYTES = 256 };

/* The writers below rely on room reserved for the worst case, and return the next free byte. */
static inline char *write_raw(char *at, rmq_span text) {
    memcpy(at, text.data, text.size);
    return at + text.size;
}

static char *write_int(char *at, int32_t value) {
    rmq_digits digits;
    return write_raw(at, rmq_span_from_int(&digits, value));
}

static char *write_escape(char *at, char byte) {
    static const char SHORT_FORMS[] = {['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
                                       ['\r'] = 'r', ['"'] = '"',  ['\\'] = '\\'};
    *at++ = '\\';
    if (SHORT_FORMS[(uint8_t)byte]) {
        *at++ = SHORT_FORMS[(uint8_t)byte];
        return at;
    }
    *at++ = 'u';
    rmq_write_hex(at, (uint8_t)byte, 4);
    return at + 4;
}

static inline char *write_string(char *at, rmq_span text) {
    const char *from = text.data;
    const char *end = from + text.size;
    *at++ = '"';
    while (from < end) {
        if (end - from >= 8) { /* copy a whole word, and keep as much of it as is plain */
            size_t plain = (size_t)(rmq_json_find_special(from, from + 8) - from);
            memcpy(at, from, 8);
            at += plain;
            from += plain;
            if (plain == 8) {
                continue;
            }
        }
        if (rmq_json_is_special(*from)) {
            at = write_escape(at, *from++);
        } else {
            *at++ = *from++;
        }
    }
    *at++ = '"';
    return at;
}

static char *write_fields(char *at, const rmq_frame *frame) {
    at = write_raw(at, RMQ_SPAN(",\"extFields\":{"));
    for (size_t i = 0; i < frame->field_count; i++) {
        if (i > 0) {
            *at++ = ',';
        }
        at = write_string(at, frame->fields[i].name);
        *at++ = ':';
        at = write_string(at, frame->fields[i].value);
    }
    *at++ = '}';
    return at;
}

void rmq_json_header_encode(const rmq_frame *frame, rmq_buffer *out) {
    size_t text_bytes = frame->remark.size;
    for (size_t i = 0; i < frame->field_count; i++) {
        text_bytes += frame->fields[i].name.size + frame->fields[i].value.size + 1;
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
        at = write_string(write_raw(at, RMQ_SPAN(",\"remark\":")), frame->remark);
    }
    at = write_raw(at, RMQ_SPAN(",\"serializeTypeCurrentRPC\":\"JSON\",\"version\":"));
    at = write_int(at, frame->version);
    *at++ = '}';
    out->size = (size_t)(at - out->data);
}
