/* Names that are held once and numbered from 0. A zeroed table is empty. */
#ifndef RMQ_BASE_NAME_TABLE_H
#define RMQ_BASE_NAME_TABLE_H

#include "base/memory.h"

/* It keeps its address until the table is freed. */
typedef struct rmq_name {
    struct rmq_name *next_in_bucket;
    uint32_t key;  /* how many came before it */
    uint32_t hash; /* Java's */
    size_t name_size;
    char name[];
} rmq_name;

typedef struct rmq_name_table {
    rmq_name **buckets;
    size_t bucket_count;
    size_t count;
} rmq_name_table;

/* NULL when it is not there. */
rmq_name *rmq_name_find(const rmq_name_table *table, rmq_span text);

/* Adds the name if it is new. NULL when memory runs out. */
rmq_name *rmq_name_add(rmq_name_table *table, rmq_span text, const rmq_allocator *allocator);
void rmq_name_table_free(rmq_name_table *table, const rmq_allocator *allocator);

#endif
