/* LatencyFaultToleranceImpl: which brokers one producer avoids, and until when. */
#ifndef RMQ_PRODUCER_FAULT_TABLE_H
#define RMQ_PRODUCER_FAULT_TABLE_H

#include "base/java_table.h"
#include "release/config.h"
#include "runtime/counter.h"

typedef struct rmq_fault {
    const rmq_broker *broker; /* NULL: no entry */
    int64_t latency_ms;
    int64_t until_ms;
    int64_t next_probe_ms;
    bool is_reachable;
} rmq_fault;

typedef struct rmq_fault_table {
    rmq_runtime *runtime;
    const rmq_config *config;
    const rmq_producer *producer; /* only to name in events */
    rmq_fault *faults;            /* by broker key */
    size_t capacity;
    int64_t least_threshold_ms; /* most attempts are faster, and reach no row */
    rmq_java_table order;       /* of their brokers */
    rmq_thread_counter worst_counter;
} rmq_fault_table;

typedef struct rmq_fault_report {
    void *send;
    const rmq_broker *broker;
    int64_t latency_ms;
    rmq_reason reason; /* RMQ_REASON_ERROR isolates, whatever the latency */
    bool is_reachable;
} rmq_fault_report;

void rmq_fault_table_init(rmq_fault_table *table, rmq_runtime *runtime, const rmq_config *config,
                          const rmq_producer *producer);
void rmq_fault_table_free(rmq_fault_table *table);

/* NULL when the broker has no entry. Valid until the next update. */
static inline rmq_fault *rmq_fault_of(const rmq_fault_table *table, const rmq_broker *broker) {
    return broker->key < table->capacity && table->faults[broker->key].broker
               ? &table->faults[broker->key]
               : NULL;
}

static inline bool rmq_fault_is_over(const rmq_fault_table *table, const rmq_fault *fault) {
    return !fault ||
           (table->runtime->now_ms >= fault->until_ms &&
            (fault->is_reachable || !table->runtime->release->unreachable_stays_isolated));
}

/* updateFaultItem. Does nothing with the strategy off, or when memory runs out. */
void rmq_fault_table_update(rmq_fault_table *table, const rmq_fault_report *report);
void rmq_fault_table_mark_reachable(rmq_fault_table *table, const rmq_broker *broker);
void rmq_fault_table_remove(rmq_fault_table *table, const rmq_broker *broker);

/* pickOneAtLeast: one of the better half. NULL where Java finds none or throws. */
const rmq_broker *rmq_fault_table_least_bad(rmq_fault_table *table, const rmq_thread *thread);

#endif
