#include "model/servers/transactions/half_store.h"

static int replica_count(const half_store *store) {
    return store->group ? store->group->count : 1;
}

bool half_store_holds(const half_store *store, int rank, const queue_place *record) {
    return !store->group || log_holds(&store->group->disks[rank].log, record->place);
}

static bool has_flushed(const half_store *store, int rank, const queue_place *record) {
    return !store->group || (record->place.offset <= store->group->disks[rank].log.flushed &&
                             half_store_holds(store, rank, record));
}

queue_offsets half_store_ends(const half_store *store, int rank) {
    queue_offsets ends = {0};
    VECTOR_EACH (const half_entry, half, &store->halves) {
        ends.half = half_store_holds(store, rank, &half->at) ? half->at.offset + 1 : ends.half;
    }
    VECTOR_EACH (const op_entry, op, &store->ops) {
        ends.op = half_store_holds(store, rank, &op->at) ? op->at.offset + 1 : ends.op;
    }
    return ends;
}

/* Most that are sought are among the last. */
half_entry *half_store_find(const half_store *store, int rank, int64_t log_offset) {
    size_t high = store->halves.count;
    size_t low =
        high > 16 && store->halves.items[high - 16].log_offset <= log_offset ? high - 16 : 0;
    while (low < high) {
        size_t middle = (low + high) / 2;
        half_entry *half = &store->halves.items[middle];
        if (half->log_offset == log_offset) {
            return half->message && half_store_holds(store, rank, &half->at) ? half : NULL;
        }
        *(half->log_offset < log_offset ? &low : &high) = middle + (half->log_offset < log_offset);
    }
    return NULL;
}

void half_store_release(half_store *store, half_message *message) {
    if (--message->holds == 0) {
        store->observe(store->context, &(half_note){HALF_FORGOTTEN, store->master_rank,
                                                    &message->facts, message->unique_key});
        half_message_free(&store->heap, message);
    }
}

/* Whoever becomes master, its next round will read this op before it checks anything. */
static bool is_certain(const half_store *store, const queue_place *op, int64_t now_us) {
    bool is_everywhere = store->open_rounds == 0 && op->stored_us <= now_us - DISPATCH_US;
    for (int rank = 0; is_everywhere && rank < replica_count(store); rank++) {
        is_everywhere = has_flushed(store, rank, op);
    }
    return is_everywhere;
}

static bool is_half_needed(const half_store *store, const half_entry *half, int64_t now_us) {
    bool may_be_ended = half->awaits_end && now_us - half->at.stored_us < store->end_patience_us;
    for (int rank = 0; rank < replica_count(store); rank++) {
        if ((may_be_ended || half->at.offset >= store->saved[rank].half) &&
            half_store_holds(store, rank, &half->at)) {
            return !is_certain(store, &half->op, now_us);
        }
    }
    return false;
}

static bool is_op_needed(const half_store *store, const op_entry *op, int64_t now_us) {
    for (int rank = 0; rank < replica_count(store); rank++) {
        if (op->at.offset >= store->saved[rank].op && half_store_holds(store, rank, &op->at)) {
            return !is_certain(store, &op->at, now_us);
        }
    }
    return false;
}

/* The last entry that a replica is sure to keep says where its queue ends. `next` may be NULL. */
static bool marks_an_end(const half_store *store, const queue_place *own, const queue_place *next) {
    for (int rank = 0; rank < replica_count(store); rank++) {
        if ((!next || !has_flushed(store, rank, next)) && half_store_holds(store, rank, own)) {
            return true;
        }
    }
    return false;
}

static void trim_halves(half_store *store, int64_t now_us) {
    size_t kept = 0;
    for (size_t i = 0; i < store->halves.count; i++) {
        half_entry *half = &store->halves.items[i];
        if (half->message && !is_half_needed(store, half, now_us)) {
            half_store_release(store, half->message);
            half->message = NULL;
        }
        if (half->message ||
            marks_an_end(store, &half->at, i + 1 < store->halves.count ? &half[1].at : NULL)) {
            store->halves.items[kept++] = *half;
        }
    }
    store->kept_count = store->halves.count = kept;
}

static void trim_ops(half_store *store, int64_t now_us) {
    size_t kept = 0;
    for (size_t i = 0; i < store->ops.count; i++) {
        const op_entry *op = &store->ops.items[i];
        if (is_op_needed(store, op, now_us) ||
            marks_an_end(store, &op->at, i + 1 < store->ops.count ? &op[1].at : NULL)) {
            store->ops.items[kept++] = *op;
        }
    }
    store->ops.count = kept;
}

void half_store_trim(half_store *store, int64_t now_us) {
    trim_halves(store, now_us);
    trim_ops(store, now_us);
}

bool half_store_has_work(const half_store *store) {
    VECTOR_EACH (const half_entry, half, &store->halves) {
        if (half->message && half->at.offset >= store->saved[store->master_rank].half &&
            half_store_holds(store, store->master_rank, &half->at)) {
            return true;
        }
    }
    return false;
}

void half_store_free(half_store *store) {
    VECTOR_EACH (half_entry, half, &store->halves) {
        if (half->message) {
            half_store_release(store, half->message);
        }
    }
    free(store->halves.items);
    free(store->ops.items);
    half_heap_free(&store->heap);
}
