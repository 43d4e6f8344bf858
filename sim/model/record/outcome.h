/* What a run measured. It borrows its scenario. */
#ifndef SIM_MODEL_RECORD_OUTCOME_H
#define SIM_MODEL_RECORD_OUTCOME_H

#include "model/record/tally.h"

/* The times are of a repeating fault's first occurrence. Each is NEVER_US if it did not happen. */
typedef struct fault_outcome {
    int64_t occurrences;
    int64_t effects; /* what it touched: packets, replies, attempts or routes */
    int64_t failed_sends;
    int64_t attempts; /* at its targets while it lasted */
    int64_t last_attempt_us;
    int64_t unlisted_us;      /* by a NameServer */
    int64_t route_dropped_us; /* by the last producer to do so */
    int64_t traffic_returned_us;
    int64_t recovered_us; /* the end of the last send that it failed */
    int64_t failed_promotions;
} fault_outcome;

typedef struct election_outcome {
    size_t broker;
    int64_t at_us;
    int from;
    int to;
    int64_t lost;
} election_outcome;

/* One send that stands for several. */
typedef struct send_sample {
    int64_t number; /* 0 for a message of some other producer */
    int64_t start_us;
    size_t producer;
    int mode;
} send_sample;

/* Messages that one event took from one replica, and that no other kept. */
typedef struct loss_outcome {
    size_t broker;
    int rank;
    loss_cause cause;
    int64_t at_us;
    size_t election; /* the first whose master lacked them, or NO_INDEX */
    int flaws;       /* FLAW_..., where only those let the settings lose a SEND_OK */
    bool breaks_promise;
    int64_t lost;
    int64_t lost_after_send_ok;
    int64_t lost_sends;
    send_sample example; /* the first of them */
    int64_t last_start_us;
} loss_outcome;

/* Transactions of one producer that went wrong in one way, at one broker. */
typedef struct mishap_outcome {
    blame what;
    int64_t transactions;
    send_sample example; /* the first of them */
    time_window starts;  /* from the earliest to the latest */
} mishap_outcome;

/* From the worst to the best. */
typedef enum copy_fate { FATE_LOST, FATE_STRANDED, FATE_ONLY_ON_SLAVE, FATE_KEPT } copy_fate;

/* The records of a branch that end after `from`, up to `end`. */
typedef struct fated_range {
    log_place end;
    int64_t from;
    copy_fate fate;
    size_t loss; /* if it is lost */
} fated_range;

typedef struct broker_outcome {
    int master;        /* at the end, or NO_REPLICA */
    bool has_diverged; /* its logs differ where their epochs say that they agree */
    bool has_stuck_slave;
    int64_t only_on_slave; /* acknowledged messages that its master has lost, and a slave has not */
} broker_outcome;

typedef struct outcome {
    const scenario *plan;
    int64_t seed;
    uint64_t fingerprint;
    char broken_invariant[256]; /* empty when they all held */
    char exceeded_limit[400];   /* empty unless the run was cut short for it */
    bool has_unseen_clients;    /* real ones, which may have met any fault */
    tally *tallies;
    fault_outcome *faults;
    broker_outcome *brokers;
    VECTOR(election_outcome) elections;
    VECTOR(loss_outcome) losses;
    VECTOR(mishap_outcome) mishaps; /* by cause, broker and producer */
    VECTOR(fated_range) fates;      /* in order of place; what they leave out is kept */
} outcome;

#define ALL_PRODUCERS NO_INDEX

/* With nothing counted yet. The caller frees it with outcome_free(), which accepts NULL. */
outcome *outcome_create(const scenario *plan, int64_t seed);
void outcome_free(outcome *result);

/* A window has a tally for all sends, then for each producer, each topic and each workload. */
static inline size_t scope_of_producer(size_t producer) {
    return producer == ALL_PRODUCERS ? 0 : 1 + producer;
}

static inline size_t scope_of_topic(const scenario *plan, size_t topic_number) {
    return 1 + plan->producers.count + topic_number;
}

static inline size_t scope_of_workload(const scenario *plan, size_t number) {
    return scope_of_topic(plan, plan->sent_topics.count) + number;
}

/* Window 0 is the whole run. */
static inline tally *outcome_scope(const outcome *result, size_t window, size_t scope) {
    const scenario *plan = result->plan;
    tally *sums =
        &result->tallies[(window ? window * scope_of_workload(plan, plan->workload_count) : 0) +
                         scope];
    if (!sums->brokers) {
        tally_init(sums, plan->brokers.count);
    }
    return sums;
}

static inline tally *outcome_tally(const outcome *result, size_t window, size_t producer) {
    return outcome_scope(result, window, scope_of_producer(producer));
}

void outcome_add_mishap(outcome *result, mishap_outcome more);

/* Adds each workload's tallies to those that include it. Once, when the run has ended. */
void outcome_sum_up(outcome *result);

int log_place_order(const log_place *a, const log_place *b);

/* How many of a settled send's copies are not lost. */
int32_t outcome_copies_left(const outcome *result, const send_record *send);

/* NULL for a copy that is kept. */
const fated_range *outcome_fate_of(const outcome *result, log_place place);

#endif
