#include "model/record/tally.h"

#include "model/scenario/reply_codes.h"

void tally_init(tally *sums, size_t broker_count) {
    *sums = (tally){.brokers = must_allocate(broker_count, sizeof(broker_tally))};
}

void tally_free(tally *sums, size_t broker_count) {
    for (size_t i = 0; sums->brokers && i < broker_count; i++) {
        free(sums->brokers[i].queues.items);
    }
    free(sums->brokers);
    free(sums->latency.buckets.items);
    free(sums->wait.buckets.items);
    free(sums->request_latency.buckets.items);
    free(sums->visible_after.buckets.items);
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
    add_numbers(&into->requests, &from->requests, sizeof from->requests);
    histogram_merge(&into->request_latency, &from->request_latency);
    add_numbers(&into->transactions, &from->transactions, sizeof from->transactions);
    histogram_merge(&into->visible_after, &from->visible_after);
    for (size_t i = 0; i < broker_count; i++) {
        broker_tally *sum = &into->brokers[i];
        const broker_tally *part = &from->brokers[i];
        add_numbers(&sum->counts, &part->counts, sizeof part->counts);
        VECTOR_EXTEND(&sum->queues, part->queues.count);
        add_numbers(sum->queues.items, part->queues.items, part->queues.count * sizeof(int64_t));
    }
}

void tally_merge_isolation(tally *into, const tally *from, size_t broker_count) {
    into->counts.isolating_instances += from->counts.isolating_instances;
    for (size_t i = 0; i < broker_count; i++) {
        into->brokers[i].counts.isolated_us += from->brokers[i].counts.isolated_us;
        into->brokers[i].counts.isolated_while_healthy_us +=
            from->brokers[i].counts.isolated_while_healthy_us;
    }
}

/* Its claims have added those that are stranded to the undelivered. */
void tally_derive_requests(tally *sums, int64_t batch) {
    const send_counts *sends = &sums->counts;
    request_counts *requests = &sums->requests;
    requests->total = sends->total + sends->not_started;
    requests->ends[REQUEST_OK] = sends->ok + sends->not_store_ok;
    requests->ends[REQUEST_FAILED] = sends->failed;
    requests->ends[REQUEST_REJECTED] = sends->not_started;
    requests->duplicates = sends->duplicates / batch;
    requests->undelivered +=
        sends->not_started + sends->failed + (sends->lost - sends->failed_but_stored) / batch;
    histogram_merge(&sums->request_latency, &sums->latency);
}

void tally_count_result(tally *sums, const send_record *send, bool has_moved_key) {
    send_counts *counts = &sums->counts;
    counts->total++;
    counts->retried += send->attempts.count > 1;
    counts->moved_keys += has_moved_key;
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

void tally_count_attempt(tally *sums, size_t broker) {
    sums->counts.attempts++;
    if (broker != NO_INDEX) {
        sums->brokers[broker].counts.attempts++;
    }
}

void tally_count_failed_attempt(tally *sums, size_t broker) {
    if (broker != NO_INDEX) {
        sums->brokers[broker].counts.failed_attempts++;
    }
}

void tally_count_stored(tally *sums, const copy_record *copy, bool is_duplicate) {
    broker_tally *at = &sums->brokers[copy->broker];
    if ((size_t)copy->queue_id >= at->queues.count) {
        VECTOR_EXTEND(&at->queues, (size_t)copy->queue_id + 1);
    }
    at->queues.items[copy->queue_id] += copy->messages;
    at->counts.stored += copy->messages;
    sums->counts.stored += copy->messages;
    sums->counts.duplicates += is_duplicate ? copy->messages : 0;
}

void tally_count_refusal(tally *sums, int32_t code) {
    size_t kind = 0;
    while (REPLY_CODES[kind].name && REPLY_CODES[kind].code != code) {
        kind++;
    }
    sums->counts.refusals[kind] += code != NO_REPLY;
}
