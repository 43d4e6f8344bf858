/*
 * The half queue and the op queue of one broker's name. Its replicas share the entries, and each
 * has those that its log holds. An entry stays only while some replica could still act on it, so
 * memory follows the transactions that are open.
 */
#ifndef SIM_MODEL_SERVERS_TRANSACTIONS_HALF_STORE_H
#define SIM_MODEL_SERVERS_TRANSACTIONS_HALF_STORE_H

#include "model/servers/replication/replica.h"
#include "model/servers/transactions/half_message.h"

/* A record is in its queue once ReputMessageService, which looks every millisecond, has seen it. */
#define DISPATCH_US US_PER_MS

typedef struct queue_place {
    int64_t offset;
    log_place place;
    int64_t stored_us; /* NEVER_US for a record that has not been written */
} queue_place;

typedef struct half_entry {
    queue_place at;
    int64_t log_offset;    /* by which an END_TRANSACTION names it */
    half_message *message; /* NULL once nothing more can happen to this entry */
    int64_t born_ms;
    int64_t check_times;
    bool outlives_op; /* a round can act on it before it has read its op: it is immune, or has no
                         checks left */
    bool awaits_end;
    bool was_decided;
    bool was_passed;    /* by a checker */
    queue_place op;     /* the record that says that it is decided */
    int64_t ops_before; /* a round that gets here has read so far, for entries that are trimmed */
} half_entry;

/* A place in each of the two queues. */
typedef struct queue_offsets {
    int64_t half;
    int64_t op;
} queue_offsets;

/* Set the first six fields and zero the rest. */
typedef struct half_store {
    uint32_t number;            /* of the broker */
    const replica_group *group; /* NULL for a lone master that can lose nothing */
    void (*observe)(void *context, const half_note *note);
    void *context;
    int64_t patience_us; /* for an END_TRANSACTION that is due, and for a replica that is away */
    int64_t young_us;    /* the longest transactionTimeOut: a younger entry can stop a round */
    size_t max_bytes;    /* past it, further half messages are refused; 0 for no limit */

    VECTOR(half_entry) halves; /* both in the order of writing */
    VECTOR(queue_place) ops;
    queue_offsets saved[MAX_REPLICAS]; /* each replica's consumerOffset.json */
    int master_rank;                   /* of the last to come to office */
    address_text master_address;
    int open_rounds;
    size_t kept_count;      /* of halves, by the last trimming */
    VECTOR(size_t) decided; /* the indexes of those that have got an op since then */
    size_t next_decided;
    half_heap heap;
} half_store;

bool half_store_holds(const half_store *store, int rank, const queue_place *record);

/* Where that replica's next records go. */
queue_offsets half_store_ends(const half_store *store, int rank);

/* NULL when that replica has no such entry. It lasts until the next is added, or the next trimming.
 */
half_entry *half_store_find(const half_store *store, int rank, int64_t log_offset);

/* Gives up a hold. After the last, the observer hears HALF_FORGOTTEN. */
void half_store_release(half_store *store, half_message *message);

void half_store_trim(half_store *store, int64_t now_us);

/* The quick part of that: it frees the messages of the newly decided while they are in the cache.
 */
void half_store_free_decided(half_store *store, int64_t now_us);

static inline void half_store_tidy(half_store *store, int64_t now_us) {
    half_store_free_decided(store, now_us);
    if (store->halves.count > 2 * store->kept_count + 64) {
        half_store_trim(store, now_us);
    }
}

/* Whether its master, should it run, may yet check one. */
bool half_store_has_work(const half_store *store);

/* When the run ends, while the logs are as it left them: lets go of every message. */
void half_store_conclude(half_store *store);

/* After that, once its brokers are down. */
void half_store_free(half_store *store);

#endif
