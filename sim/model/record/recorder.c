#include "model/record/recorder_parts.h"

void recorder_init(recorder *record, const scenario *plan, int64_t seed, const sim_clock *clock,
                   run_listener *listeners) {
    outcome *result = outcome_create(plan, seed);
    *record = (recorder){plan,
                         clock,
                         result,
                         listeners,
                         .watcher = {result},
                         .checks = {result, .sees_brokers = true}};
    downtime_init(&record->downtime, result);
}

__attribute__((noinline)) void recorder_announce(recorder *record, run_event *event) {
    event->at_us = record->clock->now_us;
    event->epoch_us = record->clock->epoch_us;
    const request_record *request = event->send ? event->send->request : event->request;
    if (request && event->kind != EVENT_CHECK_ANSWERED) {
        event->producer = request->from.producer;
        event->instance = request->from.instance;
    }
    fault_watcher_see(&record->watcher, event);
    for (run_listener *each = record->listeners; each; each = each->next) {
        each->on_event(each, event);
    }
}

void recorder_publish(recorder *record, run_event *event) {
    int64_t whose =
        event->send ? event->send->number : event->instance + (int64_t)event->fault + event->rank;
    add_to_fingerprint(record, what_of(event->kind, 0), event->broker,
                       whose + event->until_us + event->code * (INT64_C(1) << 36));
    recorder_announce(record, event);
}

void recorder_arrival_missed(recorder *record, instance_id who, const workload_spec *workload,
                             int64_t arrival_us) {
    COUNT_IN(record, tallies_from(record, workload, arrival_us), counts.not_started, 1);
    recorder_publish(record, &(run_event){.kind = EVENT_ARRIVAL_MISSED,
                                          .producer = who.producer,
                                          .instance = who.instance,
                                          .broker = NO_INDEX,
                                          .since_us = arrival_us,
                                          .text = workload->topic});
}

void recorder_isolation_ended(recorder *record, instance_id who, size_t broker, time_window spell) {
    const scenario *plan = record->plan;
    for (size_t i = 0; i < plan->windows.count; i++) {
        const time_window *window = &plan->windows.items[i];
        time_window span = {later_us(spell.from_us, window->from_us),
                            earlier_us(earlier_us(spell.to_us, window->to_us), plan->duration_us)};
        if (span.to_us > span.from_us) {
            broker_counts *counts =
                &outcome_tally(record->result, i, who.producer)->brokers[broker].counts;
            counts->isolated_us += span.to_us - span.from_us;
            counts->isolated_while_healthy_us +=
                span.to_us - span.from_us - fault_watcher_sick_us(&record->watcher, broker, span);
        }
    }
    recorder_publish(record, &(run_event){.kind = EVENT_ISOLATION_ENDED,
                                          .producer = who.producer,
                                          .instance = who.instance,
                                          .broker = broker,
                                          .since_us = spell.from_us,
                                          .until_us = spell.to_us});
}

send_record *recorder_send_started(recorder *record, request_record *request, int64_t wanted_us) {
    send_record *send = ledger_open(&record->book, request);
    send->start_us = wanted_us;
    send->waited_us = record->clock->now_us - wanted_us;
    request->holds++;
    record->unfinished_sends++;
    if (request->workload->is_transaction) {
        transaction_begin(record, send);
    }
    add_to_fingerprint(record, (uint32_t)request->from.instance, request->from.producer, wanted_us);
    if (record->listeners) {
        recorder_announce(record,
                          &(run_event){EVENT_SEND_STARTED, .send = send, .broker = NO_INDEX});
    }
    return send;
}

static told_kind told_of(const send_record *send) {
    if (send->exception || send->status == RMQ_SENT) {
        return send->exception ? TOLD_FAILURE : TOLD_NOTHING;
    }
    return send->status == RMQ_SEND_OK ? TOLD_SEND_OK : TOLD_STORED;
}

claim claim_of_send(const recorder *record, const send_record *send) {
    const workload_spec *workload = send->request->workload;
    return (claim){
        workload,
        windows_of(record, tallies_of(record, send)),
        told_of(send),
        .messages = later_us(workload->batch, 1),
        .example = {send->number, send->start_us, send->request->from.producer, workload->mode},
        .first_start_us = send->start_us,
        .last_start_us = send->start_us};
}

static void count_fate(recorder *record, const send_record *send) {
    if (send->transaction) {
        transaction_settle(record, send);
    } else if (send->places.count > 0) {
        claims_add(&record->claimed, claim_of_send(record, send), send->places.items,
                   send->places.count);
    } else if (!send->exception == !send->copies_stored) {
        claim made = claim_of_send(record, send);
        claim_count_unplaced(record->result, &made, send->copies_stored);
    }
}

void recorder_release_request(recorder *record, request_record *request) {
    if (--request->holds > 0) {
        return;
    }
    if (request->workload->is_managed) {
        request_settle(record, request);
    }
    ledger_close_request(&record->book, request);
}

static void release_riders(recorder *record, send_record *rider) {
    for (send_record *next; rider; rider = next) {
        next = rider->next_rider;
        rider->carrier = rider->next_rider = NULL;
        rider->holds--;
        settle_if_done(record, rider);
    }
}

/* It follows from the other events, so it is not in the fingerprint. */
static void settle(recorder *record, send_record *send) {
    invariants_check_settlement(&record->checks, send, record->clock->now_us);
    count_fate(record, send);
    if (record->listeners) {
        recorder_announce(record,
                          &(run_event){EVENT_SEND_SETTLED, .send = send, .broker = send->broker});
    }
    recorder_release_request(record, send->request);
    if (send->next_rider && !send->carrier) {
        release_riders(record, send->next_rider);
    }
    ledger_close(&record->book, send);
}

void settle_if_done(recorder *record, send_record *send) {
    if (send && send->is_released && send->holds == 0 &&
        (send->frames_pending <= 0 || !record->checks.sees_brokers)) {
        settle(record, send);
    }
}

void recorder_send_ended(recorder *record, send_record *send, const char *error_text) {
    record->unfinished_sends -= ++send->result_count == 1;
    send->end_us = record->last_result_us = record->clock->now_us;
    uint32_t told =
        ((uint32_t)send->code & 0xFFFF) << 8 | (uint32_t)send->exception << 4 | send->status;
    add_to_fingerprint(record, what_of(EVENT_SEND_ENDED, 0), send->broker,
                       send->number ^ (int64_t)told << 36);
    if (send->transaction) {
        transaction_see_result(record, send);
    }
    invariants_check_result(&record->checks, send, send->end_us);
    bool has_moved_key = key_watcher_see(&record->keys, send);
    tally_walk walk = tallies_of(record, send);
    for (tally *sums; (sums = next_tally(record, &walk));) {
        tally_count_result(sums, send, has_moved_key);
        if (send->exception) {
            downtime_see_failure(&record->downtime, send, walk.window - 1);
        }
    }
    if (send_is_ok(send)) {
        downtime_see_success(&record->downtime, send);
    }
    if (has_audience(record)) {
        recorder_announce(record, &(run_event){EVENT_SEND_ENDED, .send = send,
                                               .broker = send->broker, .text = error_text});
    }
}

/* The frame is no longer on its way. NULL for one of some other producer. */
static send_record *resolve(const recorder *record, rmq_span unique_key) {
    send_record *send = ledger_find(&record->book, unique_key);
    if (send) {
        send->frames_pending--;
    }
    return send;
}

/* Nobody knows what some other producer was told, so its message counts as acknowledged. */
static void follow_copy(recorder *record, send_record *send, const copy_record *copy) {
    if (send) {
        *VECTOR_ADD(&send->places) = copy->place;
    } else {
        claims_add(&record->claimed,
                   (claim){NULL, windows_of(record, tallies_of(record, NULL)), TOLD_STORED,
                           .messages = copy->messages},
                   &copy->place, 1);
    }
}

static inline void count_copy(recorder *record, send_record *send, const copy_record *copy) {
    bool is_out_of_order = send && key_watcher_see_copy(&record->keys, send, copy);
    if (send) {
        send->copies_stored++;
    }
    if (send && send->request->workload->is_managed) {
        request_see_copy(record, send->request, copy);
    }
    if (record->claimed.coarsen) {
        follow_copy(record, send, copy);
    }
    add_to_fingerprint(record, what_of(EVENT_STORED, copy->queue_id), copy->broker,
                       send ? send->number : 0);
    tally_walk walk = tallies_of(record, send);
    for (tally *sums; (sums = next_tally(record, &walk));) {
        tally_count_stored(sums, copy, send && send->copies_stored > 1);
        sums->counts.out_of_order += is_out_of_order ? copy->messages : 0;
    }
    if (record->listeners) {
        recorder_announce(record, &(run_event){EVENT_STORED, .send = send, .copy = copy,
                                               .broker = copy->broker, .rank = copy->rank});
    }
}

__attribute__((noinline)) static void count_each_member(recorder *record, send_record *carrier,
                                                        copy_record copy) {
    copy.messages = 1;
    for (send_record *each = carrier; each; each = each->next_rider) {
        count_copy(record, each, &copy);
    }
}

void recorder_copy_stored(recorder *record, const copy_record *copy) {
    send_record *send = copy->half ? copy->half->owner : resolve(record, copy->unique_key);
    if (send && copy->half) {
        transaction_see_copy(record, send, copy);
    }
    if (send && send->next_rider) {
        count_each_member(record, send, *copy);
    } else {
        count_copy(record, send, copy);
    }
    settle_if_done(record, send);
}

void recorder_frame_refused(recorder *record, rmq_span unique_key, size_t broker, int32_t code,
                            const char *remark) {
    send_record *send = resolve(record, unique_key);
    tally_walk walk = tallies_of(record, send);
    for (tally *sums; (sums = next_tally(record, &walk));) {
        tally_count_refusal(sums, code);
    }
    recorder_publish(
        record, &(run_event){EVENT_REFUSED, code, .send = send, .broker = broker, .text = remark});
    settle_if_done(record, send);
}

void recorder_frame_discarded(recorder *record, rmq_span unique_key) {
    settle_if_done(record, resolve(record, unique_key));
}

static void announce_losses(recorder *record) {
    VECTOR_EACH (const loss_outcome, loss, &record->result->losses) {
        if (loss->lost > 0) {
            recorder_announce(record, &(run_event){EVENT_LOST, (int32_t)loss->cause,
                                                   .broker = loss->broker, .rank = loss->rank,
                                                   .count = loss->lost, .since_us = loss->at_us});
        }
    }
}

outcome *recorder_finish(recorder *record) {
    outbox_levels_finish(record);
    while (record->book.open.first) {
        send_record *oldest = RMQ_OWNER(record->book.open.first, send_record, link);
        settle(record, oldest->carrier ? oldest->carrier : oldest);
    }
    claims_settle(&record->claimed, &record->checks);
    announce_losses(record);
    downtime_finish(&record->downtime,
                    earlier_us(record->plan->duration_us, record->clock->now_us));
    ledger_free(&record->book);
    key_watcher_free(&record->keys);
    fault_watcher_free(&record->watcher);
    outcome_sum_up(record->result);
    record->result->fingerprint = hash_mix(record->fingerprint);
    return record->result;
}
