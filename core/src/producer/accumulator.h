/* ProduceAccumulator: the batches that are being filled, and the two threads that watch the clock.
 */
#ifndef RMQ_PRODUCER_ACCUMULATOR_H
#define RMQ_PRODUCER_ACCUMULATOR_H

#include "base/java_map.h"
#include "producer/send.h"

/* What the members of a batch agree on. */
typedef struct rmq_batch_key {
    rmq_span topic;
    rmq_span tags;            /* null for none */
    const rmq_broker *broker; /* NULL without a queue */
    rmq_span queue_topic;
    int32_t queue_id;
    bool waits_for_store;
} rmq_batch_key;

/* The batches of sync or of async sends, and their thread. */
typedef struct rmq_batch_guard {
    struct rmq_accumulator *accumulator;
    rmq_send_mode mode;
    rmq_java_map batches; /* one that has left stays until the next send of its key */
    rmq_list all;         /* they own nothing but their own block */
    rmq_list spent;       /* those that the round under way may still come across */
    rmq_thread *thread;   /* NULL before the first batch */
    int64_t due_us;       /* when its sleep ends. The timer runs only while there is work. */
    int64_t round_began_us;
    int64_t sleep_ms;
    rmq_timer timer;
    bool is_in_round;
    bool is_stepping; /* the round is on the stack */
    bool is_blocked;
    rmq_waiter waiter;
} rmq_batch_guard;

/* MessageAccumulation */
typedef struct rmq_auto_batch {
    rmq_link link;
    rmq_batch_guard *guard;
    rmq_producer *producer; /* that of its first member, which sends for all */
    rmq_batch_key key;
    int holds; /* the table's, and its members' until they are released */
    int64_t created_ms;
    int64_t bytes;
    rmq_list members; /* a reference to each */
    bool has_left;
    rmq_send *sender; /* the member whose thread sends it; NULL for the guard */
    /* Sync only: its monitor, which the sender holds until it has the result. */
    bool is_locked;
    rmq_list waiters;
    char key_text[];
} rmq_auto_batch;

/* The runtime owns it. */
typedef struct rmq_accumulator {
    rmq_resource resource;
    rmq_link link;
    rmq_runtime *runtime;
    const char *client_id; /* borrowed from an instance */
    int64_t hold_ms;
    int64_t most_bytes;
    int64_t most_total_bytes;
    int64_t total_bytes; /* as Java counts them, with its leaks */
    bool is_running;
    rmq_send_mode later_guard; /* the one that took up its beat last */
    rmq_batch_guard guards[RMQ_ASYNC + 1];
} rmq_accumulator;

/* That of this client id, made if there is none. NULL when memory runs out. */
rmq_accumulator *rmq_accumulator_for(rmq_runtime *runtime, const char *client_id);

/* These three take NULL too. What one producer does to it holds for all that share it. */
void rmq_accumulator_configure(rmq_accumulator *accumulator, const rmq_config *config);
void rmq_accumulator_start(rmq_accumulator *accumulator);
void rmq_accumulator_stop(rmq_accumulator *accumulator);

/* The batch of this key that has not left, made if there is none. NULL when memory runs out. */
rmq_auto_batch *rmq_accumulator_batch(rmq_producer *producer, rmq_send_mode mode,
                                      const rmq_batch_key *key);
void rmq_auto_batch_drop_hold(rmq_auto_batch *batch);

/* Why it is ready to leave; RMQ_REASON_NONE while it is not. */
rmq_reason rmq_auto_batch_readiness(const rmq_auto_batch *batch);

/* A batch now needs the guard. */
void rmq_batch_guard_alert(rmq_batch_guard *guard);

/* The async send that the guard made has returned. */
void rmq_batch_guard_go_on(rmq_batch_guard *guard);

#endif
