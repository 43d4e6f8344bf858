/* What goes into an automatic batch, and what each of its members gets out of it. */
#include "producer/auto_batch.h"

/* The words of the members' KEYS, each once. */
typedef struct key_set {
    const rmq_allocator *allocator;
    rmq_hashed *words; /* each points into a member's keys, and ends at a space or with them */
    size_t count;
    size_t capacity;
} key_set;

static rmq_span word_at(const char *text) {
    return (rmq_span){text, strcspn(text, " ")};
}

/* False when memory runs out. */
static bool add_word(key_set *set, rmq_span word) {
    uint32_t hash = rmq_java_hash(word);
    for (size_t i = 0; i < set->count; i++) {
        if (set->words[i].hash == hash && rmq_span_equals(word_at(set->words[i].item), word)) {
            return true;
        }
    }
    rmq_hashed *grown =
        rmq_grow(set->allocator, set->words, &set->capacity, set->count + 1, sizeof *grown);
    if (grown) {
        set->words = grown;
        grown[set->count++] = (rmq_hashed){hash, (void *)word.data};
    }
    return grown != NULL;
}

/* In the order of Java's HashSet. Only a sync batch gathers them. */
static void put_keys(const rmq_auto_batch *batch, rmq_buffer *out) {
    key_set set = {out->allocator};
    for (rmq_link *link = batch->members.first; link && batch->guard->mode == RMQ_SYNC;
         link = link->next) {
        for (rmq_span rest = rmq_member_send(link)->state.message->keys; rest.size > 0;) {
            out->failed |= !add_word(&set, rmq_span_split(&rest, ' '));
        }
    }
    rmq_java_hash_order(set.words, set.count, rmq_java_map_buckets(set.count));
    for (size_t i = 0; i < set.count; i++) {
        rmq_buffer_put(out, rmq_span_of(i ? " " : ""));
        rmq_buffer_put(out, word_at(set.words[i].item));
    }
    rmq_free(set.allocator, set.words);
}

static rmq_error label(const rmq_auto_batch *batch, rmq_send *carrier) {
    rmq_message *envelope = carrier->state.message;
    rmq_buffer *keys = &rmq_send_runtime(carrier)->workspace->frame_text;
    rmq_buffer_clear(keys);
    put_keys(batch, keys);
    bool is_whole =
        !keys->failed && rmq_message_set_keys(envelope, rmq_buffer_text(keys)) == RMQ_OK &&
        (!batch->key.tags.data || rmq_message_set_tags(envelope, batch->key.tags.data) == RMQ_OK);
    return is_whole ? RMQ_NO_ERROR : rmq_out_of_memory();
}

rmq_error rmq_auto_batch_pack(const rmq_auto_batch *batch, rmq_send *carrier) {
    rmq_buffer *body = &rmq_send_runtime(carrier)->workspace->frame_out;
    rmq_error error = RMQ_NO_ERROR;
    rmq_buffer_clear(body);
    for (rmq_link *link = batch->members.first; link && !error.exception; link = link->next) {
        const rmq_send *member = rmq_member_send(link);
        error = rmq_send_add_to_batch(carrier, member->state.message,
                                      rmq_buffer_span(&member->unique_key), body);
    }
    const rmq_message *first = rmq_member_send(batch->members.first)->state.message;
    error = error.exception ? error : rmq_send_seal_batch(carrier, first, rmq_buffer_span(body));
    error = error.exception ? error : label(batch, carrier);
    /* Letting go now lets a member's callback change its message and send it again. */
    for (rmq_link *link = batch->members.first; link; link = link->next) {
        rmq_message_destroy(rmq_member_send(link)->state.message);
        rmq_member_send(link)->state.message = NULL;
    }
    return error;
}

static size_t count_items(const char *list) {
    size_t count = 1;
    for (; (list = strchr(list, ',')); list++) {
        count++;
    }
    return count;
}

/* False when memory runs out. */
static bool give_result(rmq_send *member, const rmq_result *whole, rmq_span id,
                        rmq_span offset_id) {
    rmq_result *result = &member->state.result;
    const rmq_span texts[] = {rmq_span_of(whole->queue.topic), id, offset_id,
                              rmq_span_of(whole->transaction_id)};
    const char **fields[] = {&result->queue.topic, &result->message_id, &result->offset_message_id,
                             &result->transaction_id};
    rmq_buffer_clear(&member->result_text);
    char *at = rmq_buffer_reserve(&member->result_text, texts[0].size + id.size + offset_id.size +
                                                            texts[3].size + RMQ_COUNT(texts));
    *result = *whole;
    for (size_t i = 0; at && i < RMQ_COUNT(texts); i++) {
        *fields[i] = at;
        at = rmq_span_copy(at, texts[i]);
        *at++ = '\0';
    }
    return at != NULL;
}

rmq_error rmq_auto_batch_split(const rmq_auto_batch *batch, const rmq_result *whole) {
    bool is_shared = count_items(whole->message_id) == 1; /* then all get one and the same result */
    if (!is_shared && (count_items(whole->message_id) != batch->members.count ||
                       count_items(whole->offset_message_id) != batch->members.count)) {
        return rmq_throw(RMQ_ILLEGAL_STATE_EXCEPTION,
                         "the reply lacks an id for each message of the batch");
    }
    rmq_span ids = rmq_span_of(whole->message_id);
    rmq_span offset_ids = rmq_span_of(whole->offset_message_id);
    rmq_result own = *whole;
    for (rmq_link *link = batch->members.first; link; link = link->next) {
        rmq_send *member = rmq_member_send(link);
        rmq_span id = is_shared ? ids : rmq_span_split(&ids, ',');
        rmq_span offset_id = is_shared ? offset_ids : rmq_span_split(&offset_ids, ',');
        if (!member->state.is_finished && !give_result(member, &own, id, offset_id)) {
            return rmq_out_of_memory();
        }
        own.queue_offset += !is_shared && own.queue_offset < INT64_MAX;
    }
    return RMQ_NO_ERROR;
}
