#include "base/java_map.h"

#include "base/memory.h"

enum { FIRST_BUCKET_COUNT = 16 };

static void free_spent(rmq_java_map *map) {
    for (rmq_map_node *node; !map->ahead && (node = map->spent);) {
        map->spent = node->next_spent;
        rmq_free(map->allocator, node);
    }
}

static void spend(rmq_java_map *map, rmq_map_node *node) {
    node->next_spent = map->spent;
    map->spent = node;
}

void rmq_java_map_free(rmq_java_map *map) {
    for (size_t i = 0; i < map->bucket_count; i++) {
        for (rmq_map_node *node = map->buckets[i]; node; node = node->next) {
            spend(map, node);
        }
    }
    map->ahead = NULL;
    free_spent(map);
    rmq_free(map->allocator, map->buckets);
}

/* transfer moves a chain's last run of one new bucket, and copies the rest, which reverses them. */
static void split_chain(rmq_java_map *map, rmq_map_node *chain, rmq_map_node **buckets) {
    size_t mask = 2 * map->bucket_count - 1;
    rmq_map_node *last_run = chain;
    for (rmq_map_node *node = chain; node; node = node->next) {
        last_run = (node->entry.hash ^ last_run->entry.hash) & mask ? node : last_run;
    }
    buckets[last_run->entry.hash & mask] = last_run;
    for (rmq_map_node *node = chain, *next; node != last_run; node = next) {
        rmq_map_node *copy = rmq_new(map->allocator, sizeof *copy);
        next = node->next;
        if (copy) {
            spend(map, node);
        } else { /* the iterator may then miss some entries, or meet them twice */
            copy = node;
        }
        *copy = (rmq_map_node){node->entry, buckets[node->entry.hash & mask]};
        buckets[copy->entry.hash & mask] = copy;
    }
}

/* Without memory the chains just stay longer. */
static void add_buckets(rmq_java_map *map) {
    size_t count = map->buckets ? 2 * map->bucket_count : FIRST_BUCKET_COUNT;
    rmq_map_node **buckets = rmq_new(map->allocator, count * sizeof(rmq_map_node *));
    if (!buckets) {
        return;
    }
    for (size_t i = 0; map->buckets && i < map->bucket_count; i++) {
        if (map->buckets[i]) {
            split_chain(map, map->buckets[i], buckets);
        }
    }
    rmq_free(map->allocator, map->buckets);
    map->buckets = buckets;
    map->bucket_count = count;
    free_spent(map);
}

/* Where the chain of that hash points to `node`, which is NULL for its end. */
static rmq_map_node **place_of(const rmq_java_map *map, uint32_t hash, const rmq_map_node *node) {
    rmq_map_node **place = &map->buckets[hash & (map->bucket_count - 1)];
    while (*place != node) {
        place = &(*place)->next;
    }
    return place;
}

bool rmq_java_map_add(rmq_java_map *map, rmq_hashed entry) {
    if (!map->buckets) {
        add_buckets(map);
    }
    rmq_map_node *node = map->buckets ? rmq_new(map->allocator, sizeof *node) : NULL;
    if (!node) {
        return false;
    }
    node->entry = entry;
    *place_of(map, entry.hash, NULL) = node;
    if (++map->count >= map->bucket_count / 4 * 3) {
        add_buckets(map);
    }
    return true;
}

void rmq_java_map_remove(rmq_java_map *map, rmq_map_node *node) {
    *place_of(map, node->entry.hash, node) = node->next;
    map->count--;
    spend(map, node);
    free_spent(map);
}

/* It keeps to the buckets that it began with, and visits in turn what each has split into. */
static bool enter_next_bucket(rmq_java_map *map) {
    while (map->size > map->first_size && (map->index & map->size / 2)) {
        map->size /= 2;
        map->index -= map->size;
    }
    if (map->size > map->first_size) {
        map->index += map->size / 2;
    } else if (++map->index == map->first_size) {
        return false;
    }
    map->size = map->bucket_count;
    return true;
}

static void look_ahead(rmq_java_map *map, rmq_map_node *node) {
    while (!node && enter_next_bucket(map)) {
        node = map->buckets[map->index];
    }
    map->ahead = node;
    free_spent(map);
}

void rmq_java_map_rewind(rmq_java_map *map) {
    if (map->buckets) {
        map->first_size = map->size = map->bucket_count;
        map->index = 0;
        look_ahead(map, map->buckets[0]);
    }
}

void *rmq_java_map_next(rmq_java_map *map) {
    if (!map->ahead) {
        return NULL;
    }
    void *item = map->ahead->entry.item;
    look_ahead(map, map->ahead->next);
    return item;
}
