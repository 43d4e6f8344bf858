/*
 * Independent streams of random numbers. Draws use only IEEE arithmetic and no libm, so that they
 * are the same on every machine.
 */
#ifndef SIM_MODEL_ENGINE_RANDOM_H
#define SIM_MODEL_ENGINE_RANDOM_H

#include "base/span.h"

typedef struct random_stream {
    uint64_t state;
} random_stream;

/* SplitMix64's finaliser. */
static inline uint64_t hash_mix(uint64_t value) {
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9U;
    value = (value ^ (value >> 27)) * 0x94D049BB133111EBU;
    return value ^ (value >> 31);
}

uint64_t hash_text(uint64_t seed, rmq_span text);

/* Streams go by name, so adding a node or changing a setting leaves the others' draws alone. */
random_stream random_stream_for(uint64_t seed, const char *node, uint64_t index,
                                const char *purpose);

static inline uint64_t random_bits(random_stream *stream) {
    stream->state += 0x9E3779B97F4A7C15U;
    return hash_mix(stream->state);
}

/* `bound` is positive. */
static inline int64_t random_below(random_stream *stream, int64_t bound) {
    return (int64_t)(random_bits(stream) % (uint64_t)bound);
}

/* Between 0 and 1, and never either. */
static inline double random_fraction(random_stream *stream) {
    return ((double)(random_bits(stream) >> 12) + 0.5) * 0x1p-52;
}

void random_normals(random_stream *stream, double *values, size_t count);
double random_exponential(random_stream *stream); /* with a mean of 1 */

double portable_log(double value); /* of a positive number */
double portable_exp(double power); /* of a power between -700 and 700 */

#endif
