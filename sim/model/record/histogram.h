/* Durations, kept to within 1% in memory that does not grow with their number. Zeroed, it is empty.
 */
#ifndef SIM_MODEL_RECORD_HISTOGRAM_H
#define SIM_MODEL_RECORD_HISTOGRAM_H

#include "support/alloc.h"

typedef struct histogram_bucket {
    int64_t count;
    int64_t max_us;
} histogram_bucket;

typedef struct histogram {
    VECTOR(histogram_bucket) buckets; /* ascending; the owner free()s `items` */
    int64_t count;
    int64_t sum_us;
} histogram;

void histogram_add(histogram *values, int64_t value_us);
void histogram_merge(histogram *into, const histogram *from);

/* A value that was added: the largest near that rank. `values` is not empty. */
int64_t histogram_quantile_us(const histogram *values, int64_t per_thousand);

#endif
