/* A producer's verdict on a half message: EndTransactionProcessor. It never asks for an earlier
 * one. */
#include "model/servers/transactions/transaction_parts.h"

void end_read(send_request *request, const rmq_frame *frame) {
    request->end = (end_header){
        number_or(rmq_frame_get(frame, RMQ_SPAN("commitOrRollback")), 0),
        number_or(rmq_frame_get(frame, RMQ_SPAN("commitLogOffset")), -1),
        number_or(rmq_frame_get(frame, RMQ_SPAN("tranStateTableOffset")), -1),
        rmq_span_equals(RMQ_SPAN("true"), rmq_frame_get(frame, RMQ_SPAN("fromTransactionCheck"))),
        rmq_frame_get(frame, RMQ_SPAN("msgId"))};
}

static half_entry *half_of(const send_request *request) {
    const transaction_service *own = request->at->transactions;
    half_entry *half = half_store_find(own->store, own->rank, request->end.log_offset);
    return half && half->at.offset == request->end.queue_offset ? half : NULL;
}

static void note(const send_request *request, half_step step, half_message *message,
                 const char *remark) {
    const transaction_service *own = request->at->transactions;
    own->store->observe(own->store->context,
                        &(half_note){step, own->rank, message ? &message->facts : NULL,
                                     message ? message->unique_key : request->end.unique_key,
                                     request->end.answers_check, remark});
}

/* EndTransactionProcessor.rejectCommitOrRollback */
static bool is_too_late(const send_request *request, const half_message *message) {
    const transaction_service *own = request->at->transactions;
    return message->immunity_ms != NO_IMMUNITY && !request->end.answers_check &&
           request->at->settings->release.refuses_late_verdict &&
           wall_ms_at(own, service_now_us(own)) - message->born_ms >
               later_us(message->immunity_ms, rules_of(own)->timeout_us / US_PER_MS);
}

static void note_decided(const send_request *request) {
    ops_note_decided(request->at->transactions,
                     (decided_half){request->end.log_offset, request->end.queue_offset});
}

/* With the half message's own WAIT, so it waits for the flush and the slaves as that did. */
static void become_send(send_request *request, half_message *message) {
    message->holds++;
    request->half = message;
    request->header = message->header;
    request->body = message->body;
    request->is_batch = false;
    request->topic = message->topic;
    request->queue_id = message->queue_id;
    request->message_count = 1;
}

verdict end_decide(send_request *request) {
    half_entry *half = half_of(request);
    int64_t wanted = request->end.sys_flag;
    if (request->at->id != RMQ_MASTER_ID) {
        return (verdict){RMQ_REPLY_SLAVE_NOT_AVAILABLE, "it is not the master"};
    }
    if (wanted != RMQ_SYS_TRANSACTION_COMMIT && wanted != RMQ_SYS_TRANSACTION_ROLLBACK) {
        note(request, HALF_LEFT_OPEN, half ? half->message : NULL, NULL);
    } else if (!half) {
        return (verdict){RMQ_REPLY_SYSTEM_ERROR, "its log has no such half message"};
    } else if (is_too_late(request, half->message)) {
        return (verdict){RMQ_REPLY_SYSTEM_ERROR, "it came after the message's immunity time"};
    } else if (wanted == RMQ_SYS_TRANSACTION_COMMIT) {
        half->was_decided = true;
        become_send(request, half->message);
    } else {
        half->was_decided = half->message->facts.is_rolled_back = true;
        note(request, HALF_ROLLED_BACK, half->message, NULL);
        note_decided(request);
    }
    return (verdict){0};
}

/* A commit that the store answers with an error gets no op, although its copy may stay. */
void end_finish(send_request *request) {
    if (code_means_stored(request->code)) {
        note_decided(request);
    }
}

void end_forget(send_request *request, const char *remark) {
    half_entry *half = half_of(request);
    if (remark) {
        note(request, HALF_END_REFUSED, half ? half->message : NULL, remark);
    }
    if (half) {
        half->awaits_end = false;
    }
    if (request->half) {
        half_store_release(request->at->transactions->store, request->half);
    }
}
