/* The core, standing where the Java process stood: it gets the same inputs and gives its answers.
 */
#ifndef ORACLE_PROCESS_H
#define ORACLE_PROCESS_H

#include "rmq/event.h"
#include "rmq/hooks.h"
#include "rmq/transaction.h"
#include "support/problem.h"
#include "transcript.h"

enum { MAX_PRODUCERS = 4, MAX_THREADS = 8 };

typedef struct process process;

typedef struct connection {
    char *name;           /* its address, and how many connects to that there have been */
    rmq_channel *channel; /* NULL once closed */
    bool is_stalled;
    bool was_closed_by_peer;
} connection;

typedef struct producer_slot {
    process *process;
    char *group;
    bool has_hooks;
    bool has_listener;
    rmq_config *config;
    rmq_producer *producer;
} producer_slot;

typedef struct send_slot {
    process *process;
    int64_t number;
    int64_t selection;
    bool is_transaction;
} send_slot;

typedef struct waiting_call {
    char *name;
    rmq_listener_call *call; /* NULL once answered */
} waiting_call;

struct process {
    const rmq_release *release;
    rmq_runtime *runtime;
    int64_t start_us;
    int64_t now_us;
    int64_t overshoot_us;
    uint32_t random;
    producer_slot producers[MAX_PRODUCERS];
    rmq_thread *threads[MAX_THREADS];
    VECTOR(connection *) connections;
    VECTOR(send_slot *) sends;
    VECTOR(rmq_message *) messages; /* of the next send */
    char mood[32];                  /* the verdict that a listener gives at once, or "wait" */
    VECTOR(waiting_call) waiting_calls;
    lines answers;
};

/* inputs.c. `header` is the "script" line, and `self` is zeroed. */
void process_start(process *self, const rmq_release *release, const words *header);
void process_run_until(process *self, int64_t time_us);
void process_take(process *self, const words *input);
void process_free(process *self);

/* listener.c */
rmq_transaction_listener answering_listener(process *self);
void take_mood(process *self, const words *input);
void take_verdict(process *self, const words *input);

/* answers.c */
const char *or_dash(const char *text);
void answer(process *self, const char *format, ...) PRINTF_LIKE(2);
void answer_error(process *self, const char *stream, int64_t number, const rmq_error *error);
rmq_host answering_host(process *self);
rmq_hooks answering_hooks(process *self);
void answer_event(void *context, const rmq_event *event);
void answer_result(void *context, const rmq_result *result);
void answer_return(void *context);
void answer_stopped(void *context);
int64_t answer_selection(void *context, const rmq_queue *queues, size_t count,
                         const rmq_message *message);

#endif
