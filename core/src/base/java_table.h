/*
 * The order in which a ConcurrentHashMap holds its keys. It decides which broker gets the next
 * heartbeat or probe, and breaks ties between faulty ones. A zeroed table is the default map.
 */
#ifndef RMQ_BASE_JAVA_TABLE_H
#define RMQ_BASE_JAVA_TABLE_H

#include "base/java.h"
#include "rmq/allocator.h"

enum { RMQ_JAVA_CHAIN_LIMIT = 8 }; /* beyond which Java makes a tree of a bucket */

typedef struct rmq_java_table {
    rmq_hashed *entries; /* in the order of iteration; its owner frees them */
    size_t count;
    size_t capacity;
    unsigned doublings; /* from 16 buckets */
    /* Optional. A resize copies this item's node, so a walk that holds the old one misses later
     * puts. */
    void (*on_copy)(struct rmq_java_table *table, void *item);
} rmq_java_table;

/* Does nothing if the item is there already. False when memory runs out. */
bool rmq_java_table_put(rmq_java_table *table, const rmq_allocator *allocator, rmq_hashed entry);
void rmq_java_table_remove(rmq_java_table *table, const void *item);

/* putAll of its own entries, which grows a table well before put would. */
void rmq_java_table_presize(rmq_java_table *table);

/* An iterator. It runs one entry ahead, and meets those that are added beyond that meanwhile. */
typedef struct rmq_java_walk {
    unsigned doublings; /* when it began */
    /* The rest of the bucket that it is in, which outlasts a removal or a resize. */
    rmq_hashed chain[RMQ_JAVA_CHAIN_LIMIT];
    size_t length;
    unsigned chain_doublings;
} rmq_java_walk;

rmq_java_walk rmq_java_table_walk(const rmq_java_table *table);

/* NULL at the end, and for a zeroed walk. */
void *rmq_java_table_next(const rmq_java_table *table, rmq_java_walk *walk);

#endif
