/*
 * Writes text as the inside of a JSON string, as fastjson does. The writers rely on room for the
 * worst case, and return the next free byte.
 */
#ifndef RMQ_WIRE_JSON_TEXT_H
#define RMQ_WIRE_JSON_TEXT_H

#include "wire/json_scan.h"

enum { RMQ_JSON_MAX_ESCAPE_BYTES = 6 };

static inline char *rmq_json_write_escape(char *at, char byte) {
    static const char SHORT_FORMS[] = {['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
                                       ['\r'] = 'r', ['"'] = '"',  ['\\'] = '\\'};
    *at++ = '\\';
    if (SHORT_FORMS[(uint8_t)byte]) {
        *at++ = SHORT_FORMS[(uint8_t)byte];
        return at;
    }
    at = rmq_span_copy(at, RMQ_SPAN("u00"));
    *at++ = (char)('0' + (byte >> 4));
    *at++ = "0123456789ABCDEF"[byte & 15];
    return at;
}

static inline char *rmq_json_write_escaped(char *at, rmq_span text) {
    const char *from = text.data;
    const char *end = from + text.size;
    while (end - from >= RMQ_JSON_BLOCK_BYTES) { /* copy a block, and keep its plain part */
        size_t plain = rmq_json_plain_in_block(from);
        memcpy(at, from, RMQ_JSON_BLOCK_BYTES);
        at += plain;
        from += plain;
        at = plain < RMQ_JSON_BLOCK_BYTES ? rmq_json_write_escape(at, *from++) : at;
    }
    for (; from < end; from++) {
        *at = *from;
        at = rmq_json_is_special(*from) ? rmq_json_write_escape(at, *from) : at + 1;
    }
    return at;
}

/* Copies a text of up to 32 bytes as two parts that may overlap. False if it needs more care. */
static inline bool rmq_json_copy_if_plain(char *at, rmq_span text) {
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
    if (text.size > 16 && text.size <= 32) {
        const char *tail = text.data + text.size - 16;
        memcpy(at, text.data, 16);
        memcpy(at + text.size - 16, tail, 16);
        return rmq_json_plain_in_block(text.data) + rmq_json_plain_in_block(tail) == 32;
    }
    return false;
}

static inline char *rmq_json_write_text(char *at, rmq_span text) {
    return rmq_json_copy_if_plain(at, text) ? at + text.size : rmq_json_write_escaped(at, text);
}

#endif
