/* Finds the bytes that a JSON string cannot hold as they are. Most of a header's time goes here. */
#ifndef RMQ_WIRE_JSON_SCAN_H
#define RMQ_WIRE_JSON_SCAN_H

#include "base/span.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { RMQ_JSON_BLOCK_BYTES = 16 };

static inline bool rmq_json_is_special(char byte) {
    static const bool IS_SPECIAL[256] = {1, 1, 1, 1, 1, 1, 1, 1, 1,         1,         1, 1,
                                         1, 1, 1, 1, 1, 1, 1, 1, 1,         1,         1, 1,
                                         1, 1, 1, 1, 1, 1, 1, 1, ['"'] = 1, ['\\'] = 1};
    return IS_SPECIAL[(uint8_t)byte];
}

#ifdef __SSE2__
/* A bit for each special byte. Flipping one bit moves the quote next to the control characters. */
static inline unsigned rmq_json_special_bits(__m128i bytes) {
    __m128i flipped = _mm_xor_si128(bytes, _mm_set1_epi8(2));
    __m128i is_low = _mm_cmpeq_epi8(_mm_min_epu8(flipped, _mm_set1_epi8(0x20)), flipped);
    return (unsigned)_mm_movemask_epi8(
        _mm_or_si128(is_low, _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\'))));
}
#endif

/* Whether any of the sixteen bytes of two words is special. */
static inline bool rmq_json_has_special(uint64_t first, uint64_t second) {
#ifdef __SSE2__
    return rmq_json_special_bits(_mm_set_epi64x((int64_t)first, (int64_t)second)) != 0;
#else
    bool is_found = false;
    for (int shift = 0; shift < 64; shift += 8) {
        is_found |= rmq_json_is_special((char)(first >> shift)) ||
                    rmq_json_is_special((char)(second >> shift));
    }
    return is_found;
#endif
}

/* How many bytes of a block come before its first quote, backslash or control character. */
static inline size_t rmq_json_plain_in_block(const char *block) {
#ifdef __SSE2__
    __m128i bytes = _mm_loadu_si128((const __m128i *)(const void *)block);
    return (size_t)__builtin_ctz(rmq_json_special_bits(bytes) | 1U << RMQ_JSON_BLOCK_BYTES);
#else
    size_t plain = 0;
    while (plain < RMQ_JSON_BLOCK_BYTES && !rmq_json_is_special(block[plain])) {
        plain++;
    }
    return plain;
#endif
}

/* The first such byte, else `end`. */
static inline const char *rmq_json_find_special(const char *at, const char *end) {
    while (end - at >= RMQ_JSON_BLOCK_BYTES) {
        size_t plain = rmq_json_plain_in_block(at);
        at += plain;
        if (plain < RMQ_JSON_BLOCK_BYTES) {
            return at;
        }
    }
    while (at < end && !rmq_json_is_special(*at)) {
        at++;
    }
    return at;
}

#endif
