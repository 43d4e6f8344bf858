/*
 * A ConcurrentHashMap node by node, for an iterator that can pause at any entry while others come
 * and go. Where only the order matters, java_table.h is cheaper. Zeroed but for `allocator`, it is
 * empty.
 */
#ifndef RMQ_BASE_JAVA_MAP_H
#define RMQ_BASE_JAVA_MAP_H

#include "base/java.h"
#include "rmq/allocator.h"

typedef struct rmq_map_node {
    rmq_hashed entry;
    struct rmq_map_node *next; /* which a node keeps when it is removed or copied */
    struct rmq_map_node *next_spent;
} rmq_map_node;

typedef struct rmq_java_map {
    const rmq_allocator *allocator;
    rmq_map_node **buckets;
    size_t bucket_count;
    size_t count;
    /* Its one iterator, which runs an entry ahead. */
    rmq_map_node *ahead;
    size_t first_size; /* the bucket count when it began */
    size_t size;       /* the count when it entered bucket `index` */
    size_t index;
    rmq_map_node *spent; /* nodes that only the iterator can still reach */
} rmq_java_map;

void rmq_java_map_free(rmq_java_map *map);

/* The first node of those among which an entry of that hash would be; NULL for none. */
static inline rmq_map_node *rmq_java_map_chain(const rmq_java_map *map, uint32_t hash) {
    return map->buckets ? map->buckets[hash & (map->bucket_count - 1)] : NULL;
}

/* The item must be new. False when memory runs out. */
bool rmq_java_map_add(rmq_java_map *map, rmq_hashed entry);
void rmq_java_map_remove(rmq_java_map *map, rmq_map_node *node);

void rmq_java_map_rewind(rmq_java_map *map);

/* NULL at the end. It can be an item that has been removed since the iterator began. */
void *rmq_java_map_next(rmq_java_map *map);

#endif
