#include "producer/fault_table.h"

void rmq_fault_table_init(rmq_fault_table *table, rmq_runtime *runtime, const rmq_config *config,
                          const rmq_producer *producer) {
    *table = (rmq_fault_table){.runtime = runtime, .config = config, .producer = producer};
    table->least_threshold_ms = INT64_MAX;
    for (size_t i = 0; i < config->latency_max_ms.count; i++) {
        if (config->latency_max_ms.items[i] < table->least_threshold_ms) {
            table->least_threshold_ms = config->latency_max_ms.items[i];
        }
    }
    table->order.doublings = 1; /* new ConcurrentHashMap(16) allocates 32 buckets */
}

void rmq_fault_table_free(rmq_fault_table *table) {
    rmq_free(&table->runtime->allocator, table->faults);
    rmq_free(&table->runtime->allocator, table->order.entries);
    rmq_free(&table->runtime->allocator, table->worst_counter.slots);
}

static rmq_fault *add(rmq_fault_table *table, const rmq_broker *broker) {
    const rmq_allocator *allocator = &table->runtime->allocator;
    rmq_fault *faults =
        rmq_grow(allocator, table->faults, &table->capacity, broker->key + 1, sizeof *faults);
    if (!faults) {
        return NULL;
    }
    table->faults = faults;
    if (!rmq_java_table_put(&table->order, allocator, (rmq_hashed){broker->hash, (void *)broker})) {
        return NULL;
    }
    faults[broker->key] = (rmq_fault){.broker = broker};
    return &faults[broker->key];
}

/* The last row whose threshold is reached wins, even in a table that is not ascending. */
static int64_t isolation_ms(const rmq_config *config, int64_t lookup_ms) {
    for (size_t i = config->latency_max_ms.count; i-- > 0;) {
        if (lookup_ms >= config->latency_max_ms.items[i]) {
            return config->not_available_ms.items[i];
        }
    }
    return 0;
}

static inline void announce(const rmq_fault_table *table, const rmq_fault *fault,
                            rmq_event *event) {
    event->producer = table->producer;
    event->broker = fault->broker->name;
    event->broker_key = fault->broker->key;
    event->latency_ms = fault->latency_ms;
    event->until_ms = fault->until_ms;
    event->reachable = fault->is_reachable;
    rmq_emit(table->runtime, event);
}

void rmq_fault_table_update(rmq_fault_table *table, const rmq_fault_report *report) {
    const rmq_config *config = table->config;
    if (!config->latency_strategy) {
        return;
    }
    rmq_fault *fault = rmq_fault_of(table, report->broker);
    fault = fault ? fault : add(table, report->broker);
    if (!fault) {
        return;
    }
    int64_t lookup_ms =
        report->reason == RMQ_REASON_ERROR ? config->error_lookup_ms : report->latency_ms;
    int64_t duration_ms =
        lookup_ms < table->least_threshold_ms ? 0 : isolation_ms(config, lookup_ms);
    int64_t until_ms = table->runtime->now_ms + duration_ms;
    if (!config->release->isolation_only_extends ||
        (duration_ms > 0 && until_ms > fault->until_ms)) {
        fault->until_ms = until_ms;
    }
    fault->latency_ms = report->latency_ms;
    fault->is_reachable = report->is_reachable || config->release->strategy != RMQ_FILTERS;
    announce(table, fault,
             &(rmq_event){.kind = RMQ_EVENT_FAULT_UPDATED,
                          .reason = report->reason,
                          .send = report->send,
                          .lookup_ms = lookup_ms});
}

void rmq_fault_table_mark_reachable(rmq_fault_table *table, const rmq_broker *broker) {
    rmq_fault *fault = rmq_fault_of(table, broker);
    if (fault && !fault->is_reachable) {
        fault->is_reachable = true;
        announce(table, fault,
                 &(rmq_event){.kind = RMQ_EVENT_FAULT_UPDATED, .reason = RMQ_REASON_PROBE});
    }
}

void rmq_fault_table_remove(rmq_fault_table *table, const rmq_broker *broker) {
    rmq_java_table_remove(&table->order, broker);
    rmq_fault *fault = rmq_fault_of(table, broker);
    if (fault) {
        announce(table, fault, &(rmq_event){.kind = RMQ_EVENT_FAULT_REMOVED});
        fault->broker = NULL;
    }
}

static bool ranks_before(const rmq_fault_table *table, const rmq_fault *a, const rmq_fault *b) {
    if (rmq_fault_is_over(table, a) != rmq_fault_is_over(table, b)) {
        return rmq_fault_is_over(table, a);
    }
    return a->latency_ms != b->latency_ms ? a->latency_ms < b->latency_ms
                                          : a->until_ms < b->until_ms;
}

/* Stable, like Collections.sort. */
static void rank(const rmq_fault_table *table, const rmq_fault **faults) {
    for (size_t i = 1; i < table->order.count; i++) {
        const rmq_fault *moved = faults[i];
        size_t at = i;
        for (; at > 0 && ranks_before(table, moved, faults[at - 1]); at--) {
            faults[at] = faults[at - 1];
        }
        faults[at] = moved;
    }
}

const rmq_broker *rmq_fault_table_least_bad(rmq_fault_table *table, const rmq_thread *thread) {
    const rmq_fault **ranked =
        table->order.count
            ? rmq_new(&table->runtime->allocator, table->order.count * sizeof(rmq_fault *))
            : NULL;
    if (!ranked) {
        return NULL;
    }
    for (size_t i = 0; i < table->order.count; i++) {
        ranked[i] = rmq_fault_of(table, table->order.entries[i].item);
    }
    if (table->runtime->release->fallback_shuffles) {
        rmq_shuffle(table->runtime, ranked, table->order.count, sizeof(rmq_fault *));
    }
    rank(table, ranked);
    int32_t half = (int32_t)(table->order.count / 2);
    int32_t place = half > 0 ? rmq_counter_next(&table->worst_counter, thread) % half : 0;
    const rmq_broker *broker = place >= 0 ? ranked[place]->broker : NULL;
    rmq_free(&table->runtime->allocator, ranked);
    return broker;
}
