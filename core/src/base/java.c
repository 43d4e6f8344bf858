#include "base/java.h"

/* Reads one UTF-8 sequence; a stray byte stands for itself. */
static uint32_t next_code_point(rmq_span text, size_t *index) {
    uint32_t lead = (uint8_t)text.data[(*index)++];
    size_t following = (size_t)(lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t point = following ? lead & (0x3FU >> following) : lead;
    for (; following > 0 && *index < text.size; following--) {
        point = point << 6 | ((uint8_t)text.data[(*index)++] & 0x3FU);
    }
    return point;
}

int32_t rmq_java_hash_code(rmq_span text) {
    uint32_t hash = 0;
    for (size_t i = 0; i < text.size;) {
        uint32_t point = next_code_point(text, &i);
        if (point > 0xFFFF) { /* Java holds it as a surrogate pair */
            hash = 31 * hash + 0xD800 + ((point - 0x10000) >> 10);
            point = 0xDC00 + (point & 0x3FF);
        }
        hash = 31 * hash + point;
    }
    return (int32_t)hash;
}

uint32_t rmq_java_hash(rmq_span text) {
    return rmq_java_spread((uint32_t)rmq_java_hash_code(text));
}

size_t rmq_java_map_buckets(size_t entries) {
    size_t buckets = 16;
    while (entries > buckets / 4 * 3) {
        buckets *= 2;
    }
    return buckets;
}

void rmq_java_hash_order(rmq_hashed *entries, size_t count, size_t buckets) {
    size_t mask = buckets - 1;
    for (size_t i = 1; i < count; i++) {
        rmq_hashed moved = entries[i];
        size_t at = i;
        for (; at > 0 && (entries[at - 1].hash & mask) > (moved.hash & mask); at--) {
            entries[at] = entries[at - 1];
        }
        entries[at] = moved;
    }
}
