/* ThreadLocalIndex: a counter for each thread, with a random start. A zeroed one is ready. */
#ifndef RMQ_RUNTIME_COUNTER_H
#define RMQ_RUNTIME_COUNTER_H

#include "runtime/thread.h"

typedef struct rmq_counter_slot {
    int32_t value;
    bool is_seeded;
} rmq_counter_slot;

typedef struct rmq_thread_counter {
    rmq_counter_slot *slots; /* by thread number; its owner frees it */
    size_t capacity;
} rmq_thread_counter;

/* Advances the counter. Negative only where the release's own overflow makes it so. */
int32_t rmq_counter_next(rmq_thread_counter *counter, const rmq_thread *thread);

void rmq_counter_reseed(rmq_thread_counter *counter, const rmq_thread *thread);

#endif
