/* One call of the producer, as a workload makes it, and what its caller is told. */
#include "base/java.h"
#include "model/app/driver.h"
#include "support/duration.h"

static driver *driver_of(const send_record *send) {
    return ((const sender *)send->sender)->owner;
}

/* The hash is that of SelectMessageQueueByHash, with the key as its argument. */
static int64_t select_queue(void *context, const rmq_queue *queues, size_t count,
                            const rmq_message *message) {
    (void)queues;
    (void)message;
    const send_record *send = context;
    const workload_spec *workload = send->workload;
    if (count == 0) {
        return -1;
    }
    if (workload->selector == SELECT_RANDOM) {
        return random_below(&driver_of(send)->queue_choices, (int64_t)count);
    }
    if (workload->selector == SELECT_MODULO) {
        return (int64_t)(send->key_index % count);
    }
    return llabs(rmq_java_hash_code(rmq_span_of(workload->keys.items[send->key_index])) %
                 (int64_t)count);
}

static void note_place(send_record *send, const scenario *plan, const rmq_queue *queue) {
    attempt_record last = send->attempts.count ? send->attempts.items[send->attempts.count - 1]
                                               : (attempt_record){NO_INDEX};
    bool is_last = !queue->broker || (last.broker != NO_INDEX && send->attempts.count == 1);
    send->broker = is_last ? last.broker : scenario_find(plan, NODE_BROKER, queue->broker);
    send->queue_id = queue->broker ? queue->id : last.queue_id;
    if (send->workload->selector && send->workload->keys.count > 0 && send->broker != NO_INDEX) {
        send->has_moved_key =
            message_set_place_key(driver_of(send)->messages, send->key_index, send->broker);
    }
}

static void on_result(void *context, const rmq_result *result) {
    send_record *send = context;
    recorder *record = driver_of(send)->host->view.record;
    send->exception = result->error.exception;
    send->cause = result->error.cause;
    send->code = result->error.code;
    if (!send->exception) {
        send->status = result->status;
        note_place(send, record->plan, &result->queue);
    }
    recorder_send_ended(record, send, result->error.text);
}

static size_t key_index_of(const workload_spec *workload, int64_t message_number) {
    return workload->keys.count ? (size_t)message_number % workload->keys.count : 0;
}

static send_record *open_record(sender *caller, int64_t arrival_us) {
    driver *work = caller->owner;
    const client_view *view = &work->host->view;
    send_record *send = recorder_open_send(view->record);
    send->producer = view->who.producer;
    send->instance = view->who.instance;
    send->workload = work->messages->workload;
    send->key_index = key_index_of(send->workload, work->started_count);
    send->start_us = arrival_us;
    send->waited_us = caller->called_us - arrival_us;
    send->sender = caller;
    recorder_send_started(view->record, send);
    return send;
}

static void fill_batch(driver *work, int64_t batch_number) {
    const workload_spec *workload = work->messages->workload;
    VECTOR_EXTEND(&work->batch, (size_t)workload->batch);
    for (int64_t i = 0; i < workload->batch; i++) {
        work->batch.items[i] = message_set_get(
            work->messages, key_index_of(workload, batch_number * workload->batch + i));
    }
}

void send_call(sender *caller, int64_t arrival_us, void (*on_return)(void *send)) {
    driver *work = caller->owner;
    client_host *host = work->host;
    const workload_spec *workload = work->messages->workload;
    caller->is_in_call = true;
    caller->called_us = process_now_us(host->self);
    send_record *send = open_record(caller, arrival_us);
    rmq_send_options options = {.mode = (rmq_send_mode)workload->mode,
                                .timeout_ms = workload->timeout_us / US_PER_MS,
                                .queue = workload->queue.broker ? &workload->queue : NULL,
                                .selector = workload->selector ? select_queue : NULL,
                                .context = send,
                                .on_result = on_result,
                                .on_return = on_return};
    int64_t number = work->started_count++;
    /* The loader has refused what the core would; if one got past, the send would never end. */
    if (workload->batch) {
        fill_batch(work, number);
        rmq_producer_send_batch(host->producer, caller->thread, client_host_wall_us(host),
                                work->batch.items, work->batch.count, &options);
    } else {
        rmq_producer_send(host->producer, caller->thread, client_host_wall_us(host),
                          message_set_get(work->messages, send->key_index), &options);
    }
    client_host_watch_deadline(host);
}
