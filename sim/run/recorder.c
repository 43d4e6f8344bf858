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

/* `what` packs an event's small numbers, and `detail` its large one. */
static inline void add_to_fingerprint(recorder *record, uint32_t what, size_t broker,
                                      int64_t detail) {
    uint64_t hash = record->fingerprint + ((uint64_t)(uint32_t)broker << 32 | what);
    hash = (hash << 23 | hash >> 41) * 0x9E3779B97F4A7C15U + (uint64_t)record->clock->now_us;
    record->fingerprint = (hash << 29 | hash >> 35) * 0xBF58476D1CE4E5B9U + (uint64_t)detail;
}

static int64_t detail_of(const run_event *event) {
    if (event->kind == EVENT_SEND_ENDED) {
        const send_record *send = event->send;
        return send->number ^
               (int64_t)(((uint32_t)send->code & 0xFFFF) << 8 | send->exception << 4 | send->status)
                   << 36;
    }
    int64_t whose = event->send ? event->send->number : event->instance + (int64_t)event->fault;
    return whose + event->until_us + event->code * (INT64_C(1) << 36);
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

static void measure(recorder *record, const run_event *event) {
    invariants_see(&record->checks, event);
    if (record->plan->faults.count > 0) {
        fault_watcher_see(&record->watcher, event);
    }
    if (event->kind == EVENT_ISOLATION_ENDED) {
        count_isolation(record, event);
    } else {
        count_in_windows(record, event);
    }
}

static void complete(const recorder *record, run_event *event) {
    event->at_us = record->clock->now_us;
    event->epoch_us = record->clock->epoch_us;
    if (event->send) {
        event->producer = event->send->producer;
        event->instance = event->send->instance;
    }
}

static void tell_listeners(const recorder *record, const run_event *event) {
    for (run_listener *each = record->listeners; each; each = each->next) {
        each->on_event(each, event);
    }
}

void recorder_publish(recorder *record, run_event *event) {
    complete(record, event);
    /* A decision has been added already, and a settlement follows from the other events. */
    if (event->kind != EVENT_DECISION && event->kind != EVENT_SEND_SETTLED) {
        add_to_fingerprint(record, (uint32_t)event->queue_id << 16 | 0x8000U | event->kind,
                           event->broker, detail_of(event));
    }
    measure(record, event);
    tell_listeners(record, event);
}

static void publish_send(recorder *record, run_event_kind kind, const send_record *send,
                         const char *text) {
    recorder_publish(
        record, &(run_event){.kind = kind, .send = send, .broker = send->broker, .text = text});
}

/* The usual fate, told once and stored once, adds nothing to any count or check. */
static void settle(recorder *record, send_record *send) {
    if (record->listeners || send->exception || send->copies_stored != 1 ||
        send->result_count != 1 || !send->is_released) {
        publish_send(record, EVENT_SEND_SETTLED, send, NULL);
    }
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
    add_to_fingerprint(record, (uint32_t)send->instance, send->producer, send->start_us);
    if (record->listeners) {
        run_event event = {EVENT_SEND_STARTED, .send = send, .broker = NO_INDEX};
        complete(record, &event);
        tell_listeners(record, &event);
    }
}

static void note_written(recorder *record, send_record *send, const char *ids) {
    size_t first_size = send->workload->batch ? strcspn(ids, ",") : strlen(ids);
    ledger_index(&record->book, send, (rmq_span){ids, first_size});
    send->copies_pending++;
}

bool recorder_note_decision(recorder *record, const rmq_event *decision, size_t broker) {
    send_record *send = decision->send;
    add_to_fingerprint(record,
                       (uint32_t)decision->queue_id << 16 | decision->reason << 6 | decision->kind,
                       broker, decision->timeout_ms + decision->until_ms);
    switch (decision->kind) {
    case RMQ_EVENT_ATTEMPT_STARTED:
        *VECTOR_ADD(&send->attempts) = (attempt_record){broker, decision->queue_id};
        return true;
    case RMQ_EVENT_REQUEST_WRITTEN:
        note_written(record, send, decision->message_id);
        break;
    case RMQ_EVENT_SEND_RELEASED:
        send->is_released = true;
        settle_if_done(record, send);
        return false;
    default:
        break;
    }
    return decision->error || record->listeners;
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
    record->result->fingerprint = hash_mix(record->fingerprint);
    return record->result;
}
