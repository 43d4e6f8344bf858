#include "model/servers/transactions/half_store.h"

/* A slave that is further behind is taken to copy a half message and its op together. */
static const int64_t CATCH_UP_US = 60 * US_PER_SECOND;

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
    VECTOR_EACH (const queue_place, op, &store->ops) {
        ends.op = half_store_holds(store, rank, op) ? op->offset + 1 : ends.op;
    }
    return ends;
}

/* Most that are sought are among the last. */
half_entry *half_store_find(const half_store *store, int rank, int64_t log_offset) {
    size_t high = store->halves.count;
    size_t back = 8;
    while (back < high && store->halves.items[high - back].log_offset > log_offset) {
        back *= 4;
    }
    size_t low = back < high ? high - back : 0;
    while (low < high) {
        size_t middle = (low + high) / 2;
        half_entry *half = &store->halves.items[middle];
        if (half->log_offset == log_offset) {
            return half->message && half_store_holds(store, rank, &half->at) ? half : NULL;
        }
        if (half->log_offset < log_offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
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

/*
 * Whether some replica's checker could yet read it. One that lacks it may still copy it, and become
 * master before it has asked for the offsets.
 */
static bool may_be_read(const half_store *store, const queue_place *record, bool is_op,
                        bool may_be_copied) {
    replica_set holders = 0;
    replica_set behind = 0;
    for (int rank = 0; rank < replica_count(store); rank++) {
        const queue_offsets *saved = &store->saved[rank];
        holders |= half_store_holds(store, rank, record) ? replica_bit(rank) : 0;
        behind |= record->offset >= (is_op ? saved->op : saved->half) ? replica_bit(rank) : 0;
    }
    return (holders & behind) || (holders && behind && may_be_copied);
}

/* A replica that copies a half message late gets its op too; without an op it would check again. */
static bool is_half_needed(const half_store *store, const half_entry *half, int64_t now_us) {
    int64_t age_us = now_us - half->at.stored_us;
    bool is_awaited = half->awaits_end && age_us < store->patience_us;
    bool may_be_copied =
        age_us < (half->op.stored_us == NEVER_US ? store->patience_us : CATCH_UP_US);
    return (half->outlives_op || !is_certain(store, &half->op, now_us)) &&
           (is_awaited || may_be_read(store, &half->at, false, may_be_copied));
}

static bool is_op_needed(const half_store *store, const queue_place *op, int64_t now_us) {
    return !is_certain(store, op, now_us) &&
           may_be_read(store, op, true, now_us - op->stored_us < CATCH_UP_US);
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

static void let_go(half_store *store, half_entry *half) {
    half_facts *facts = &half->message->facts;
    facts->is_in_masters_log =
        half_store_holds(store, store->master_rank, &(queue_place){.place = facts->first});
    half_store_release(store, half->message);
    half->message = NULL;
}

void half_store_free_decided(half_store *store, int64_t now_us) {
    for (; store->next_decided < store->decided.count; store->next_decided++) {
        half_entry *half = &store->halves.items[store->decided.items[store->next_decided]];
        if (!is_certain(store, &half->op, now_us)) {
            return;
        }
        if (half->message && !half->outlives_op) {
            let_go(store, half);
        }
    }
}

static void trim_halves(half_store *store, int64_t now_us) {
    size_t kept = 0;
    int64_t ops_before = 0;
    for (size_t i = 0; i < store->halves.count; i++) {
        half_entry *half = &store->halves.items[i];
        if (half->message && !is_half_needed(store, half, now_us)) {
            let_go(store, half);
        }
        half->ops_before = later_us(half->ops_before, ops_before);
        ops_before = half->op.stored_us == NEVER_US
                         ? half->ops_before
                         : later_us(half->ops_before, half->op.offset + 1);
        if (half->message || now_us - half->at.stored_us <= store->young_us ||
            marks_an_end(store, &half->at, i + 1 < store->halves.count ? &half[1].at : NULL)) {
            store->halves.items[kept++] = *half;
            ops_before = 0;
        }
    }
    store->kept_count = store->halves.count = kept;
}

static void trim_ops(half_store *store, int64_t now_us) {
    size_t kept = 0;
    for (size_t i = 0; i < store->ops.count; i++) {
        const queue_place *op = &store->ops.items[i];
        if (is_op_needed(store, op, now_us) ||
            marks_an_end(store, op, i + 1 < store->ops.count ? op + 1 : NULL)) {
            store->ops.items[kept++] = *op;
        }
    }
    store->ops.count = kept;
}

void half_store_trim(half_store *store, int64_t now_us) {
    store->next_decided = store->decided.count = 0;
    trim_halves(store, now_us);
    trim_ops(store, now_us);
}

static bool is_still_to_check(const half_store *store, const half_entry *half) {
    return half->message && half->at.offset >= store->saved[store->master_rank].half &&
           half_store_holds(store, store->master_rank, &half->at);
}

bool half_store_has_work(const half_store *store) {
    VECTOR_EACH (const half_entry, half, &store->halves) {
        if (is_still_to_check(store, half)) {
            return true;
        }
    }
    return false;
}

void half_store_conclude(half_store *store) {
    VECTOR_EACH (half_entry, half, &store->halves) {
        if (half->message) {
            half->message->facts.is_still_to_check |= is_still_to_check(store, half);
            let_go(store, half);
        }
    }
}

void half_store_free(half_store *store) {
    free(store->halves.items);
    free(store->ops.items);
    free(store->decided.items);
    half_heap_free(&store->heap);
}
