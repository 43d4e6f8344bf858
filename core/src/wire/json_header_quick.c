/*
 * Reads a header that is laid out exactly as fastjson writes one, in a single pass. It gives up at
 * anything else, and the general decoder then starts afresh.
 */
#include "wire/header.h"
#include "wire/json_scan.h"

/* Each reader returns the next byte to read, or NULL to give up. They pass NULL on. */
static inline const char *skip(const char *at, const char *end, rmq_span literal) {
    bool matches =
        at && (size_t)(end - at) >= literal.size && memcmp(at, literal.data, literal.size) == 0;
    return matches ? at + literal.size : NULL;
}

/* The header's closing brace ends the digits, if nothing does before. */
static inline const char *read_natural(const char *at, int32_t *value) {
    enum { SAFE_DIGITS = 9 };
    if (!at) {
        return NULL;
    }
    const char *start = at;
    uint32_t number = 0;
    for (uint32_t digit; (digit = (uint32_t)(uint8_t)*at - '0') <= 9; at++) {
        number = number * 10 + digit;
    }
    *value = (int32_t)(number & INT32_MAX);
    return at > start && at - start <= SAFE_DIGITS ? at : NULL;
}

/*
 * A value of any length, with the escapes that separate properties. Whole blocks are copied, for
 * which `*unescaped` has room. No block starts after `last_block`.
 */
static const char *read_long_value(const char *at, const char *last_block, char **unescaped,
                                   rmq_span *value) {
    char *out = *unescaped;
    while (at <= last_block) {
        size_t plain = rmq_json_plain_in_block(at);
        memcpy(out, at, RMQ_JSON_BLOCK_BYTES);
        out += plain;
        at += plain;
        if (plain == RMQ_JSON_BLOCK_BYTES) {
            continue;
        }
        if (*at == '"') {
            *value = (rmq_span){*unescaped, (size_t)(out - *unescaped)};
            *unescaped = out;
            return at;
        }
        if (memcmp(at, "\\u00", 4) != 0 || at[4] != '0' || (uint8_t)(at[5] - '0') > 9) {
            return NULL;
        }
        *out++ = (char)(at[5] - '0');
        at += 6;
    }
    return NULL;
}

/* The members after the fields are longer than this, so looking ahead stays inside the header. */
enum { LOOK_AHEAD_BYTES = 3 * RMQ_JSON_BLOCK_BYTES };

static const char *read_fields(const char *at, const char *end, char *unescaped, rmq_frame *frame) {
    rmq_field *field = frame->fields;
    const char *last_block = end - LOOK_AHEAD_BYTES;
    for (; at < last_block && field != frame->fields + RMQ_FRAME_MAX_FIELDS; at += 3) {
        size_t size = at[1] == '"' && at[0] >= 'a' ? 1 : rmq_json_plain_in_block(at);
        field->name = (rmq_span){at, size};
        at += size;
        if (memcmp(at, "\":", 2) != 0 || at[2] != '"') {
            return NULL;
        }
        at += 3;
        size = rmq_json_plain_in_block(at);
        field->value = (rmq_span){at, size};
        at = at[size] == '"' ? at + size
                             : read_long_value(at, last_block, &unescaped, &field->value);
        field++;
        if (!at || memcmp(at + 1, ",\"", 2) != 0) {
            frame->field_count = (size_t)(field - frame->fields);
            frame->has_field_map = true;
            return at && at[1] == '}' ? at + 2 : NULL;
        }
    }
    return NULL;
}

bool rmq_json_header_decode_quickly(rmq_span header, rmq_frame *frame, char *unescaped) {
    const char *end = header.data + header.size;
    if (header.size < LOOK_AHEAD_BYTES || end[-1] != '}') {
        return false;
    }
    const char *at = skip(header.data, end, RMQ_SPAN("{\"code\":"));
    at = read_natural(at, &frame->code);
    const char *fields = skip(at, end, RMQ_SPAN(",\"extFields\":{\""));
    at = fields ? read_fields(fields, end, unescaped, frame) : at;
    at = read_natural(skip(at, end, RMQ_SPAN(",\"flag\":")), &frame->flag);
    at = skip(at, end, RMQ_SPAN(",\"language\":\"JAVA\",\"opaque\":"));
    at = read_natural(at, &frame->opaque);
    at = skip(at, end, RMQ_SPAN(",\"serializeTypeCurrentRPC\":\"JSON\",\"version\":"));
    if (read_natural(at, &frame->version) == end - 1) {
        return true;
    }
    frame->code = frame->flag = frame->opaque = frame->version = 0;
    frame->field_count = 0;
    frame->has_field_map = false;
    return false;
}
