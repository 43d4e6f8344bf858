#include "model/record/recorder.h"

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

/* `what` packs an event's small numbers, and `detail` its large one. */
static inline void add_to_fingerprint(recorder *record, uint32_t what, size_t broker,
                                      int64_t detail) {
    uint64_t hash = record->fingerprint + ((uint64_t)(uint32_t)broker << 32 | what);
    hash = (hash << 23 | hash >> 41) * 0x9E3779B97F4A7C15U + (uint64_t)record->clock->now_us;
    record->fingerprint = (hash << 29 | hash >> 35) * 0xBF58476D1CE4E5B9U + (uint64_t)detail;
}

static uint32_t what_of(run_event_kind kind, int32_t queue_id) {
    return (uint32_t)queue_id << 16 | 0x8000U | kind;
}

/* Most runs have nobody who wants a send's events, and then they are not even built. */
static bool has_audience(const recorder *record) {
    return record->listeners || record->watcher.watches.count > 0;
}

__attribute__((noinline)) void recorder_announce(recorder *record, run_event *event) {
    event->at_us = record->clock->now_us;
    event->epoch_us = record->clock->epoch_us;
    if (event->send) {
        event->producer = event->send->request->from.producer;
        event->instance = event->send->request->from.instance;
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

/* The tallies that count something: those of its workload, in the windows in which it began. */
typedef struct tally_walk {
    size_t scope;
    int64_t start_us;
    size_t window;
} tally_walk;

static inline tally *next_tally(const recorder *record, tally_walk *walk) {
    if (walk->window == 0) { /* the whole run, which needs no test */
        return outcome_scope(record->result, walk->window++, walk->scope);
    }
    while (walk->window < record->plan->windows.count) {
        const time_window *window = &record->plan->windows.items[walk->window++];
        if (walk->start_us >= window->from_us && walk->start_us < window->to_us) {
            return outcome_scope(record->result, walk->window - 1, walk->scope);
        }
    }
    return NULL;
}

/* Without a send, it counts for no one producer, and from now. */
static tally_walk tallies_of(const recorder *record, const send_record *send) {
    return send ? (tally_walk){scope_of_workload(record->plan, send->request->workload->number),
                               send->start_us}
                : (tally_walk){scope_of_producer(ALL_PRODUCERS), record->clock->now_us};
}

void recorder_arrival_missed(recorder *record, instance_id who, const workload_spec *workload,
                             int64_t arrival_us) {
    tally_walk walk = {scope_of_workload(record->plan, workload->number), arrival_us};
    for (tally *sums; (sums = next_tally(record, &walk));) {
        sums->counts.not_started++;
    }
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
    record->unfinished_sends++;
    add_to_fingerprint(record, (uint32_t)request->from.instance, request->from.producer, wanted_us);
    if (record->listeners) {
        recorder_announce(record,
                          &(run_event){EVENT_SEND_STARTED, .send = send, .broker = NO_INDEX});
    }
    return send;
}

static uint64_t windows_of(const recorder *record, const send_record *send) {
    uint64_t windows = 0;
    tally_walk walk = tallies_of(record, send);
    for (walk.window = 1; next_tally(record, &walk);) {
        windows |= UINT64_C(1) << (walk.window - 2);
    }
    return windows;
}

static told_kind told_of(const send_record *send) {
    if (send->exception || send->status == RMQ_SENT) {
        return send->exception ? TOLD_FAILURE : TOLD_NOTHING;
    }
    return send->status == RMQ_SEND_OK ? TOLD_SEND_OK : TOLD_STORED;
}

static void count_fate(recorder *record, const send_record *send) {
    const workload_spec *workload = send->request->workload;
    int64_t messages = later_us(workload->batch, 1);
    if (send->places.count > 0) {
        claims_add(&record->claimed,
                   (claim){workload, windows_of(record, send), told_of(send), .messages = messages,
                           .example = {send->number, send->start_us, send->request->from.producer,
                                       workload->mode},
                           .last_start_us = send->start_us},
                   send->places.items, send->places.count);
    } else if (!send->exception == !send->copies_stored) {
        tally_walk walk = tallies_of(record, send);
        for (tally *sums; (sums = next_tally(record, &walk));) {
            *(send->exception ? &sums->counts.failed_but_stored : &sums->counts.lost) += messages;
            sums->counts.lost_after_send_ok += told_of(send) == TOLD_SEND_OK ? messages : 0;
        }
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
    ledger_close(&record->book, send);
}

/* Takes NULL too. */
static void settle_if_done(recorder *record, send_record *send) {
    if (send && send->is_released && (send->frames_pending <= 0 || !record->checks.sees_brokers)) {
        settle(record, send);
    }
}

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
    size_t first_size = send->request->workload->batch ? strcspn(ids, ",") : strlen(ids);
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

void recorder_decision_made(recorder *record, const instance_id *who, const rmq_event *decision,
                            size_t broker) {
    static decision_note *const NOTES[RMQ_EVENT_CHANNEL_CLOSED + 1] = {
        [RMQ_EVENT_ATTEMPT_STARTED] = note_attempt,
        [RMQ_EVENT_REQUEST_WRITTEN] = note_written,
        [RMQ_EVENT_ATTEMPT_ENDED] = note_attempt_end,
        [RMQ_EVENT_SEND_RELEASED] = note_release};
    add_to_fingerprint(record,
                       (uint32_t)decision->queue_id << 16 | decision->reason << 6 | decision->kind,
                       broker, decision->timeout_ms + decision->until_ms);
    if (decision->kind < RMQ_COUNT(NOTES) && NOTES[decision->kind]) {
        NOTES[decision->kind](record, who, decision, broker);
    } else {
        note_plainly(record, who, decision, broker);
    }
}

void recorder_send_ended(recorder *record, send_record *send, const char *error_text) {
    record->unfinished_sends -= ++send->result_count == 1;
    send->end_us = record->last_result_us = record->clock->now_us;
    uint32_t told =
        ((uint32_t)send->code & 0xFFFF) << 8 | (uint32_t)send->exception << 4 | send->status;
    add_to_fingerprint(record, what_of(EVENT_SEND_ENDED, 0), send->broker,
                       send->number ^ (int64_t)told << 36);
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
                   (claim){NULL, windows_of(record, NULL), TOLD_STORED, .messages = copy->messages},
                   &copy->place, 1);
    }
}

void recorder_copy_stored(recorder *record, const copy_record *copy) {
    send_record *send = resolve(record, copy->unique_key);
    bool is_out_of_order = send && key_watcher_see_copy(&record->keys, send, copy);
    if (send) {
        send->copies_stored++;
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
    while (record->book.open.first) {
        settle(record, RMQ_OWNER(record->book.open.first, send_record, link));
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
