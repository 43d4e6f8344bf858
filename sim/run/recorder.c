#include "run/recorder.h"

void recorder_init(recorder *record, const scenario *plan, int64_t seed, const sim_clock *clock,
                   run_listener *listeners) {
    outcome *result = outcome_create(plan, seed);
    *record = (recorder){plan,
                         clock,
                         result,
                         listeners,
                         .watcher = {result},
                         .checks = {result, .sees_brokers = true}};
}

static uint64_t fold(uint64_t hash, int64_t value) {
    return (hash << 23 | hash >> 41) * 0x9E3779B97F4A7C15U + (uint64_t)value;
}

static uint64_t fingerprint_of(const run_event *event) {
    const rmq_event *decision = event->decision;
    uint64_t hash = fold(event->kind, event->at_us);
    hash = fold(hash, event->send ? event->send->number : event->instance + (int64_t)event->fault);
    hash = fold(hash, event->broker == NO_INDEX ? -1 : (int64_t)event->broker);
    if (decision) {
        hash =
            fold(hash, decision->kind + 64 * (decision->reason + 64 * (int64_t)decision->queue_id));
        hash = fold(hash, decision->timeout_ms + decision->until_ms);
        return fold(hash, decision->error ? decision->error->exception : decision->status + 64);
    }
    if (event->kind == EVENT_SEND_ENDED) {
        return fold(fold(hash, event->send->exception + 64 * event->send->status),
                    event->send->code);
    }
    return fold(hash, event->code + event->queue_id + event->until_us);
}

static void count_isolation(const recorder *record, const run_event *event) {
    const scenario *plan = record->plan;
    for (size_t i = 0; i < plan->windows.count; i++) {
        const time_window *window = &plan->windows.items[i];
        time_window span = {
            later_us(event->since_us, window->from_us),
            earlier_us(earlier_us(event->until_us, window->to_us), plan->duration_us)};
        if (span.to_us > span.from_us) {
            broker_counts *counts =
                &outcome_tally(record->result, i, event->producer)->brokers[event->broker].counts;
            counts->isolated_us += span.to_us - span.from_us;
            counts->isolated_while_healthy_us +=
                span.to_us - span.from_us -
                fault_watcher_sick_us(&record->watcher, event->broker, span);
        }
    }
}

static void count_in_windows(const recorder *record, const run_event *event) {
    const scenario *plan = record->plan;
    bool is_missed = event->kind == EVENT_ARRIVAL_MISSED;
    int64_t start_us = event->send ? event->send->start_us
                       : is_missed ? event->since_us
                                   : event->at_us;
    size_t producer = event->send || is_missed ? event->producer : ALL_PRODUCERS;
    for (size_t i = 0; i < plan->windows.count; i++) {
        if (start_us >= plan->windows.items[i].from_us && start_us < plan->windows.items[i].to_us) {
            tally_count(outcome_tally(record->result, i, producer), event);
        }
    }
}

void recorder_publish(recorder *record, run_event *event) {
    event->at_us = record->clock->now_us;
    event->epoch_us = record->clock->epoch_us;
    if (event->send) {
        event->producer = event->send->producer;
        event->instance = event->send->instance;
    }
    record->result->fingerprint = hash_mix(record->result->fingerprint ^ fingerprint_of(event));
    invariants_see(&record->checks, event);
    fault_watcher_see(&record->watcher, event);
    if (event->kind == EVENT_ISOLATION_ENDED) {
        count_isolation(record, event);
    } else {
        count_in_windows(record, event);
    }
    for (run_listener *each = record->listeners; each; each = each->next) {
        each->on_event(each, event);
    }
}

static void publish_send(recorder *record, run_event_kind kind, const send_record *send,
                         const char *text) {
    recorder_publish(
        record, &(run_event){.kind = kind, .send = send, .broker = send->broker, .text = text});
}

static void settle(recorder *record, send_record *send) {
    publish_send(record, EVENT_SEND_SETTLED, send, NULL);
    ledger_close(&record->book, send);
}

static void settle_if_done(recorder *record, send_record *send) {
    if (send->is_released && (send->copies_pending <= 0 || !record->checks.sees_brokers)) {
        settle(record, send);
    }
}

send_record *recorder_open_send(recorder *record) {
    record->unfinished_sends++;
    return ledger_open(&record->book);
}

void recorder_send_started(recorder *record, send_record *send) {
    publish_send(record, EVENT_SEND_STARTED, send, NULL);
}

void recorder_decision(recorder *record, run_event *event) {
    const rmq_event *decision = event->decision;
    send_record *send = decision->send;
    event->send = send;
    if (send && decision->kind == RMQ_EVENT_ATTEMPT_STARTED) {
        *VECTOR_ADD(&send->attempts) = (attempt_record){event->broker, decision->queue_id};
    } else if (send && decision->kind == RMQ_EVENT_REQUEST_WRITTEN) {
        const char *ids = decision->message_id;
        ledger_index(&record->book, send, (rmq_span){ids, strcspn(ids, ",")});
        send->copies_pending++;
    } else if (send && decision->kind == RMQ_EVENT_SEND_RELEASED) {
        send->is_released = true;
        settle_if_done(record, send);
        return;
    }
    recorder_publish(record, event);
}

void recorder_send_ended(recorder *record, send_record *send, const char *error_text) {
    record->unfinished_sends -= ++send->result_count == 1;
    send->end_us = record->last_result_us = record->clock->now_us;
    publish_send(record, EVENT_SEND_ENDED, send, error_text);
}

void recorder_request_resolved(recorder *record, const send_request *request, run_event *event) {
    send_record *send = ledger_find(&record->book, send_request_unique_key(request));
    if (send) {
        send->copies_pending--;
        send->copies_stored += event && event->kind == EVENT_STORED;
    }
    if (event) {
        event->send = send;
        recorder_publish(record, event);
    }
    if (send) {
        settle_if_done(record, send);
    }
}

void recorder_bytes_discarded(void *record, rmq_span bytes) {
    rmq_frame frame;
    rmq_buffer scratch = EMPTY_BUFFER;
    bool is_one_frame = bytes.size > 4 && rmq_frame_size(bytes.data) == bytes.size;
    if (is_one_frame && rmq_frame_decode(bytes, &frame, &scratch) &&
        !(frame.flag & RMQ_FLAG_REPLY) && is_send_request(&frame)) {
        send_request request = {0};
        send_request_read(&request, &frame);
        recorder_request_resolved(record, &request, NULL);
        rmq_buffer_free(&request.copy);
    }
    rmq_buffer_free(&scratch);
}

outcome *recorder_finish(recorder *record) {
    while (record->book.open.first) {
        settle(record, RMQ_OWNER(record->book.open.first, send_record, link));
    }
    ledger_free(&record->book);
    fault_watcher_free(&record->watcher);
    outcome_sum_up(record->result);
    return record->result;
}
