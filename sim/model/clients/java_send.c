/* One call of the producer core, and what its caller is told. */
#include "base/prefetch.h"
#include "model/clients/java_client.h"
#include "rmq/transaction.h"
#include "support/duration.h"

static int64_t select_queue(void *context, const rmq_queue *queues, size_t count,
                            const rmq_message *message) {
    (void)queues;
    (void)message;
    const send_record *send = context;
    return count > 0 ? send->caller->select_queue(send, count) : -1;
}

static void note_place(send_record *send, const scenario *plan, const rmq_queue *queue) {
    attempt_record last = send->attempts.count ? send->attempts.items[send->attempts.count - 1]
                                               : (attempt_record){NO_INDEX};
    bool is_last = !queue->broker || (last.broker != NO_INDEX && send->attempts.count == 1);
    send->broker = is_last ? last.broker : scenario_find(plan, NODE_BROKER, queue->broker);
    send->queue_id = queue->broker ? queue->id : last.queue_id;
}

static void on_result(void *context, const rmq_result *result) {
    send_record *send = context;
    recorder *record = send->caller->owner->view.record;
    send->exception = result->error.exception;
    send->cause = result->error.cause;
    send->code = result->error.code;
    if (!send->exception) {
        send->status = result->status;
        note_place(send, record->plan, &result->queue);
    }
    if (send->message && send->result_count == 0) {
        message_pool_give_back(
            &send->caller->owner->commons->messages[send->request->workload->number],
            send->message);
    }
    recorder_send_ended(record, send, result->error.text);
    if (send->caller->on_result && send->result_count == 1) {
        send->caller->on_result(send);
    }
}

static void on_return(void *context) {
    const send_record *send = context;
    send->caller->on_return(send);
}

void client_add_caller(client *own, caller *joining) {
    joining->owner = own;
    joining->thread = must_have(rmq_thread_create(own->runtime));
}

void client_prefetch(const client *own, const caller *from, unsigned step) {
    if (step == 0 || !own->producer) {
        rmq_prefetch(own, offsetof(client, chance));
        return;
    }
    const connection *link = rmq_producer_prefetch(own->producer, from->thread, step - 1);
    if (link && own->self->sockets->prefetch) {
        own->self->sockets->prefetch(link);
    }
}

/* The loader has refused what the core would; if one got past, the send would never end. */
void client_send(caller *from, send_record *send) {
    client *own = from->owner;
    const workload_spec *workload = send->request->workload;
    message_pool *messages = &own->commons->messages[workload->number];
    rmq_send_options options = {.mode = (rmq_send_mode)workload->mode,
                                .timeout_ms = workload->timeout_us / US_PER_MS,
                                .queue = workload->queue.broker ? &workload->queue : NULL,
                                .selector = workload->selector ? select_queue : NULL,
                                .context = send,
                                .on_result = on_result,
                                .on_return = on_return};
    send->caller = from;
    if (workload->batch) {
        rmq_producer_send_batch(own->producer, from->thread, client_wall_us(own),
                                message_pool_batch(messages, send->request->key_index),
                                (size_t)workload->batch, &options);
    } else {
        send->message = message_pool_take(messages, send->request->key_index);
        (send->transaction ? rmq_producer_send_in_transaction : rmq_producer_send)(
            own->producer, from->thread, client_wall_us(own), send->message, &options);
    }
    client_watch_deadline(own);
}

static void execute(void *context, rmq_listener_call *call, const rmq_half_message *message,
                    void *send) {
    (void)message;
    client_listener *listening = context;
    listening->execute(listening, call, send);
}

static void check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    client_listener *listening = context;
    listening->check(listening, call, rmq_span_of(message->message_id));
}

void client_listen_for_transactions(client *own) {
    rmq_producer_set_transaction_listener(
        own->producer, &(rmq_transaction_listener){own->listening, execute, check});
}

void client_answer(client *own, void *call, rmq_transaction_state state) {
    rmq_transaction_answer(call, client_wall_us(own), state);
    client_watch_deadline(own);
}

void client_interrupt(const caller *target) {
    rmq_thread_interrupt(target->thread, client_wall_us(target->owner));
    client_watch_deadline(target->owner);
}
