#include "model/engine/distribution.h"

static const double NORMAL_P99 = 2.3263478740408408;

/* Keeps a very wide log-normal from overflowing the clock. */
static const int64_t LONGEST_DRAW_US = INT64_C(30) * 24 * 3600 * 1000000;

distribution distribution_fixed(int64_t duration_us) {
    return (distribution){SHAPE_FIXED, duration_us, duration_us, duration_us};
}

distribution distribution_uniform(int64_t min_us, int64_t max_us) {
    return (distribution){SHAPE_UNIFORM, min_us + (max_us - min_us) / 2, min_us, max_us};
}

distribution distribution_log_normal(int64_t p50_us, int64_t p99_us) {
    return (distribution){SHAPE_LOG_NORMAL, p50_us, 0, LONGEST_DRAW_US,
                          .sigma = portable_log((double)p99_us / (double)p50_us) / NORMAL_P99};
}

distribution distribution_of_samples(const int64_t *ascending_us, size_t count) {
    return (distribution){
        SHAPE_SAMPLES,           ascending_us[count / 2],    ascending_us[0],
        ascending_us[count - 1], .samples_us = ascending_us, .sample_count = count};
}

static int64_t log_normal_us(const distribution *spread, double normal) {
    double drawn_us = (double)spread->median_us * portable_exp(spread->sigma * normal) + 0.5;
    return drawn_us < (double)spread->max_us ? (int64_t)drawn_us : spread->max_us;
}

int64_t distribution_longest_us(const distribution *spread) {
    return spread->shape == SHAPE_LOG_NORMAL ? log_normal_us(spread, 6) : spread->max_us;
}

int64_t distribution_draw_us(const distribution *spread, random_stream *stream) {
    double normal;
    switch (spread->shape) {
    case SHAPE_UNIFORM:
        return spread->min_us + random_below(stream, spread->max_us - spread->min_us + 1);
    case SHAPE_LOG_NORMAL:
        random_normals(stream, &normal, 1);
        return log_normal_us(spread, normal);
    case SHAPE_SAMPLES:
        return spread->samples_us[random_below(stream, (int64_t)spread->sample_count)];
    default:
        return spread->median_us;
    }
}

int64_t draw_series_next_us(draw_series *series, const distribution *spread) {
    if (spread->shape != SHAPE_LOG_NORMAL) {
        return distribution_draw_us(spread, &series->stream);
    }
    if (series->used % DRAWS_AHEAD == 0) {
        double normals[DRAWS_AHEAD];
        random_normals(&series->stream, normals, DRAWS_AHEAD);
        for (size_t i = 0; i < DRAWS_AHEAD; i++) {
            series->ahead_us[i] = log_normal_us(spread, normals[i]);
        }
    }
    return series->ahead_us[series->used++ % DRAWS_AHEAD];
}
