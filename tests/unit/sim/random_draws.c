#include <math.h>
#include <string.h>

#include "model/engine/distribution.h"
#include "model/record/histogram.h"
#include "unit.h"

enum { DRAWS = 200000 };

static histogram draw_many(distribution spread) {
    random_stream stream = random_stream_for(1, "node", 0, "test");
    histogram values = {0};
    for (int i = 0; i < DRAWS; i++) {
        histogram_add(&values, distribution_draw_us(&spread, &stream));
    }
    return values;
}

TEST(log_and_exp_agree_with_libm) {
    for (int i = -300; i <= 300; i++) {
        double power = i * 0.137;
        CHECK_NEAR(portable_exp(power) / exp(power), 1, 1e-10);
        CHECK_NEAR(portable_log(exp(power)), power, 1e-10);
    }
}

/* The bounds are the first terms that the two series leave out, at the ends of their ranges. */
TEST(log_and_exp_are_as_exact_as_their_series_allow) {
    for (int i = -1000; i <= 1000; i++) {
        double power = i / 1000.0;
        CHECK_NEAR(portable_log(exp(power)), power, 5e-13);
        CHECK_NEAR(portable_exp(power) / exp(power), 1, 1e-11);
    }
}

static uint64_t with_bits_of(uint64_t digest, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return hash_mix(digest ^ bits);
}

/* A last bit that moved would change some fingerprint, though seldom one that is kept. */
TEST(draws_are_the_same_to_the_last_bit_on_every_platform) {
    random_stream stream = {7};
    uint64_t digest = 0;
    for (int i = 0; i < DRAWS; i++) {
        double normal;
        random_normals(&stream, &normal, 1);
        digest = with_bits_of(digest, normal);
        digest = with_bits_of(digest, portable_exp(5 * normal));
        digest = with_bits_of(digest, random_exponential(&stream));
    }
    CHECK_INT(digest >> 1, INT64_C(2524945423062345528));
}

TEST(the_quick_bounds_decide_each_try_as_the_logarithm_does) {
    random_stream quick = {7};
    random_stream plain = {7};
    int differences = 0;
    for (int i = 0; i < 2000000; i++) {
        double height = random_fraction(&plain);
        double value = 1.7155277699214135 * (random_fraction(&plain) - 0.5) / height;
        if (value * value <= -4 * portable_log(height)) {
            double drawn;
            random_normals(&quick, &drawn, 1);
            differences += drawn != value;
        }
    }
    CHECK_INT(differences, 0);
}

TEST(a_log_normal_has_the_percentiles_asked_for) {
    histogram values = draw_many(distribution_log_normal(3500, 20000));
    CHECK_NEAR((double)histogram_quantile_us(&values, 500), 3500, 60);
    CHECK_NEAR((double)histogram_quantile_us(&values, 990), 20000, 500);
    free(values.buckets.items);
}

TEST(a_very_wide_log_normal_stops_at_30_days) {
    histogram values = draw_many(distribution_log_normal(1000, INT64_C(1) << 50));
    CHECK_INT(histogram_quantile_us(&values, 1000), INT64_C(2592000000000));
    free(values.buckets.items);
}

TEST(a_uniform_reaches_both_ends) {
    histogram values = draw_many(distribution_uniform(10, 20));
    CHECK_INT(histogram_quantile_us(&values, 0), 10);
    CHECK_INT(histogram_quantile_us(&values, 500), 15);
    CHECK_INT(histogram_quantile_us(&values, 1000), 20);
    free(values.buckets.items);
}

TEST(a_series_gives_the_same_draws_as_its_stream) {
    const distribution spreads[] = {distribution_log_normal(1000, 3200),
                                    distribution_uniform(10, 2000), distribution_fixed(5)};
    for (size_t i = 0; i < RMQ_COUNT(spreads); i++) {
        random_stream stream = random_stream_for(1, "node", i, "test");
        draw_series series = {stream};
        for (int draw = 0; draw <= 10 * DRAWS_AHEAD; draw++) {
            CHECK_INT(draw_series_next_us(&series, &spreads[i]),
                      distribution_draw_us(&spreads[i], &stream));
        }
    }
}

TEST(exponential_gaps_average_one) {
    random_stream stream = {7};
    double sum = 0;
    for (int i = 0; i < DRAWS; i++) {
        sum += random_exponential(&stream);
    }
    CHECK_NEAR(sum / DRAWS, 1, 0.01);
}

TEST(each_part_of_a_streams_name_matters) {
    uint64_t state = random_stream_for(1, "a", 0, "x").state;
    CHECK(state == random_stream_for(1, "a", 0, "x").state);
    CHECK(state != random_stream_for(2, "a", 0, "x").state);
    CHECK(state != random_stream_for(1, "b", 0, "x").state);
    CHECK(state != random_stream_for(1, "a", 1, "x").state);
    CHECK(state != random_stream_for(1, "a", 0, "y").state);
}

TEST(a_histogram_is_within_one_percent_at_any_size) {
    for (int64_t value_us = 1; value_us < INT64_C(1) << 40; value_us = value_us * 3 + 1) {
        histogram values = {0};
        histogram_add(&values, value_us);
        histogram_add(&values, value_us + value_us / 100 + 1);
        CHECK_INT(histogram_quantile_us(&values, 500), value_us);
        free(values.buckets.items);
    }
}

TEST(a_histogram_keeps_each_value_below_256_and_pairs_the_next) {
    histogram values = {0};
    for (int64_t value_us = 0; value_us < 1000; value_us++) {
        histogram_add(&values, value_us);
    }
    for (int64_t value_us = 0; value_us < 512; value_us++) {
        CHECK_INT(histogram_quantile_us(&values, value_us + 1), value_us | (value_us >= 256));
    }
    free(values.buckets.items);
}
