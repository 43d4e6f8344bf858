/* The parts of Java that show in the client's behaviour: int overflow, and hash table order. */
#ifndef RMQ_BASE_JAVA_H
#define RMQ_BASE_JAVA_H

#include "base/span.h"

static inline int32_t rmq_java_increment(int32_t value) {
    return value == INT32_MAX ? INT32_MIN : value + 1;
}

/* Math.abs, which leaves the smallest int negative. */
static inline int32_t rmq_java_abs(int32_t value) {
    return value < 0 && value != INT32_MIN ? -value : value;
}

/* The bits of a hashCode that choose a bucket. */
static inline uint32_t rmq_java_spread(uint32_t hash_code) {
    return hash_code ^ (hash_code >> 16);
}

/* The spread String.hashCode of UTF-8 text. */
uint32_t rmq_java_hash(rmq_span text);

/* String.hashCode itself. */
int32_t rmq_java_hash_code(rmq_span text);

/* Buckets of a default HashMap that has held `entries`. */
size_t rmq_java_map_buckets(size_t entries);

typedef struct rmq_hashed {
    uint32_t hash;
    void *item;
} rmq_hashed;

/* Turns insertion order into the order in which a table of `buckets` iterates. */
void rmq_java_hash_order(rmq_hashed *entries, size_t count, size_t buckets);

#endif
