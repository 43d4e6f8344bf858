#include "model/app/message_set.h"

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

static void message_set_init(message_set *set, const workload_spec *workload) {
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
    *set = (message_set){workload, model, must_allocate(workload->keys.count, sizeof *set->keyed)};
}

static void message_set_free(message_set *set) {
    for (size_t i = 0; i < set->workload->keys.count; i++) {
        rmq_message_destroy(set->keyed[i].message);
    }
    rmq_message_destroy(set->model);
    free(set->keyed);
}

message_set *message_sets_create(const producer_spec *producer) {
    message_set *sets = must_allocate(producer->workloads.count, sizeof *sets);
    for (size_t i = 0; i < producer->workloads.count; i++) {
        message_set_init(&sets[i], &producer->workloads.items[i]);
    }
    return sets;
}

void message_sets_free(message_set *sets, const producer_spec *producer) {
    for (size_t i = 0; i < producer->workloads.count; i++) {
        message_set_free(&sets[i]);
    }
    free(sets);
}

rmq_message *message_set_get(message_set *set, size_t key_index) {
    if (set->workload->keys.count == 0) {
        return set->model;
    }
    keyed_message *keyed = &set->keyed[key_index];
    if (!keyed->message) {
        keyed->message = rmq_message_clone(set->model);
        rmq_message_set_keys(keyed->message, set->workload->keys.items[key_index]);
    }
    return keyed->message;
}

bool message_set_place_key(message_set *set, size_t key_index, size_t broker) {
    keyed_message *keyed = &set->keyed[key_index];
    bool moves = !keyed->has_moved && keyed->home_broker && keyed->home_broker != broker + 1;
    keyed->has_moved |= moves;
    keyed->home_broker = broker + 1;
    return moves;
}
