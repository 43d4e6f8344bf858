#include "run/tally.h"

#include "cluster/broker.h"
#include "scenario/reply_codes.h"

void tally_init(tally *sums, size_t broker_count) {
    *sums = (tally){.brokers = must_allocate(broker_count, sizeof(broker_tally))};
}

void tally_free(tally *sums, size_t broker_count) {
    for (size_t i = 0; i < broker_count; i++) {
        free(sums->brokers[i].queues.items);
    }
    free(sums->brokers);
    free(sums->latency.buckets.items);
    free(sums->wait.buckets.items);
}

static void add_numbers(void *into, const void *from, size_t size) {
    for (size_t i = 0; i < size / sizeof(int64_t); i++) {
        ((int64_t *)into)[i] += ((const int64_t *)from)[i];
    }
}

void tally_merge(tally *into, const tally *from, size_t broker_count) {
    add_numbers(&into->counts, &from->counts, sizeof from->counts);
    histogram_merge(&into->latency, &from->latency);
    histogram_merge(&into->wait, &from->wait);
    for (size_t i = 0; i < broker_count; i++) {
        broker_tally *sum = &into->brokers[i];
        const broker_tally *part = &from->brokers[i];
        add_numbers(&sum->counts, &part->counts, sizeof part->counts);
        VECTOR_EXTEND(&sum->queues, part->queues.count);
        add_numbers(sum->queues.items, part->queues.items, part->queues.count * sizeof(int64_t));
    }
}

static void count_result(tally *sums, const send_record *send) {
    send_counts *counts = &sums->counts;
    counts->total++;
    counts->retried += send->attempts.count > 1;
    counts->moved_keys += send->has_moved_key;
    histogram_add(&sums->latency, send->end_us - send->start_us);
    if (send->waited_us > 0) {
        histogram_add(&sums->wait, send->waited_us);
    }
    if (send->exception) {
        counts->failed++;
        counts->errors[send->exception]++;
        return;
    }
    counts->statuses[send->status]++;
    counts->ok += send_is_ok(send);
    counts->not_store_ok += !send_is_ok(send);
    if (send->broker != NO_INDEX) {
        sums->brokers[send->broker].counts.ok += send_is_ok(send);
    }
}

static void count_decision(tally *sums, const run_event *event) {
    broker_counts ignored = {0};
    broker_counts *at = event->broker == NO_INDEX ? &ignored : &sums->brokers[event->broker].counts;
    if (event->decision->kind == RMQ_EVENT_ATTEMPT_STARTED) {
        sums->counts.attempts++;
        at->attempts++;
    } else if (event->decision->kind == RMQ_EVENT_ATTEMPT_ENDED) {
        at->failed_attempts += event->decision->error != NULL;
    }
}

static void count_stored(tally *sums, const run_event *event) {
    broker_tally *at = &sums->brokers[event->broker];
    if ((size_t)event->queue_id >= at->queues.count) {
        VECTOR_EXTEND(&at->queues, (size_t)event->queue_id + 1);
    }
    at->queues.items[event->queue_id] += event->count;
    at->counts.stored += event->count;
    sums->counts.stored += event->count;
    sums->counts.duplicates += event->send && event->send->copies_stored > 1 ? event->count : 0;
}

static void count_refusal(send_counts *counts, int32_t code) {
    size_t kind = 0;
    while (REPLY_CODES[kind].name && REPLY_CODES[kind].code != code) {
        kind++;
    }
    counts->refusals[kind] += code != NO_REPLY;
}

static void count_fate(send_counts *counts, const send_record *send) {
    int64_t messages = later_us(send->workload->batch, 1);
    counts->failed_but_stored += send->exception && send->copies_stored > 0 ? messages : 0;
    counts->lost += !send->exception && send->copies_stored == 0 ? messages : 0;
}

void tally_count(tally *sums, const run_event *event) {
    switch (event->kind) {
    case EVENT_DECISION:
        count_decision(sums, event);
        break;
    case EVENT_SEND_ENDED:
        count_result(sums, event->send);
        break;
    case EVENT_STORED:
        count_stored(sums, event);
        break;
    case EVENT_REFUSED:
        count_refusal(&sums->counts, event->code);
        break;
    case EVENT_SEND_SETTLED:
        count_fate(&sums->counts, event->send);
        break;
    case EVENT_ARRIVAL_MISSED:
        sums->counts.not_started++;
        break;
    default:
        break;
    }
}
