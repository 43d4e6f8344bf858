/* A length of time that may vary. Plain data; a zeroed one is always 0. */
#ifndef SIM_MODEL_ENGINE_DISTRIBUTION_H
#define SIM_MODEL_ENGINE_DISTRIBUTION_H

#include "model/engine/random.h"

typedef enum distribution_shape {
    SHAPE_FIXED,
    SHAPE_UNIFORM,
    SHAPE_LOG_NORMAL,
    SHAPE_SAMPLES
} distribution_shape;

typedef struct distribution {
    distribution_shape shape;
    int64_t median_us;
    int64_t min_us;
    int64_t max_us;
    double sigma;
    const int64_t *samples_us; /* borrowed */
    size_t sample_count;
} distribution;

distribution distribution_fixed(int64_t duration_us);
distribution distribution_uniform(int64_t min_us, int64_t max_us);
distribution distribution_log_normal(int64_t p50_us, int64_t p99_us); /* 0 < p50 <= p99 */
distribution distribution_of_samples(const int64_t *ascending_us, size_t count);

/* Its maximum; for a log-normal, what one draw in a billion exceeds. */
int64_t distribution_longest_us(const distribution *spread);

int64_t distribution_draw_us(const distribution *spread, random_stream *stream);

enum { DRAWS_AHEAD = 32 };

/* A stream that serves one distribution alone. Set `stream`, and zero the rest. */
typedef struct draw_series {
    random_stream stream;
    size_t used;
    int64_t ahead_us[DRAWS_AHEAD];
} draw_series;

/* The same draws, made in batches: the processor can overlap their long chains of arithmetic. */
int64_t draw_series_next_us(draw_series *series, const distribution *spread);

#endif
