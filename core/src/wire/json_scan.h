/* Finds the bytes that a JSON string cannot hold as they are. Most of a header's time goes here. */
#ifndef RMQ_WIRE_JSON_SCAN_H
#define RMQ_WIRE_JSON_SCAN_H

#include "base/span.h"

static inline bool rmq_json_is_special(char byte) {
    return (uint8_t)byte < 0x20 || byte == '"' || byte == '\\';
}

/* The first quote, backslash or control character, else `end`. Tests eight bytes at a time. */
static inline const char *rmq_json_find_special(const char *at, const char *end) {
#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    const uint64_t ones = 0x0101010101010101U;
    for (; end - at >= 8; at += 8) {
        uint64_t word;
        memcpy(&word, at, sizeof word);
        /* A byte's top bit is set by subtracting more than it holds; the lowest hit is exact. */
        uint64_t borrows =
            (word - 0x20 * ones) | ((word ^ '"' * ones) - ones) | ((word ^ '\\' * ones) - ones);
        uint64_t hits = borrows & ~word & 0x80 * ones;
        if (hits) {
            return at + __builtin_ctzll(hits) / 8;
        }
    }
#endif
    while (at < end && !rmq_json_is_special(*at)) {
        at++;
    }
    return at;
}

#endif
