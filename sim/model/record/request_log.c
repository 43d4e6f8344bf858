/* The recorder's account of managed requests. Those of other workloads follow from their sends. */
#include <stdio.h>

#include "model/record/recorder_parts.h"
#include "support/duration.h"

static tally_walk tallies_of_request(const recorder *record, const request_record *request) {
    return tallies_from(record, request->workload, request->arrival_us);
}

static void tell(recorder *record, run_event_kind kind, const request_record *request, int32_t code,
                 int64_t until_us) {
    add_to_fingerprint(record, what_of(kind, code), 0, request->number + until_us);
    if (record->listeners) {
        recorder_announce(record, &(run_event){kind, code, .request = request, .broker = NO_INDEX,
                                               .until_us = until_us});
    }
}

__attribute__((cold)) static void report_overflow(const recorder *record,
                                                  const request_record *request) {
    const workload_spec *workload = request->workload;
    const char *cure =
        workload->outbox.every_us ? "its outbox fills faster than it is sent. Raise "
                                    "`outbox.limit`, lower the rate, or shorten the outage"
        : workload->backlog > 0
            ? "they wait in its backlog. Lower `backlog`, the rate or the instances"
        : workload->is_transaction ? "their half messages wait to be checked. Lower the rate, "
                                     "`transactionCheckInterval` or `transactionCheckMax`"
                                   : "they wait for a result or a retry. Lower the rate, or the "
                                     "retry's attempts and waits";
    (void)snprintf(
        record->result->exceeded_limit, sizeof record->result->exceeded_limit,
        "at %s more than %d requests were open at once, which is the limit. The last was "
        "of %.80s: %s",
        duration_text(record->clock->now_us).text, MAX_OPEN_REQUESTS,
        producer_name(record->plan, request->from.producer), cure);
}

request_record *recorder_request_opened(recorder *record, const request_record *wanted) {
    request_record *request = ledger_open_request(&record->book, wanted);
    request->number = ++record->last_request;
    if (++record->open_requests > MAX_OPEN_REQUESTS && !recorder_is_overrun(record)) {
        report_overflow(record, request);
    }
    return request;
}

void recorder_retry_planned(recorder *record, const request_record *request, int failure,
                            int64_t due_us) {
    COUNT_IN(record, tallies_of_request(record, request), requests.retries, 1);
    tell(record, EVENT_RETRY_PLANNED, request, failure, due_us);
}

void recorder_request_ended(recorder *record, request_record *request, request_end end,
                            request_obstacle obstacle, int64_t answered_us) {
    int64_t took_us = answered_us - request->arrival_us;
    bool had_thread = obstacle != OBSTACLE_BACKLOG_FULL && obstacle != OBSTACLE_NO_THREAD;
    request->end = end;
    request->obstacle = obstacle;
    tally_walk walk = tallies_of_request(record, request);
    for (tally *sums; (sums = next_tally(record, &walk));) {
        request_counts *counts = &sums->requests;
        counts->total++;
        counts->ends[end]++;
        counts->obstacles[obstacle]++;
        counts->late += took_us > request->workload->deadline_us;
        if (had_thread) {
            histogram_add(&sums->request_latency, took_us);
        }
    }
    if (!had_thread) {
        recorder_arrival_missed(record, request->from, request->workload, request->arrival_us);
    }
    tell(record, EVENT_REQUEST_ENDED, request, (int32_t)end, answered_us);
}

void recorder_breaker_changed(recorder *record, instance_id who, const workload_spec *workload,
                              const char *state, bool is_open) {
    COUNT_IN(record, tallies_from(record, workload, record->clock->now_us),
             requests.breaker_openings, is_open);
    recorder_publish(record, &(run_event){EVENT_BREAKER_CHANGED, is_open, .producer = who.producer,
                                          .instance = who.instance, .broker = NO_INDEX,
                                          .count = (int64_t)workload->number, .text = state});
}

/* The level that has held since the last change counts for every window that it has touched. */
static void change_level(recorder *record, size_t scope, int change) {
    const scenario *plan = record->plan;
    VECTOR_EXTEND(&record->outbox_levels, scope_of_workload(plan, 0));
    outbox_level *level = &record->outbox_levels.items[scope];
    for (size_t i = 0; i < plan->windows.count; i++) {
        if (plan->windows.items[i].from_us <= record->clock->now_us &&
            plan->windows.items[i].to_us > level->since_us) {
            tally *sums = outcome_scope(record->result, i, scope);
            sums->outbox_peak = later_us(sums->outbox_peak, level->size);
        }
    }
    *level = (outbox_level){level->size + change, record->clock->now_us};
}

void recorder_outbox_changed(recorder *record, request_record *request, int change) {
    change_level(record, scope_of_producer(ALL_PRODUCERS), change);
    change_level(record, scope_of_producer(request->from.producer), change);
    change_level(record, scope_of_topic(record->plan, request->workload->topic_number), change);
    COUNT_IN(record, tallies_of_request(record, request), requests.outbox_left, change);
    tell(record, EVENT_OUTBOX_CHANGED, request, change, 0);
}

void outbox_levels_finish(recorder *record) {
    for (size_t scope = 0; scope < record->outbox_levels.count; scope++) {
        change_level(record, scope, 0);
    }
    free(record->outbox_levels.items);
}

void request_see_copy(recorder *record, request_record *request, const copy_record *copy) {
    if (request->copies_stored++ > 0) {
        COUNT_IN(record, tallies_of_request(record, request), requests.duplicates, 1);
    }
    if (record->claimed.coarsen) {
        *VECTOR_ADD(&request->places) = copy->place;
    }
}

void request_settle(recorder *record, request_record *request) {
    tally_walk walk = tallies_of_request(record, request);
    record->open_requests--;
    if (request->places.count > 0) {
        claims_add(&record->claimed,
                   (claim){request->workload, windows_of(record, walk), TOLD_OF_REQUEST,
                           .is_wanted = !request->is_withdrawn, .messages = 1},
                   request->places.items, request->places.count);
    } else if (request->copies_stored == 0 && !request->is_withdrawn) {
        COUNT_IN(record, walk, requests.undelivered, 1);
    }
    if (record->listeners) {
        recorder_announce(
            record, &(run_event){EVENT_REQUEST_SETTLED, .request = request, .broker = NO_INDEX});
    }
}
