#include "tools/import/evidence/log_facts.h"

#include "wire/codes.h"

enum {
    MAX_LOG_FACTS = 200000,
    OPEN_SEND_SLOTS = 8191,
    RECENT_SLOTS = 262139,
    RECENT_PROBES = 8,
    FIRST_MERGE_GAP_MS = 100,
    LAST_MERGE_GAP_MS = 1000000,
    MERGED_SPAN_GAPS = 20,
    SLOWNESS_STEP_MS = 500,
    USUAL_ATTEMPTS = 3,
    USUAL_RETRY_PAUSE_MS = 40,
    LONGEST_RETRY_PAUSE_MS = 5000
};

/* A send's latest attempt, held back until it is known whether another follows. */
struct open_send {
    uint64_t id;
    log_fact latest;
};

bool log_facts_is_new(log_facts *store, uint64_t record_hash) {
    if (!store->recent_records) {
        store->recent_records = must_allocate(RECENT_SLOTS + RECENT_PROBES, sizeof(uint64_t));
    }
    uint64_t *slots = &store->recent_records[record_hash % RECENT_SLOTS];
    size_t i = 0;
    while (i + 1 < RECENT_PROBES && slots[i] && slots[i] != record_hash) {
        i++;
    }
    bool is_new = slots[i] != record_hash;
    slots[i] = record_hash;
    return is_new;
}

static int kind_order(const log_fact *a, const log_fact *b) {
    return memcmp(&a->is, &b->is, sizeof a->is);
}

static int time_order(const log_fact *a, const log_fact *b) {
    return a->at_ms != b->at_ms ? ORDER_OF(a->at_ms, b->at_ms) : ORDER_OF(a->took_ms, b->took_ms);
}

static int by_kind(const void *a, const void *b) {
    return kind_order(a, b) ? kind_order(a, b) : time_order(a, b);
}

static int by_time(const void *a, const void *b) {
    return time_order(a, b) ? time_order(a, b) : kind_order(a, b);
}

static void merge_neighbours(log_facts *store) {
    size_t kept = 0;
    for (size_t i = 1; i < store->all.count; i++) {
        log_fact *run = &store->all.items[kept];
        const log_fact *next = &store->all.items[i];
        if (kind_order(run, next) == 0 && next->at_ms - run->last_ms <= store->merge_gap_ms &&
            next->last_ms - run->at_ms <= MERGED_SPAN_GAPS * store->merge_gap_ms &&
            next->count < INT32_MAX - run->count) {
            run->count += next->count;
            run->last_ms = next->last_ms > run->last_ms ? next->last_ms : run->last_ms;
        } else {
            store->all.items[++kept] = *next;
        }
    }
    store->all.count = kept + 1;
}

/* Trades detail in time for room, and keeps the counts. */
static void make_room(log_facts *store) {
    qsort(store->all.items, store->all.count, sizeof(log_fact), by_kind);
    store->merge_gap_ms = store->merge_gap_ms ? store->merge_gap_ms : FIRST_MERGE_GAP_MS;
    merge_neighbours(store);
    while (store->all.count > MAX_LOG_FACTS / 2 && store->merge_gap_ms < LAST_MERGE_GAP_MS) {
        store->merge_gap_ms *= 2;
        merge_neighbours(store);
    }
    store->has_overflowed = store->all.count > MAX_LOG_FACTS / 2;
}

static void keep(log_facts *store, log_fact seen) {
    if (store->all.count == MAX_LOG_FACTS && !store->has_overflowed) {
        make_room(store);
    }
    if (store->all.count < MAX_LOG_FACTS) {
        int32_t steps = seen.spent_ms / SLOWNESS_STEP_MS;
        seen.is.slowness = (uint8_t)(steps < UINT8_MAX ? steps : UINT8_MAX);
        *VECTOR_ADD(&store->all) = seen;
    }
}

static bool is_retry_of(const log_fact *before, const log_fact *seen) {
    int64_t pause_ms = llabs(began_ms(seen) - before->at_ms);
    if (!seen->is.lacks_id) {
        return before->is.attempt < INT8_MAX && pause_ms <= LONGEST_RETRY_PAUSE_MS;
    }
    return before->is.attempt < USUAL_ATTEMPTS && pause_ms <= USUAL_RETRY_PAUSE_MS &&
           before->is.address != seen->is.address && before->is.code != RMQ_REPLY_SYSTEM_BUSY &&
           (before->took_ms == 0 || seen->took_ms < USUAL_RETRY_PAUSE_MS);
}

void log_facts_add(log_facts *store, log_fact seen, uint64_t send_id) {
    seen.count = 1;
    seen.last_ms = seen.at_ms;
    seen.spent_ms = seen.took_ms;
    if (!send_id) {
        keep(store, seen);
        return;
    }
    if (!store->open_sends) {
        store->open_sends = must_allocate(OPEN_SEND_SLOTS, sizeof(struct open_send));
    }
    struct open_send *send = &store->open_sends[send_id % OPEN_SEND_SLOTS];
    log_fact *before = &send->latest;
    before->is.is_followed = send->id == send_id && is_retry_of(before, &seen);
    seen.is.attempt = before->is.is_followed ? (uint8_t)(before->is.attempt + 1) : 1;
    seen.spent_ms += before->is.is_followed ? before->spent_ms : 0;
    if (send->id) {
        keep(store, *before);
    }
    *send = (struct open_send){send_id, seen};
}

void log_facts_sort(log_facts *store) {
    for (size_t i = 0; store->open_sends && i < OPEN_SEND_SLOTS; i++) {
        if (store->open_sends[i].id) {
            keep(store, store->open_sends[i].latest);
        }
    }
    free(store->open_sends);
    store->open_sends = NULL;
    VECTOR_SORT(&store->all, by_time);
}

void log_facts_free(log_facts *store) {
    free(store->all.items);
    free(store->open_sends);
    free(store->recent_records);
}
