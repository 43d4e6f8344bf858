/* What the files of a broker's transactions share. */
#ifndef SIM_MODEL_SERVERS_TRANSACTIONS_TRANSACTION_PARTS_H
#define SIM_MODEL_SERVERS_TRANSACTIONS_TRANSACTION_PARTS_H

#include "model/servers/transactions/producer_table.h"
#include "model/servers/transactions/transactions.h"

/* A thread whose write the store holds up or refuses looks again this often. */
#define PUT_RETRY_US (50 * US_PER_MS)

/* A half message that is decided, while no op says so yet. */
typedef struct decided_half {
    int64_t log_offset;
    int64_t queue_offset;
} decided_half;

typedef struct op_writer {
    VECTOR(decided_half) pending;
    int64_t pending_bytes;
    int64_t written_ms; /* when the last batch was made, or the first half decided; or NEVER_US */
    task wake;
} op_writer;

/* One pass over the half queue. */
typedef struct check_round {
    bool is_open;
    int64_t start_us;
    int64_t half;    /* all before it have been passed */
    int64_t op_from; /* it has read the ops from here */
    int64_t op_to;
    int64_t last_op_us;  /* of its last read; NEVER_US if that found none */
    size_t index;        /* where `half` was in the store when it last looked */
    queue_place written; /* its last write */
    task wake;
} check_round;

typedef struct transaction_service {
    broker *host;
    half_store *store;
    int rank;
    random_stream chance;
    bool is_running;
    int64_t role_id;        /* the broker's id when it last looked */
    queue_offsets ends;     /* as a master */
    queue_offsets consumed; /* the checker's own */
    producer_table producers;
    task housekeeping;
    op_writer ops;
    check_round round;
    int32_t next_opaque;
    task saving;
    task syncing;
    uplink to_master;
    address_text master_address;
} transaction_service;

static inline const transaction_settings *rules_of(const transaction_service *own) {
    return &own->host->settings->transactions;
}

static inline int64_t service_now_us(const transaction_service *own) {
    return broker_now_us(own->host);
}

static inline int64_t wall_ms_at(const transaction_service *own, int64_t at_us) {
    return (own->host->service.self->clock->epoch_us + at_us) / US_PER_MS;
}

static inline void service_after(transaction_service *own, task *work, int64_t wait_us,
                                 void (*run)(task *)) {
    task_start(own->host->service.self, work, service_now_us(own) + wait_us, run);
}

/* transactions.c */
void service_note(const transaction_service *own, half_step step, half_message *message);
/* A timer that began before the run has a phase of its own. */
int64_t service_first_wait_us(transaction_service *own, int64_t wait_us, int64_t period_us);

/* half_queue.c. Each is for a store that would take a write now. */
queue_place queue_write(transaction_service *own, int64_t *end, int64_t bytes);
half_entry *half_write_again(transaction_service *own, half_message *message, int64_t check_times);
bool queue_has_confirmed(const transaction_service *own, const queue_place *record);
bool queue_can_read(const transaction_service *own, const queue_place *record);

/* op_writer.c */
void ops_start(transaction_service *own);
void ops_note_decided(transaction_service *own, decided_half half);
void ops_stop(transaction_service *own, bool is_orderly);

/* checker.c */
void checker_start(transaction_service *own);
void checker_stop(transaction_service *own);

/* check_request.c */
void check_request_write(transaction_service *own, const half_entry *half, session *to);

/* check_offsets.c */
void offsets_save(transaction_service *own);
void offsets_save_soon(transaction_service *own);
void offsets_start_syncing(transaction_service *own);
void offsets_stop_syncing(transaction_service *own);

#endif
