/* The records that say which half messages are decided: one each, or from 5.1.0 in batches. */
#include "model/servers/transactions/transaction_parts.h"

enum { OP_RECORD_BYTES = 180 };

/* Of TransactionalOpBatchService's thread: to gather a batch, and to wake. */
enum { GATHER_US = 100, WAKE_US = 100 };

static int64_t text_bytes(decided_half half) {
    return (int64_t)rmq_span_from_int(&(rmq_digits){0}, half.queue_offset).size + 1;
}

/* An op that lands behind the checker's offset, as it can after a failover, is never read. */
static void write_op(transaction_service *own, const decided_half *halves, size_t count,
                     int64_t bytes) {
    queue_place op = queue_write(own, &own->ends.op, OP_RECORD_BYTES + bytes);
    for (size_t i = 0; i < count; i++) {
        half_entry *half = half_store_find(own->store, own->rank, halves[i].log_offset);
        if (half && op.offset >= own->consumed.op) {
            half->op = op;
            *VECTOR_ADD(&own->store->decided) = (size_t)(half - own->store->halves.items);
        }
    }
    *VECTOR_ADD(&own->store->ops) = op;
}

/* Takes one record's worth from `first` on, and returns how many. What the store refuses is lost.
 */
static size_t write_from(transaction_service *own, size_t first, int64_t max_bytes) {
    op_writer *ops = &own->ops;
    size_t count = 0;
    int64_t bytes = 0;
    for (; first + count < ops->pending.count && bytes < max_bytes; count++) {
        bytes += text_bytes(ops->pending.items[first + count]);
    }
    ops->pending_bytes -= bytes;
    if (!store_check_entry(own->host).code) {
        write_op(own, ops->pending.items + first, count, bytes);
    }
    return count;
}

static void drop_written(op_writer *ops, size_t count) {
    ops->pending.count -= count;
    memmove(ops->pending.items, ops->pending.items + count,
            ops->pending.count * sizeof *ops->pending.items);
}

static void write_each(task *wake) {
    transaction_service *own = RMQ_OWNER(wake, transaction_service, ops.wake);
    if (own->host->conditions.write_stalls > 0) {
        service_after(own, wake, PUT_RETRY_US, write_each);
        return;
    }
    for (size_t i = 0; i < own->ops.pending.count; i++) {
        write_from(own, i, 1);
    }
    own->ops.pending.count = 0;
}

static bool is_batch_due(const transaction_service *own) {
    const op_writer *ops = &own->ops;
    return ops->pending.count > 0 && (ops->pending_bytes >= rules_of(own)->op_max_bytes ||
                                      wall_ms_at(own, service_now_us(own)) - ops->written_ms >=
                                          rules_of(own)->op_interval_us / US_PER_MS);
}

/*
 * The next look is an interval after this one began, and wants a whole interval since this batch
 * was made. So when the millisecond turns in between, a batch waits for two intervals:
 * TransactionalMessageServiceImpl.batchSendOpMessage
 */
static void write_batches(task *wake) {
    transaction_service *own = RMQ_OWNER(wake, transaction_service, ops.wake);
    int64_t now_us = service_now_us(own);
    if (own->host->conditions.write_stalls > 0 && is_batch_due(own)) {
        service_after(own, wake, PUT_RETRY_US, write_batches);
        return;
    }
    while (is_batch_due(own)) {
        own->ops.written_ms = wall_ms_at(own, now_us + GATHER_US);
        drop_written(&own->ops, write_from(own, 0, rules_of(own)->op_max_bytes));
    }
    int64_t into_ms_us = clock_wall_us(own->host->service.self->clock) % US_PER_MS;
    service_after(own, wake,
                  rules_of(own)->op_interval_us - into_ms_us +
                      random_below(&own->chance, US_PER_MS) + WAKE_US,
                  write_batches);
}

/* Its thread starts with the process, some seconds before the broker serves. */
void ops_start(transaction_service *own) {
    own->ops.written_ms = NEVER_US;
    if (own->host->settings->release.batches_ops) {
        service_after(own, &own->ops.wake,
                      random_below(&own->chance, rules_of(own)->op_interval_us), write_batches);
    }
}

void ops_note_decided(transaction_service *own, decided_half half) {
    op_writer *ops = &own->ops;
    *VECTOR_ADD(&ops->pending) = half;
    ops->pending_bytes += text_bytes(half);
    if (!own->host->settings->release.batches_ops) {
        write_each(&ops->wake);
        return;
    }
    if (ops->written_ms == NEVER_US) {
        ops->written_ms = wall_ms_at(own, service_now_us(own));
    }
    if (ops->pending_bytes > rules_of(own)->op_max_bytes) {
        write_batches(&ops->wake);
    }
}

/* A shutdown wakes the thread once more, and that writes only a batch that is due anyway. */
void ops_stop(transaction_service *own, bool is_orderly) {
    if (is_orderly && own->host->settings->release.batches_ops) {
        write_batches(&own->ops.wake);
    }
    task_stop(&own->ops.wake);
    own->ops.pending.count = 0;
    own->ops.pending_bytes = 0;
}
