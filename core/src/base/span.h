/* A borrowed run of bytes, and conversions between it and numbers. */
#ifndef RMQ_BASE_SPAN_H
#define RMQ_BASE_SPAN_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct rmq_span {
    const char *data; /* NULL stands for Java's null */
    size_t size;
} rmq_span;

#define RMQ_SPAN(literal) ((rmq_span){(literal), sizeof(literal) - 1})

/* Room for any int64_t in decimal. */
typedef struct rmq_digits {
    char text[24];
} rmq_digits;

static inline rmq_span rmq_span_of(const char *text) {
    return (rmq_span){text, text ? strlen(text) : 0};
}

static inline bool rmq_span_equals(rmq_span a, rmq_span b) {
    return a.size == b.size &&
           (a.size == 0 || (a.data[0] == b.data[0] && memcmp(a.data, b.data, a.size) == 0));
}

static inline bool rmq_span_starts_with(rmq_span text, rmq_span prefix) {
    return text.size >= prefix.size && rmq_span_equals((rmq_span){text.data, prefix.size}, prefix);
}

/* Returns what comes before `separator`, and leaves what follows it in `rest`. */
rmq_span rmq_span_split(rmq_span *rest, char separator);

/* memcpy, without its call for the short texts that headers are made of. Returns the end. */
__attribute__((always_inline)) static inline char *rmq_span_copy(char *to, rmq_span from) {
    size_t size = from.size;
    if (size > 16) {
        memcpy(to, from.data, size);
    } else if (size >= 8) {
        memcpy(to, from.data, 8);
        memcpy(to + size - 8, from.data + size - 8, 8);
    } else if (size >= 4) {
        memcpy(to, from.data, 4);
        memcpy(to + size - 4, from.data + size - 4, 4);
    } else if (size > 0) {
        to[0] = from.data[0];
        to[size / 2] = from.data[size / 2];
        to[size - 1] = from.data[size - 1];
    }
    return to + size;
}

rmq_span rmq_span_from_any_int(rmq_digits *digits, int64_t value);

/* The result points into `digits`, and is NUL-terminated. */
static inline rmq_span rmq_span_from_int(rmq_digits *digits, int64_t value) {
    if (value < 0 || value > 9) {
        return rmq_span_from_any_int(digits, value);
    }
    digits->text[0] = (char)('0' + value);
    digits->text[1] = '\0';
    return (rmq_span){digits->text, 1};
}

/* False unless the whole span is a decimal integer that fits. */
bool rmq_span_to_int(rmq_span text, int64_t *value);

/* Writes the low `digit_count` upper-case hex digits of `value`, with no terminator. */
void rmq_write_hex(char *out, uint64_t value, size_t digit_count);

#endif
