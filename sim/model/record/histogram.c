#include "model/record/histogram.h"

#include "model/engine/clock.h"

enum { PRECISION_BITS = 7 };

static size_t bucket_of(int64_t value_us) {
    int top_bit = 63 - __builtin_clzll((uint64_t)value_us | 1U << PRECISION_BITS);
    int dropped_bits = top_bit - PRECISION_BITS;
    return ((size_t)dropped_bits << PRECISION_BITS) + (size_t)(value_us >> dropped_bits);
}

static void add_to_bucket(histogram *values, size_t index, histogram_bucket more) {
    if (index >= values->buckets.count) {
        VECTOR_EXTEND(&values->buckets, index + 1);
    }
    histogram_bucket *bucket = &values->buckets.items[index];
    bucket->count += more.count;
    bucket->max_us = later_us(bucket->max_us, more.max_us);
    values->count += more.count;
}

void histogram_add(histogram *values, int64_t value_us) {
    add_to_bucket(values, bucket_of(value_us), (histogram_bucket){1, value_us});
    values->sum_us += value_us;
}

void histogram_merge(histogram *into, const histogram *from) {
    for (size_t i = from->buckets.count; i-- > 0;) {
        add_to_bucket(into, i, from->buckets.items[i]);
    }
    into->sum_us += from->sum_us;
}

int64_t histogram_quantile_us(const histogram *values, int64_t per_thousand) {
    int64_t rank = later_us((values->count * per_thousand + 999) / 1000, 1);
    const histogram_bucket *bucket = values->buckets.items;
    while ((rank -= bucket->count) > 0) {
        bucket++;
    }
    return bucket->max_us;
}
