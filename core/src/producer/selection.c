#include "producer/selection.h"

/* Why a queue will not do; RMQ_REASON_NONE when it will. */
typedef rmq_reason objection(const rmq_selection *selection, const rmq_broker *broker);

static const rmq_release *release_of(const rmq_selection *selection) {
    return selection->faults->runtime->release;
}

static const rmq_queue *announce(const rmq_selection *selection, rmq_event_kind kind,
                                 const rmq_queue *queue, rmq_reason reason) {
    const rmq_broker *broker = rmq_broker_of(queue);
    const rmq_fault *fault = rmq_fault_of(selection->faults, broker);
    rmq_emit(selection->faults->runtime, &(rmq_event){.kind = kind,
                                                      .reason = reason,
                                                      .send = selection->send,
                                                      .producer = selection->faults->producer,
                                                      .broker = broker->name,
                                                      .broker_key = broker->key,
                                                      .queue_id = queue->id,
                                                      .until_ms = fault ? fault->until_ms : 0});
    return queue;
}

static int32_t draw(const rmq_selection *selection) {
    return rmq_counter_next(&selection->info->counter, selection->thread);
}

static rmq_queue *slot_at(const rmq_selection *selection, int32_t index) {
    int32_t position = rmq_java_abs(index) % (int32_t)selection->info->queue_count;
    return &selection->info->queues[position < 0 ? 0 : position];
}

static rmq_reason is_last(const rmq_selection *selection, const rmq_broker *broker) {
    return broker == selection->last_broker ? RMQ_REASON_LAST_BROKER : RMQ_REASON_NONE;
}

static rmq_reason is_isolated(const rmq_selection *selection, const rmq_broker *broker) {
    int strategy = release_of(selection)->strategy;
    if (!rmq_fault_is_over(selection->faults, rmq_fault_of(selection->faults, broker))) {
        return RMQ_REASON_ISOLATED;
    }
    if (strategy == RMQ_SCAN_PREFERS_LAST) { /* MQFaultStrategy has this test the wrong way round */
        return selection->last_broker && broker != selection->last_broker
                   ? RMQ_REASON_NOT_LAST_BROKER
                   : RMQ_REASON_NONE;
    }
    return strategy == RMQ_SCAN_IGNORES_LAST ? RMQ_REASON_NONE : is_last(selection, broker);
}

static rmq_reason is_unreachable(const rmq_selection *selection, const rmq_broker *broker) {
    const rmq_fault *fault = rmq_fault_of(selection->faults, broker);
    return fault && !fault->is_reachable ? RMQ_REASON_UNREACHABLE : is_last(selection, broker);
}

static bool accepts(const rmq_selection *selection, objection *objects, const rmq_queue *queue) {
    rmq_reason reason = objects(selection, rmq_broker_of(queue));
    if (reason) {
        announce(selection, RMQ_EVENT_QUEUE_SKIPPED, queue, reason);
    }
    return !reason;
}

/* Each candidate advances the thread's counter. NULL when none will do. */
static const rmq_queue *draw_until(const rmq_selection *selection, objection *objects) {
    for (size_t i = 0; i < selection->info->queue_count; i++) {
        const rmq_queue *queue = slot_at(selection, draw(selection));
        if (accepts(selection, objects, queue)) {
            return queue;
        }
    }
    return NULL;
}

/* One draw, then a walk that leaves the counter alone. `broke` is for scans that can throw. */
static const rmq_queue *scan(const rmq_selection *selection, objection *objects, bool *broke) {
    int32_t index = draw(selection);
    for (size_t i = 0; i < selection->info->queue_count; i++, index = rmq_java_increment(index)) {
        if (broke && index % (int32_t)selection->info->queue_count < 0) {
            *broke = true;
            return NULL;
        }
        const rmq_queue *queue = slot_at(selection, index);
        if (accepts(selection, objects, queue)) {
            return queue;
        }
    }
    return NULL;
}

static int32_t write_queue_count(const rmq_selection *selection, const rmq_broker *broker) {
    for (size_t i = 0; i < selection->info->write_count_size; i++) {
        const rmq_write_count *entry = &selection->info->write_counts[i];
        if (entry->broker == broker &&
            (entry->is_writable || !release_of(selection)->fallback_needs_write_perm)) {
            return entry->count;
        }
    }
    return 0;
}

static const rmq_queue *fall_back(const rmq_selection *selection) {
    const rmq_broker *broker = rmq_fault_table_least_bad(selection->faults, selection->thread);
    int32_t count = broker ? write_queue_count(selection, broker) : 0;
    if (count <= 0) {
        if (broker) {
            rmq_fault_table_remove(selection->faults, broker);
        }
        return NULL;
    }
    rmq_queue *slot = slot_at(selection, draw(selection));
    /* MQFaultStrategy calls setBrokerName on the list's own object, which stays wrong. */
    rmq_queue *queue = release_of(selection)->fallback_overwrites_queue ? slot : selection->spare;
    *queue = (rmq_queue){slot->topic, broker->name, draw(selection) % count};
    return queue;
}

static const rmq_queue *select_by_scan(const rmq_selection *selection, rmq_reason *reason) {
    bool broke = false;
    const rmq_queue *queue = scan(selection, is_isolated,
                                  release_of(selection)->scan_breaks_on_overflow ? &broke : NULL);
    *reason = queue ? RMQ_REASON_AVAILABLE : RMQ_REASON_LEAST_BAD;
    return queue || broke ? queue : fall_back(selection);
}

static const rmq_queue *select_by_filters(const rmq_selection *selection, rmq_reason *reason) {
    if (selection->is_sync_retry) {
        rmq_counter_reseed(&selection->info->counter, selection->thread);
    }
    const rmq_queue *queue = draw_until(selection, is_isolated);
    *reason = queue ? RMQ_REASON_AVAILABLE : RMQ_REASON_REACHABLE;
    return queue ? queue : draw_until(selection, is_unreachable);
}

const rmq_queue *rmq_select_queue(const rmq_selection *selection) {
    const rmq_release *release = release_of(selection);
    rmq_reason reason = RMQ_REASON_ROUND_ROBIN;
    const rmq_queue *queue;
    if (!selection->faults->config->latency_strategy) {
        queue = release->retry_draws_per_candidate ? draw_until(selection, is_last)
                                                   : scan(selection, is_last, NULL);
    } else if (release->strategy == RMQ_FILTERS) {
        queue = select_by_filters(selection, &reason);
    } else {
        queue = select_by_scan(selection, &reason);
    }
    if (!queue) {
        queue = slot_at(selection, draw(selection));
        reason = RMQ_REASON_NO_CANDIDATE;
    }
    return announce(selection, RMQ_EVENT_QUEUE_CHOSEN, queue, reason);
}
