/* Writing to the half and op queues, and when a record can be read back. */
#include "model/servers/replication/replica_parts.h"
#include "model/servers/transactions/transaction_parts.h"
#include "wire/payload.h"

/* REAL_TOPIC, REAL_QID and the system topic's name, about */
enum { HALF_EXTRA_BYTES = 50 };

bool half_is_sent_by(const send_request *request) {
    return !request->is_batch &&
           rmq_span_equals(RMQ_SPAN("true"),
                           rmq_properties_get(request->header.values[RMQ_SEND_PROPERTIES],
                                              RMQ_SPAN("TRAN_MSG")));
}

static bool is_full(const half_store *store) {
    return store->max_bytes && store->heap.used_bytes > store->max_bytes;
}

verdict half_check_room(const broker *node) {
    half_store *store = node->transactions->store;
    if (is_full(store)) {
        half_store_trim(store, broker_now_us(node));
    }
    return is_full(store) ? (verdict){RMQ_REPLY_SERVICE_NOT_AVAILABLE,
                                      "rmqsim has no room for further undecided half messages"}
                          : (verdict){0};
}

static half_entry *add_entry(transaction_service *own, half_entry entry) {
    entry.op.stored_us = NEVER_US;
    entry.outlives_op =
        entry.message->immunity_ms != NO_IMMUNITY || entry.check_times >= rules_of(own)->check_max;
    entry.born_ms = entry.message->born_ms;
    half_entry *added = VECTOR_ADD(&own->store->halves);
    *added = entry;
    return added;
}

void half_enqueue(send_request *request) {
    transaction_service *own = request->at->transactions;
    half_store_tidy(own->store, request->stored_us);
    half_message *message = half_message_create(&own->store->heap, request);
    request->queue_offset = own->ends.half++;
    message->facts.first = own->host->copy ? request->place : (log_place){own->store->number};
    add_entry(own, (half_entry){{request->queue_offset, message->facts.first, request->stored_us},
                                request->commit_log_offset,
                                message,
                                .awaits_end = true});
    service_note(own, HALF_STORED, message);
}

queue_place queue_write(transaction_service *own, int64_t *end, int64_t bytes) {
    replica *copy = own->host->copy;
    queue_place record = {(*end)++, {own->store->number}, service_now_us(own)};
    own->host->store->commit_log_bytes += bytes;
    if (copy) {
        record.place = replica_append(copy, bytes);
    }
    if (copy && copy->ledger) {
        dledger_push(copy);
    }
    return record;
}

half_entry *half_write_again(transaction_service *own, half_message *message, int64_t check_times) {
    int64_t log_offset = own->host->store->commit_log_bytes;
    int64_t bytes =
        HALF_EXTRA_BYTES + store_record_bytes(message->topic, message->body,
                                              message->header.values[RMQ_SEND_PROPERTIES]);
    message->holds++;
    return add_entry(own, (half_entry){queue_write(own, &own->ends.half, bytes), log_offset,
                                       message, .check_times = check_times});
}

/* Where masters are elected, only what is confirmed reaches a queue: CommitLog.getConfirmOffset */
static int64_t confirmed_offset(const replica *copy) {
    if (copy->ledger) {
        return dledger_quorum_offset(copy);
    }
    bool waits_for_set = copy->control && copy->set.members & ~replica_bit(copy->rank);
    return waits_for_set ? copy->set.confirmed : copy->log->committed;
}

bool queue_has_confirmed(const transaction_service *own, const queue_place *record) {
    return !own->host->copy || record->place.offset <= confirmed_offset(own->host->copy);
}

bool queue_can_read(const transaction_service *own, const queue_place *record) {
    return record->stored_us <= service_now_us(own) - DISPATCH_US &&
           queue_has_confirmed(own, record);
}
