/* The counts of a set of sends: those of one workload, producer or topic, or of all, that started
 * in one window. */
#ifndef SIM_MODEL_RECORD_TALLY_H
#define SIM_MODEL_RECORD_TALLY_H

#include "model/record/histogram.h"
#include "model/record/run_event.h"

enum { EXCEPTION_COUNT = RMQ_NO_CALLBACK + 1, STATUS_COUNT = RMQ_SENT + 1, REFUSAL_KINDS = 24 };

/* Nothing but int64_t, so that two can be added up as arrays. */
typedef struct send_counts {
    int64_t total;
    int64_t ok;
    int64_t not_store_ok;
    int64_t failed;
    int64_t retried;
    int64_t not_started;
    int64_t attempts;
    int64_t stored;
    int64_t duplicates;
    int64_t failed_but_stored;
    int64_t lost;
    int64_t lost_after_send_ok;
    int64_t stranded;
    int64_t moved_keys;
    int64_t out_of_order;
    int64_t isolating_instances; /* those with the latency strategy on */
    int64_t errors[EXCEPTION_COUNT];
    int64_t statuses[STATUS_COUNT];
    int64_t refusals[REFUSAL_KINDS]; /* by index in REPLY_CODES, whose end stands for the rest */
} send_counts;

/* Likewise. Requests count by their arrival. */
typedef struct request_counts {
    int64_t total;
    int64_t ends[REQUEST_OUTBOXED + 1];
    int64_t obstacles[OBSTACLE_NO_RESULT + 1];
    int64_t late;
    int64_t retries;
    int64_t duplicates;
    int64_t undelivered;
    int64_t outbox_left;
    int64_t breaker_openings;
} request_counts;

/* Likewise. */
typedef struct transaction_counts {
    int64_t committed;
    int64_t rolled_back;
    int64_t not_run;
    int64_t check_backs;
    int64_t checks_without_producer;
    int64_t visible;
    int64_t committed_but_not_visible;
    int64_t visible_without_commit;
    int64_t duplicates;
    int64_t discarded;
    int64_t undecided;
} transaction_counts;

/* Likewise. */
typedef struct broker_counts {
    int64_t attempts;
    int64_t failed_attempts;
    int64_t ok;
    int64_t stored;
    int64_t isolated_us; /* both are sums over instances */
    int64_t isolated_while_healthy_us;
} broker_counts;

typedef struct broker_tally {
    broker_counts counts;
    VECTOR(int64_t) queues; /* messages stored, by queue id */
} broker_tally;

typedef struct tally {
    send_counts counts;
    histogram latency;
    histogram wait;        /* of the sends that had to wait for a thread */
    broker_tally *brokers; /* one for each of the scenario's */
    int64_t downtime_us;   /* not a sum: no merge touches it */
    int64_t outbox_peak;   /* nor is this */
    request_counts requests;
    histogram request_latency;
    transaction_counts transactions;
    histogram visible_after;
} tally;

void tally_init(tally *sums, size_t broker_count);
void tally_free(tally *sums, size_t broker_count);
void tally_merge(tally *into, const tally *from, size_t broker_count);
void tally_merge_isolation(tally *into, const tally *from, size_t broker_count);

/* For a workload that is not managed, once its sends have been counted. `batch` is at least 1. */
void tally_derive_requests(tally *sums, int64_t batch);

/* `broker` may be NO_INDEX. */
void tally_count_attempt(tally *sums, size_t broker);
void tally_count_failed_attempt(tally *sums, size_t broker);
void tally_count_result(tally *sums, const send_record *send, bool has_moved_key);

/* `is_duplicate`: these are not the first copies of their messages. */
void tally_count_stored(tally *sums, const copy_record *copy, bool is_duplicate);
void tally_count_refusal(tally *sums, int32_t code);

#endif
