/* The recorder's account of what the clients decide. */
#include "model/record/recorder_parts.h"

/* What a decision adds to its send's record, to the counts and to the checks. */
typedef void decision_note(recorder *record, const instance_id *who, const rmq_event *decision,
                           size_t broker);

__attribute__((noinline)) static void announce_decision(recorder *record, const instance_id *who,
                                                        const rmq_event *decision, size_t broker) {
    recorder_announce(record, &(run_event){.kind = EVENT_DECISION,
                                           .send = decision->send,
                                           .decision = decision,
                                           .producer = who->producer,
                                           .instance = who->instance,
                                           .broker = broker});
}

static void note_plainly(recorder *record, const instance_id *who, const rmq_event *decision,
                         size_t broker) {
    if (record->listeners) {
        announce_decision(record, who, decision, broker);
    }
}

static void note_attempt(recorder *record, const instance_id *who, const rmq_event *decision,
                         size_t broker) {
    send_record *send = decision->send;
    *VECTOR_ADD(&send->attempts) = (attempt_record){broker, decision->queue_id};
    for (send_record *rider = send->next_rider; rider; rider = rider->next_rider) {
        *VECTOR_ADD(&rider->attempts) = (attempt_record){broker, decision->queue_id};
    }
    invariants_check_attempt(&record->checks, send, record->clock->now_us);
    tally_walk walk = tallies_of(record, send);
    for (tally *sums; (sums = next_tally(record, &walk));) {
        tally_count_attempt(sums, broker);
    }
    if (has_audience(record)) {
        announce_decision(record, who, decision, broker);
    }
}

static void note_written(recorder *record, const instance_id *who, const rmq_event *decision,
                         size_t broker) {
    send_record *send = decision->send;
    const char *ids = decision->message_id;
    size_t first_size =
        send->request->workload->batch || send->next_rider ? strcspn(ids, ",") : strlen(ids);
    ledger_index(&record->book, send, (rmq_span){ids, first_size});
    send->frames_pending++;
    note_plainly(record, who, decision, broker);
}

static void note_attempt_end(recorder *record, const instance_id *who, const rmq_event *decision,
                             size_t broker) {
    if (decision->error) {
        tally_walk walk = tallies_of(record, decision->send);
        for (tally *sums; (sums = next_tally(record, &walk));) {
            tally_count_failed_attempt(sums, broker);
        }
    }
    note_plainly(record, who, decision, broker);
}

static void note_release(recorder *record, const instance_id *who, const rmq_event *decision,
                         size_t broker) {
    (void)who;
    (void)broker;
    send_record *send = decision->send;
    send->is_released = true;
    settle_if_done(record, send);
}

/* The members come in turn, so each joins behind the one before. */
static void note_batch(recorder *record, const instance_id *who, const rmq_event *decision,
                       size_t broker) {
    send_record *member = decision->send;
    if (member != decision->carrier) {
        member->carrier = decision->carrier;
        member->holds++;
        record->last_member->next_rider = member;
    }
    record->last_member = member;
    note_plainly(record, who, decision, broker);
}

void recorder_decision_made(recorder *record, const instance_id *who, const rmq_event *decision,
                            size_t broker) {
    static decision_note *const NOTES[] = {[RMQ_EVENT_ATTEMPT_STARTED] = note_attempt,
                                           [RMQ_EVENT_REQUEST_WRITTEN] = note_written,
                                           [RMQ_EVENT_ATTEMPT_ENDED] = note_attempt_end,
                                           [RMQ_EVENT_SEND_RELEASED] = note_release,
                                           [RMQ_EVENT_BATCH_LEFT] = note_batch};
    add_to_fingerprint(record,
                       (uint32_t)decision->queue_id << 16 | decision->reason << 6 | decision->kind,
                       broker, decision->timeout_ms + decision->until_ms);
    if (decision->kind < RMQ_COUNT(NOTES) && NOTES[decision->kind]) {
        NOTES[decision->kind](record, who, decision, broker);
    } else {
        note_plainly(record, who, decision, broker);
    }
}
