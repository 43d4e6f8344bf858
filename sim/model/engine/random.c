#include "model/engine/random.h"

static const double LN_2 = 0.6931471805599453;

enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023 };

static uint64_t little_endian_word(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

uint64_t hash_text(uint64_t seed, rmq_span text) {
    uint64_t hash = hash_mix(seed + text.size);
    size_t at = 0;
    for (; at + 8 <= text.size; at += 8) {
        hash = hash_mix(hash ^ little_endian_word(text.data + at));
    }
    if (at < text.size) {
        char rest[8] = {0};
        memcpy(rest, text.data + at, text.size - at);
        hash = hash_mix(hash ^ little_endian_word(rest));
    }
    return hash;
}

random_stream random_stream_for(uint64_t seed, const char *node, uint64_t index,
                                const char *purpose) {
    uint64_t of_node = hash_text(hash_mix(seed), rmq_span_of(node));
    return (random_stream){hash_text(hash_mix(of_node + index), rmq_span_of(purpose))};
}

static double power_of_two(int64_t exponent) {
    uint64_t bits = (uint64_t)(exponent + EXPONENT_BIAS) << MANTISSA_BITS;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* Scales the value to near 1, where the series of 2 atanh converges quickly. */
double portable_log(double value) {
    static const double TERMS[] = {2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2.0};
    double raised = value * 1.4142135623730951;
    uint64_t bits;
    memcpy(&bits, &raised, sizeof bits);
    int64_t exponent = (int64_t)(bits >> MANTISSA_BITS) - EXPONENT_BIAS;
    double near_one = value * power_of_two(-exponent);
    double ratio = (near_one - 1) / (near_one + 1);
    double sum = 0;
    for (size_t i = 0; i < sizeof TERMS / sizeof *TERMS; i++) {
        sum = sum * (ratio * ratio) + TERMS[i];
    }
    return (double)exponent * LN_2 + sum * ratio;
}

double portable_exp(double power) {
    static const double TERMS[] = {1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120,
                                   1.0 / 24,     1.0 / 6,     1.0 / 2,    1,         1};
    int64_t doublings = (int64_t)(power * (1 / LN_2) + (power < 0 ? -0.5 : 0.5));
    double rest = power - (double)doublings * LN_2;
    double sum = 0;
    for (size_t i = 0; i < sizeof TERMS / sizeof *TERMS; i++) {
        sum = sum * rest + TERMS[i];
    }
    return sum * power_of_two(doublings);
}

double random_exponential(random_stream *stream) {
    return -portable_log(random_fraction(stream));
}

/* Kinderman and Monahan's ratio of uniforms. Leva's two ellipses decide 99 tries in 100. */
void random_normals(random_stream *stream, double *values, size_t count) {
    for (size_t done = 0; done < count;) {
        double height = random_fraction(stream);
        double width = 1.7155277699214135 * (random_fraction(stream) - 0.5);
        double x = height - 0.449871;
        double y = __builtin_fabs(width) + 0.386595;
        double outside = x * x + y * (0.196 * y - 0.25472 * x) - 0.2772;
        double value = values[done] = width / height;
        done += __builtin_fabs(outside) > 0.0014 ? outside < 0
                                                 : value * value <= -4 * portable_log(height);
    }
}
