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

/* Compares the first and the last `part` bytes, which between them are all of `size`. */
__attribute__((always_inline)) static inline bool rmq_ends_are_equal(const char *a, const char *b,
                                                                     size_t size, size_t part) {
    return memcmp(a, b, part) == 0 && memcmp(a + size - part, b + size - part, part) == 0;
}

/* Names are short, and for most of them this needs no call. */
static inline bool rmq_span_equals(rmq_span a, rmq_span b) {
    if (a.size != b.size) {
        return false;
    }
    if (a.size >= 4 && a.size <= 16) {
        return a.size <= 8 ? rmq_ends_are_equal(a.data, b.data, a.size, 4)
                           : rmq_ends_are_equal(a.data, b.data, a.size, 8);
    }
    return a.size == 0 || memcmp(a.data, b.data, a.size) == 0;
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

/* Turns a word between the machine's byte order and the wire's. */
static inline uint32_t rmq_swap_big_endian(uint32_t word) {
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? word : __builtin_bswap32(word);
}

static inline uint32_t rmq_load_big_endian(const char *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return rmq_swap_big_endian(word);
}

static inline void rmq_store_big_endian(char *bytes, uint32_t value) {
    uint32_t word = rmq_swap_big_endian(value);
    memcpy(bytes, &word, sizeof word);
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

bool rmq_span_to_any_int(rmq_span text, int64_t *value);

/* False unless the whole span is a decimal integer that fits. */
static inline bool rmq_span_to_int(rmq_span text, int64_t *value) {
    if (text.size != 1 || text.data[0] < '0' || text.data[0] > '9') {
        return rmq_span_to_any_int(text, value);
    }
    *value = text.data[0] - '0';
    return true;
}

extern const char RMQ_DECIMAL_PAIRS[]; /* "00", "01", ..., "99" */
extern const char RMQ_HEX_PAIRS[];     /* "00", "01", ..., "FF" */

/* Writes the low `digit_count` upper-case hex digits of `value`, with no terminator. */
static inline void rmq_write_hex(char *out, uint64_t value, size_t digit_count) {
#pragma GCC unroll 8
    for (; digit_count >= 2; value >>= 8) {
        memcpy(out + (digit_count -= 2), &RMQ_HEX_PAIRS[(value & 0xFF) * 2], 2);
    }
    if (digit_count > 0) {
        out[0] = RMQ_HEX_PAIRS[(value & 15) * 2 + 1];
    }
}

#endif
