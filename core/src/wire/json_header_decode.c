/* Reads a header without building a tree: cJSON would cost more than all the rest of a send. */
#include "wire/header.h"
#include "wire/json_scan.h"

typedef struct parser {
    const char *at;
    const char *end;
    char *unescaped; /* has room for the whole header, since no escape grows when read */
} parser;

static inline void skip_space(parser *p) {
    while (p->at < p->end &&
           (*p->at == ' ' || *p->at == '\n' || *p->at == '\r' || *p->at == '\t')) {
        p->at++;
    }
}

static inline bool accept_here(parser *p, char expected) {
    bool found = p->at < p->end && *p->at == expected;
    p->at += found;
    return found;
}

static inline bool accept(parser *p, char expected) {
    if (accept_here(p, expected)) {
        return true;
    }
    skip_space(p);
    return accept_here(p, expected);
}

static bool read_hex4(parser *p, uint32_t *unit) {
    *unit = 0;
    for (int i = 0; i < 4; i++) {
        uint32_t byte = p->at < p->end ? (uint8_t)*p->at++ : 0;
        uint32_t letter = (byte | 0x20) - 'a';
        if (byte - '0' > 9 && letter > 5) {
            return false;
        }
        *unit = *unit << 4 | (byte <= '9' ? byte - '0' : letter + 10);
    }
    return true;
}

static void write_utf8(parser *p, uint32_t point) {
    static const uint32_t LEADS[] = {0, 0xC0, 0xE0, 0xF0};
    int following = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    *p->unescaped++ = (char)(LEADS[following] | point >> (6 * following));
    while (following-- > 0) {
        *p->unescaped++ = (char)(0x80 | (point >> (6 * following) & 0x3F));
    }
}

static bool read_unicode_escape(parser *p) {
    uint32_t point;
    if (!read_hex4(p, &point)) {
        return false;
    }
    if (point >> 10 == 0xD800 >> 10) {
        uint32_t low;
        if (!accept_here(p, '\\') || !accept_here(p, 'u') || !read_hex4(p, &low) ||
            low >> 10 != 0xDC00 >> 10) {
            return false;
        }
        point = 0x10000 + ((point & 0x3FF) << 10 | (low & 0x3FF));
    }
    write_utf8(p, point);
    return true;
}

static bool read_escape(parser *p) {
    static const char MEANINGS[256] = {['b'] = '\b', ['t'] = '\t', ['n'] = '\n', ['f'] = '\f',
                                       ['r'] = '\r', ['"'] = '"',  ['/'] = '/',  ['\\'] = '\\'};
    if (accept_here(p, 'u')) {
        return read_unicode_escape(p);
    }
    if (p->at == p->end || !MEANINGS[(uint8_t)*p->at]) {
        return false;
    }
    *p->unescaped++ = MEANINGS[(uint8_t)*p->at++];
    return true;
}

static bool read_escaped_string(parser *p, rmq_span *text) {
    text->data = p->unescaped;
    for (;;) {
        size_t plain = (size_t)(rmq_json_find_special(p->at, p->end) - p->at);
        memcpy(p->unescaped, p->at, plain);
        p->unescaped += plain;
        p->at += plain;
        if (p->at == p->end) {
            return false;
        }
        char byte = *p->at++;
        if (byte == '"') {
            text->size = (size_t)(p->unescaped - text->data);
            return true;
        }
        if (byte != '\\') {
            *p->unescaped++ = byte; /* fastjson lets raw control characters through */
        } else if (!read_escape(p)) {
            return false;
        }
    }
}

/* The opening quote has been read. */
static inline bool read_string(parser *p, rmq_span *text) {
    const char *stop = rmq_json_find_special(p->at, p->end);
    if (stop == p->end || *stop != '"') {
        return read_escaped_string(p, text);
    }
    *text = (rmq_span){p->at, (size_t)(stop - p->at)};
    p->at = stop + 1;
    return true;
}

/* A number, true, false or null, as its text. Other languages' clients put these in fields. */
static bool read_bare_word(parser *p, rmq_span *text) {
    const char *start = p->at;
    while (p->at<p->end && * p->at> ' ' && *p->at != ',' && *p->at != '}') {
        if (*p->at == '{' || *p->at == '[' || *p->at == '"') {
            return false;
        }
        p->at++;
    }
    *text = (rmq_span){start, (size_t)(p->at - start)};
    if (rmq_span_equals(*text, RMQ_SPAN("null"))) {
        *text = (rmq_span){0};
    }
    return p->at > start;
}

static inline bool read_scalar(parser *p, rmq_span *text) {
    return accept(p, '"') ? read_string(p, text) : read_bare_word(p, text);
}

static inline bool read_name(parser *p, rmq_span *name) {
    return accept(p, '"') && read_string(p, name) && accept(p, ':');
}

static bool read_fields(parser *p, rmq_frame *frame) {
    frame->has_field_map = true;
    if (accept(p, '}')) {
        return true;
    }
    do {
        rmq_span name;
        rmq_span value;
        if (!read_name(p, &name) || !read_scalar(p, &value) || !rmq_frame_put(frame, name, value)) {
            return false;
        }
    } while (accept(p, ','));
    return accept(p, '}');
}

static int32_t *number_named(rmq_frame *frame, rmq_span name) {
    if (rmq_span_equals(name, RMQ_SPAN("code"))) {
        return &frame->code;
    }
    if (rmq_span_equals(name, RMQ_SPAN("flag"))) {
        return &frame->flag;
    }
    if (rmq_span_equals(name, RMQ_SPAN("opaque"))) {
        return &frame->opaque;
    }
    return rmq_span_equals(name, RMQ_SPAN("version")) ? &frame->version : NULL;
}

static bool read_member(parser *p, rmq_frame *frame) {
    rmq_span name;
    rmq_span value;
    if (!read_name(p, &name)) {
        return false;
    }
    if (rmq_span_equals(name, RMQ_SPAN("extFields")) && accept(p, '{')) {
        return read_fields(p, frame);
    }
    if (!read_scalar(p, &value)) {
        return false;
    }
    if (rmq_span_equals(name, RMQ_SPAN("remark"))) {
        frame->remark = value;
    }
    int32_t *number = number_named(frame, name);
    if (number) {
        int64_t wide = 0;
        bool fits = rmq_span_to_int(value, &wide) && wide >= INT32_MIN && wide <= INT32_MAX;
        *number = (int32_t)wide;
        return fits;
    }
    return true;
}

bool rmq_json_header_decode(rmq_span header, rmq_frame *frame, rmq_buffer *scratch) {
    rmq_buffer_clear(scratch);
    parser p = {header.data, header.data + header.size, rmq_buffer_reserve(scratch, header.size)};
    if (!p.unescaped || !accept(&p, '{')) {
        return false;
    }
    do {
        if (!read_member(&p, frame)) {
            return false;
        }
    } while (accept(&p, ','));
    if (!accept(&p, '}')) {
        return false;
    }
    skip_space(&p);
    return p.at == p.end;
}
