#include "base/java_table.h"

#include "base/memory.h"

static size_t bucket_count(unsigned doublings) {
    return (size_t)16 << doublings;
}

static size_t load_limit(const rmq_java_table *table) {
    return bucket_count(table->doublings) / 4 * 3;
}

static size_t index_of(const rmq_java_table *table, const void *item) {
    size_t index = 0;
    while (index < table->count && table->entries[index].item != item) {
        index++;
    }
    return index;
}

/* ConcurrentHashMap.transfer keeps a chain's last run of one new bucket, and reverses the rest. */
static void reverse_before_last_run(rmq_java_table *table, rmq_hashed *chain, size_t length,
                                    size_t new_bit) {
    size_t run = length - 1;
    while (run > 0 && !((chain[run - 1].hash ^ chain[run].hash) & new_bit)) {
        run--;
    }
    for (size_t i = 0; table->on_copy && i < run; i++) {
        table->on_copy(table, chain[i].item);
    }
    for (size_t i = 0; i < run / 2; i++) {
        rmq_hashed held = chain[i];
        chain[i] = chain[run - 1 - i];
        chain[run - 1 - i] = held;
    }
}

static void double_buckets(rmq_java_table *table) {
    size_t buckets = bucket_count(table->doublings++);
    rmq_hashed *entries = table->entries;
    for (size_t first = 0, end = 1; first < table->count; end++) {
        if (end == table->count || ((entries[first].hash ^ entries[end].hash) & (buckets - 1))) {
            reverse_before_last_run(table, entries + first, end - first, buckets);
            first = end;
        }
    }
    rmq_java_hash_order(entries, table->count, 2 * buckets);
}

bool rmq_java_table_put(rmq_java_table *table, const rmq_allocator *allocator, rmq_hashed entry) {
    if (index_of(table, entry.item) < table->count) {
        return true;
    }
    rmq_hashed *grown =
        rmq_grow(allocator, table->entries, &table->capacity, table->count + 1, sizeof *grown);
    if (!grown) {
        return false;
    }
    table->entries = grown;
    grown[table->count++] = entry;
    rmq_java_hash_order(grown, table->count, bucket_count(table->doublings));
    if (table->count >= load_limit(table)) {
        double_buckets(table);
    }
    return true;
}

void rmq_java_table_remove(rmq_java_table *table, const void *item) {
    size_t index = index_of(table, item);
    if (index < table->count) {
        memmove(table->entries + index, table->entries + index + 1,
                (--table->count - index) * sizeof(rmq_hashed));
    }
}

void rmq_java_table_presize(rmq_java_table *table) {
    size_t wanted = 1;
    while (wanted < table->count + table->count / 2 + 1) {
        wanted *= 2;
    }
    while (wanted > load_limit(table)) {
        double_buckets(table);
    }
}

/* A walk keeps to the buckets that it began with, and visits in turn what each has split into. */
static size_t bucket_rank(const rmq_java_walk *walk, unsigned doublings, uint32_t hash) {
    size_t rank = hash & (bucket_count(walk->doublings) - 1);
    for (unsigned split = walk->doublings; split < doublings; split++) {
        rank = 2 * rank + ((hash & bucket_count(split)) != 0);
    }
    return rank;
}

static void hold_chain(const rmq_java_table *table, rmq_java_walk *walk, size_t first) {
    size_t mask = bucket_count(table->doublings) - 1;
    walk->chain_doublings = table->doublings;
    walk->length = 0;
    for (size_t i = first; i < table->count && walk->length < RMQ_JAVA_CHAIN_LIMIT &&
                           !((table->entries[i].hash ^ table->entries[first].hash) & mask);
         i++) {
        walk->chain[walk->length++] = table->entries[i];
    }
}

/* The client removes entries just before it resizes, so the old chain has lost them too. */
static void drop_removed(const rmq_java_table *table, rmq_java_walk *walk) {
    size_t kept = 0;
    for (size_t i = 0; i < walk->length; i++) {
        if (index_of(table, walk->chain[i].item) < table->count) {
            walk->chain[kept++] = walk->chain[i];
        }
    }
    walk->length = kept;
}

static void enter_next_bucket(const rmq_java_table *table, rmq_java_walk *walk, uint32_t left) {
    size_t left_rank = bucket_rank(walk, walk->chain_doublings, left);
    size_t nearest = SIZE_MAX;
    size_t first = table->count;
    for (size_t i = 0; i < table->count; i++) {
        uint32_t hash = table->entries[i].hash;
        size_t rank = bucket_rank(walk, table->doublings, hash);
        if (rank < nearest && bucket_rank(walk, walk->chain_doublings, hash) > left_rank) {
            nearest = rank;
            first = i;
        }
        if (first == i && walk->doublings == table->doublings) { /* the entries are in its order */
            break;
        }
    }
    hold_chain(table, walk, first);
}

rmq_java_walk rmq_java_table_walk(const rmq_java_table *table) {
    rmq_java_walk walk = {.doublings = table->doublings};
    hold_chain(table, &walk, 0);
    return walk;
}

void *rmq_java_table_next(const rmq_java_table *table, rmq_java_walk *walk) {
    if (walk->length == 0) {
        return NULL;
    }
    rmq_hashed current = walk->chain[0];
    size_t index = index_of(table, current.item);
    if (index < table->count && walk->chain_doublings == table->doublings) {
        hold_chain(table, walk, index);
    } else if (index < table->count) {
        drop_removed(table, walk);
    }
    memmove(walk->chain, walk->chain + 1, --walk->length * sizeof current);
    if (walk->length == 0) {
        enter_next_bucket(table, walk, current.hash);
    }
    return current.item;
}
