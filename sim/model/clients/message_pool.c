#include "model/clients/message_pool.h"

/* Random letters: they compress about as well as real text, where zeros would vanish. */
static rmq_message *create_with_body(const workload_spec *workload) {
    size_t size = (size_t)workload->body_bytes;
    char *body = must_allocate(size, 1);
    random_stream letters = {0};
    for (size_t i = 0; i < size; i++) {
        body[i] = (char)('a' + random_below(&letters, 26));
    }
    rmq_message *message = rmq_message_create(workload->topic, body, size, &MUST_ALLOCATOR);
    free(body);
    return message;
}

static rmq_message *create_model(const workload_spec *workload) {
    rmq_message *model = create_with_body(workload);
    rmq_message_set_flag(model, (int32_t)workload->flag);
    if (workload->tags) {
        rmq_message_set_tags(model, workload->tags);
    }
    if (workload->delay_level) {
        rmq_message_set_delay_level(model, (int32_t)workload->delay_level);
    }
    if (!workload->waits_for_store) {
        rmq_message_set_wait_store(model, false);
    }
    const cJSON *property;
    cJSON_ArrayForEach (property, workload->properties) {
        rmq_message_put_user_property(model, property->string, property->valuestring);
    }
    if (workload->keys.count > 0) { /* last, since the order of putting shows on the wire */
        rmq_message_set_keys(model, workload->keys.items[0]);
    }
    return model;
}

message_pool *message_pools_create(const scenario *plan) {
    message_pool *pools = must_allocate(plan->workload_count, sizeof *pools);
    for (size_t p = 0; p < plan->producers.count; p++) {
        for (size_t w = 0; w < plan->producers.items[p].workloads.count; w++) {
            const workload_spec *workload = &plan->producers.items[p].workloads.items[w];
            pools[workload->number] = (message_pool){workload, create_model(workload)};
        }
    }
    return pools;
}

void message_pools_free(message_pool *pools, const scenario *plan) {
    for (message_pool *pool = pools; pool < pools + plan->workload_count; pool++) {
        while (pool->spare.count > 0) {
            rmq_message_destroy(pool->spare.items[--pool->spare.count]);
        }
        rmq_message_destroy(pool->model);
        free((void *)pool->spare.items);
    }
    free(pools);
}

rmq_message *message_pool_take(message_pool *pool, size_t key_index) {
    if (pool->workload->keys.count == 0) {
        return pool->model;
    }
    const char *key = pool->workload->keys.items[key_index];
    while (pool->spare.count > 0) {
        rmq_message *spare = pool->spare.items[--pool->spare.count];
        if (rmq_message_set_keys(spare, key) == RMQ_OK) {
            return spare;
        }
        rmq_message_destroy(spare); /* an attempt has outlasted its send's result, and holds it */
    }
    rmq_message *message = rmq_message_clone(pool->model);
    rmq_message_set_keys(message, key);
    return message;
}

void message_pool_give_back(message_pool *pool, rmq_message *message) {
    if (message != pool->model) {
        *VECTOR_ADD(&pool->spare) = message;
    }
}

/* The core copies a batch's members at once, so they never stop being spare. */
rmq_message *const *message_pool_batch(message_pool *pool, size_t key_index) {
    const workload_spec *workload = pool->workload;
    while (pool->spare.count < (size_t)workload->batch) {
        *VECTOR_ADD(&pool->spare) = rmq_message_clone(pool->model);
    }
    for (size_t i = 0; workload->keys.count > 0 && i < pool->spare.count; i++) {
        rmq_message_set_keys(pool->spare.items[i],
                             workload->keys.items[(key_index + i) % workload->keys.count]);
    }
    return pool->spare.items;
}
