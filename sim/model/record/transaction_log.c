/* The recorder's account of transactions: the local one, the half messages, and what is visible. */
#include "model/record/recorder_parts.h"

/* Where brokers are not seen, nobody says when a check-back can no longer come. */
enum { MAX_REMEMBERED = MAX_OPEN_REQUESTS / 2 };

static void remember(recorder *record, send_record *send) {
    send->holds++;
    rmq_list_append(&record->remembered, &send->transaction->link);
    if (record->remembered.count > MAX_REMEMBERED) {
        send_record *oldest =
            RMQ_OWNER(rmq_list_take(&record->remembered), transaction_record, link)->send;
        oldest->holds--;
        settle_if_done(record, oldest);
    }
}

void transaction_begin(recorder *record, send_record *send) {
    send->transaction = ledger_open_transaction(&record->book, send);
    if (!record->checks.sees_brokers) {
        remember(record, send);
    }
}

void recorder_local_changed(recorder *record, send_record *send, local_state state,
                            rmq_transaction_state said) {
    send->transaction->local = state;
    send->transaction->said = said;
    send->request->is_withdrawn = state == LOCAL_ROLLED_BACK;
    add_to_fingerprint(record, what_of(EVENT_LOCAL_CHANGED, (int32_t)(state << 2 | said)), 0,
                       send->number);
    if (record->listeners) {
        recorder_announce(record,
                          &(run_event){EVENT_LOCAL_CHANGED, .send = send, .broker = NO_INDEX});
    }
}

/* A database rolls back what a process that has died left open. */
void transaction_see_result(recorder *record, send_record *send) {
    if (send->transaction->local == LOCAL_RUNNING) {
        recorder_local_changed(record, send, LOCAL_ABORTED, RMQ_UNKNOW);
    }
    tally_walk walk = tallies_of(record, send);
    for (tally *sums; (sums = next_tally(record, &walk));) {
        local_state local = send->transaction->local;
        sums->transactions.committed += local == LOCAL_COMMITTED;
        sums->transactions.rolled_back += local == LOCAL_ROLLED_BACK || local == LOCAL_ABORTED;
        sums->transactions.not_run += local == LOCAL_NOT_RUN;
    }
}

void recorder_check_answered(recorder *record, instance_id who, const send_record *send,
                             rmq_transaction_state answer) {
    COUNT_IN(record, tallies_of(record, send), transactions.check_backs, 1);
    recorder_publish(record, &(run_event){EVENT_CHECK_ANSWERED, (int32_t)answer, .send = send,
                                          .producer = who.producer, .instance = who.instance,
                                          .broker = NO_INDEX});
}

static bool is_lost(const recorder *record, log_place place) {
    return record->claimed.coarsen && record->claimed.is_lost(record->claimed.context, place);
}

static size_t first_kept_copy(const recorder *record, const send_record *send) {
    size_t first = 0;
    while (first < send->places.count && is_lost(record, send->places.items[first])) {
        first++;
    }
    return first;
}

/* What is to blame if it has no copy in the end. */
static mishap_cause why_no_copy(const half_facts *facts, bool has_copy_now) {
    if (facts->commits > 0 && (has_copy_now || !facts->is_in_masters_log)) {
        return MISHAP_COPY_LOST;
    }
    if (facts->is_rolled_back) {
        return MISHAP_CHECK_ROLLED_BACK;
    }
    if (facts->is_discarded) {
        return 2 * facts->checks_without_producer > facts->checks ? MISHAP_NO_PRODUCER
                                                                  : MISHAP_NEVER_DECIDED;
    }
    if (!facts->is_in_masters_log) {
        return MISHAP_HALF_LOST;
    }
    return facts->is_still_to_check ? MISHAP_STILL_UNDECIDED : MISHAP_HALF_SKIPPED;
}

/* Of two half messages, one that may yet be committed says most. */
static void see_forgotten(recorder *record, size_t broker, send_record *send,
                          const half_facts *facts) {
    mishap_cause cause =
        why_no_copy(facts, send && first_kept_copy(record, send) < (size_t)send->copies_stored);
    if (facts->commits == 0 && (cause == MISHAP_HALF_SKIPPED || cause == MISHAP_STILL_UNDECIDED)) {
        COUNT_IN(record, tallies_of(record, send), transactions.undecided, 1);
    }
    if (send && cause >= send->transaction->absence.cause) {
        send->transaction->absence = (blame){cause, broker};
    }
}

static void count_step(recorder *record, const send_record *send, const half_note *note) {
    tally_walk walk = tallies_of(record, send);
    if (note->step == HALF_NO_PRODUCER) {
        COUNT_IN(record, walk, transactions.checks_without_producer, 1);
    } else if (note->facts && note->step == HALF_DISCARDED) {
        COUNT_IN(record, walk, transactions.discarded, !note->facts->is_discarded);
    } else if (note->step == HALF_CHECKED && !send) { /* no listener will tell of it */
        COUNT_IN(record, walk, transactions.check_backs, 1);
    }
}

static send_record *adopt(const recorder *record, const half_note *note) {
    send_record *send = ledger_find(&record->book, note->unique_key);
    if (send) {
        send->frames_pending--;
        send->holds++;
        send->transaction->halves_stored++;
    }
    return note->facts->owner = send;
}

void recorder_half_noted(recorder *record, size_t broker, const half_note *note) {
    send_record *send = note->step == HALF_STORED ? adopt(record, note)
                        : note->facts             ? note->facts->owner
                                                  : ledger_find(&record->book, note->unique_key);
    if (note->facts && note->step == HALF_FORGOTTEN) {
        see_forgotten(record, broker, send, note->facts);
        if (send) {
            send->holds--;
            settle_if_done(record, send);
        }
        return;
    }
    count_step(record, send, note);
    add_to_fingerprint(record, what_of(EVENT_HALF_NOTED, (int32_t)note->step), broker,
                       send ? send->number : 0);
    if (record->listeners) {
        recorder_announce(record, &(run_event){EVENT_HALF_NOTED, .send = send, .half = note,
                                               .broker = broker, .rank = note->rank});
    }
}

void transaction_see_copy(recorder *record, send_record *send, const copy_record *copy) {
    transaction_record *own = send->transaction;
    mishap_cause cause =
        copy->half->repeat_cause ? copy->half->repeat_cause : MISHAP_CHECKED_BEFORE_END;
    own->repeat = (blame){copy->half->commits == 0 ? MISHAP_SECOND_HALF : cause, copy->broker};
    *VECTOR_ADD(&own->visible_us) = record->clock->now_us;
}

/* A copy that is lost only after its half messages are forgotten has been visible, and is timed. */
static void count_wait(recorder *record, const send_record *send) {
    const transaction_record *own = send->transaction;
    size_t first = first_kept_copy(record, send);
    tally_walk walk = tallies_of(record, send);
    for (tally *sums; first < own->visible_us.count && (sums = next_tally(record, &walk));) {
        histogram_add(&sums->visible_after, own->visible_us.items[first] - send->start_us);
    }
}

void transaction_settle(recorder *record, const send_record *send) {
    const transaction_record *own = send->transaction;
    claim made = claim_of_send(record, send);
    made.is_wanted = own->local == LOCAL_COMMITTED;
    made.told = made.is_wanted || send->exception ? made.told : TOLD_UNWANTED;
    made.absence = own->absence;
    made.repeat = own->repeat;
    if (made.is_wanted && own->halves_stored == 0) { /* an old client can take another's reply */
        made.absence =
            (blame){MISHAP_HALF_LOST, send->attempts.items[send->attempts.count - 1].broker};
    }
    count_wait(record, send);
    if (send->places.count > 0) {
        claims_add(&record->claimed, made, send->places.items, send->places.count);
    } else if (record->checks.sees_brokers) {
        claim_count_unplaced(record->result, &made, send->copies_stored);
    }
}
