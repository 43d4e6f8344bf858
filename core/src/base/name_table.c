#include "base/name_table.h"

#include "base/java.h"

rmq_name *rmq_name_find(const rmq_name_table *table, rmq_span text) {
    rmq_name *known =
        table->count ? table->buckets[rmq_java_hash(text) % table->bucket_count] : NULL;
    while (known && !rmq_span_equals(text, (rmq_span){known->name, known->name_size})) {
        known = known->next_in_bucket;
    }
    return known;
}

static void insert(const rmq_name_table *table, rmq_name *name) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): an empty table has grown by now */
    rmq_name **bucket = &table->buckets[name->hash % table->bucket_count];
    name->next_in_bucket = *bucket;
    *bucket = name;
}

static bool grow(rmq_name_table *table, const rmq_allocator *allocator) {
    rmq_name_table grown = {.bucket_count = 4 * table->bucket_count + 15, .count = table->count};
    grown.buckets = rmq_new(allocator, grown.bucket_count * sizeof(rmq_name *));
    if (!grown.buckets) {
        return false;
    }
    for (size_t i = 0; i < table->bucket_count; i++) {
        for (rmq_name *moved; (moved = table->buckets[i]); insert(&grown, moved)) {
            table->buckets[i] = moved->next_in_bucket;
        }
    }
    rmq_free(allocator, table->buckets);
    *table = grown;
    return true;
}

rmq_name *rmq_name_add(rmq_name_table *table, rmq_span text, const rmq_allocator *allocator) {
    rmq_name *name = rmq_name_find(table, text);
    if (name || (table->count == table->bucket_count && !grow(table, allocator))) {
        return name;
    }
    name = rmq_new(allocator, sizeof *name + text.size + 1);
    if (name) {
        name->key = (uint32_t)table->count++;
        name->hash = rmq_java_hash(text);
        name->name_size = text.size;
        rmq_span_copy(name->name, text);
        insert(table, name);
    }
    return name;
}

void rmq_name_table_free(rmq_name_table *table, const rmq_allocator *allocator) {
    for (size_t i = 0; i < table->bucket_count; i++) {
        for (rmq_name *first; (first = table->buckets[i]); rmq_free(allocator, first)) {
            table->buckets[i] = first->next_in_bucket;
        }
    }
    rmq_free(allocator, table->buckets);
}
