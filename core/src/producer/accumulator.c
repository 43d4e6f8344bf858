#include "producer/accumulator.h"

static void free_batches(const rmq_runtime *runtime, rmq_list *batches) {
    for (rmq_link *link; (link = rmq_list_take(batches));) {
        rmq_free(&runtime->allocator, link);
    }
}

static void destroy(rmq_resource *resource) {
    rmq_accumulator *accumulator = RMQ_OWNER(resource, rmq_accumulator, resource);
    for (size_t mode = 0; mode < RMQ_COUNT(accumulator->guards); mode++) {
        rmq_batch_guard *guard = &accumulator->guards[mode];
        free_batches(accumulator->runtime, &guard->all);
        free_batches(accumulator->runtime, &guard->spent);
        rmq_java_map_free(&guard->batches);
    }
}

rmq_accumulator *rmq_accumulator_for(rmq_runtime *runtime, const char *client_id) {
    for (rmq_link *link = runtime->accumulators.first; link; link = link->next) {
        if (strcmp(RMQ_OWNER(link, rmq_accumulator, link)->client_id, client_id) == 0) {
            return RMQ_OWNER(link, rmq_accumulator, link);
        }
    }
    rmq_accumulator *created = rmq_resource_create(runtime, sizeof *created, destroy);
    if (created) {
        created->runtime = runtime;
        created->client_id = client_id;
        created->hold_ms = RMQ_DEFAULT_BATCH_HOLD_MS;
        created->most_bytes = RMQ_DEFAULT_BATCH_BYTES;
        created->most_total_bytes = RMQ_DEFAULT_TOTAL_BATCH_BYTES;
        created->guards[RMQ_SYNC] = (rmq_batch_guard){created, RMQ_SYNC, {&runtime->allocator}};
        created->guards[RMQ_ASYNC] = (rmq_batch_guard){created, RMQ_ASYNC, {&runtime->allocator}};
        rmq_list_append(&runtime->accumulators, &created->link);
    }
    return created;
}

static int64_t given_or(rmq_shared_number setting, int64_t present) {
    return setting.is_given ? setting.value : present;
}

void rmq_accumulator_configure(rmq_accumulator *accumulator, const rmq_config *config) {
    if (!accumulator) {
        return;
    }
    int64_t hold_ms = given_or(config->batch_hold_ms, accumulator->hold_ms);
    for (size_t mode = 0; hold_ms != accumulator->hold_ms && mode < RMQ_COUNT(accumulator->guards);
         mode++) {
        rmq_batch_guard_alert(&accumulator->guards[mode]); /* its present sleep keeps its length */
    }
    accumulator->hold_ms = hold_ms;
    accumulator->most_bytes = given_or(config->batch_bytes, accumulator->most_bytes);
    accumulator->most_total_bytes =
        given_or(config->total_batch_bytes, accumulator->most_total_bytes);
}

static bool keys_are_equal(const rmq_batch_key *a, const rmq_batch_key *b) {
    return a->broker == b->broker && a->queue_id == b->queue_id &&
           a->waits_for_store == b->waits_for_store && rmq_span_equals(a->tags, b->tags) &&
           rmq_span_equals(a->topic, b->topic) && rmq_span_equals(a->queue_topic, b->queue_topic) &&
           !a->tags.data == !b->tags.data;
}

static uint32_t mix(uint32_t hash, int32_t part) {
    return 31 * hash + (uint32_t)part;
}

/* AggregateKey.hashCode, which decides the order in which a guard goes through the batches. */
static uint32_t hash_of(const rmq_batch_key *key) {
    enum { TRUE_HASH_CODE = 1231, FALSE_HASH_CODE = 1237 };
    uint32_t queue = 0;
    if (key->broker) {
        queue = mix(1, rmq_java_hash_code(rmq_span_of(key->broker->name)));
        queue = mix(mix(queue, key->queue_id), rmq_java_hash_code(key->queue_topic));
    }
    uint32_t hash = mix(mix(1, rmq_java_hash_code(key->topic)), (int32_t)queue);
    hash = mix(hash, key->waits_for_store ? TRUE_HASH_CODE : FALSE_HASH_CODE);
    return rmq_java_spread(mix(hash, rmq_java_hash_code(key->tags)));
}

static rmq_span keep(char **at, rmq_span text) {
    if (!text.data) {
        return text;
    }
    rmq_span kept = {*at, text.size};
    *at = rmq_span_copy(*at, text) + 1; /* past a terminator */
    return kept;
}

static rmq_auto_batch *create_batch(rmq_batch_guard *guard, rmq_producer *producer,
                                    const rmq_batch_key *key) {
    rmq_runtime *runtime = producer->runtime;
    size_t text_size = key->topic.size + key->tags.size + key->queue_topic.size + 3;
    rmq_auto_batch *batch = rmq_new(&runtime->allocator, sizeof *batch + text_size);
    guard->thread = guard->thread ? guard->thread : rmq_thread_create(runtime);
    if (!batch || !guard->thread ||
        !rmq_java_map_add(&guard->batches, (rmq_hashed){hash_of(key), batch})) {
        rmq_free(&runtime->allocator, batch);
        return NULL;
    }
    char *at = batch->key_text;
    batch->guard = guard;
    batch->producer = producer;
    batch->key = *key;
    batch->key.topic = keep(&at, key->topic);
    batch->key.tags = keep(&at, key->tags);
    batch->key.queue_topic = keep(&at, key->queue_topic);
    batch->holds = 2;
    batch->created_ms = runtime->now_ms;
    rmq_list_append(&guard->all, &batch->link);
    return batch;
}

rmq_auto_batch *rmq_accumulator_batch(rmq_producer *producer, rmq_send_mode mode,
                                      const rmq_batch_key *key) {
    rmq_batch_guard *guard = &producer->accumulator->guards[mode];
    for (rmq_map_node *node = rmq_java_map_chain(&guard->batches, hash_of(key)); node;
         node = node->next) {
        rmq_auto_batch *batch = node->entry.item;
        if (!keys_are_equal(&batch->key, key)) {
            continue;
        }
        if (!batch->has_left) {
            return batch;
        }
        rmq_java_map_remove(&guard->batches, node);
        rmq_auto_batch_drop_hold(batch);
        break;
    }
    return create_batch(guard, producer, key);
}

void rmq_auto_batch_drop_hold(rmq_auto_batch *batch) {
    rmq_batch_guard *guard = batch->guard;
    if (--batch->holds == 0) {
        rmq_list_remove(&guard->all, &batch->link);
        rmq_list_append(&guard->spent, &batch->link);
    }
    if (!guard->is_in_round) {
        free_batches(guard->accumulator->runtime, &guard->spent);
    }
}

rmq_reason rmq_auto_batch_readiness(const rmq_auto_batch *batch) {
    const rmq_accumulator *accumulator = batch->guard->accumulator;
    if (batch->bytes > accumulator->most_bytes) {
        return RMQ_REASON_BATCH_FULL;
    }
    return accumulator->runtime->now_ms >= batch->created_ms + accumulator->hold_ms
               ? RMQ_REASON_HOLD_OVER
               : RMQ_REASON_NONE;
}
