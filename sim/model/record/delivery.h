/*
 * The three things that a message is on its way. The application has a request, and makes one or
 * more sends of it. Each send can leave copies in the brokers' logs.
 */
#ifndef SIM_MODEL_RECORD_DELIVERY_H
#define SIM_MODEL_RECORD_DELIVERY_H

#include "model/scenario/replica_terms.h"
#include "model/scenario/scenario.h"

/* One instance of a producer. */
typedef struct instance_id {
    size_t producer;
    int64_t instance;
} instance_id;

/* What the application wants delivered. It lasts while the application or a send holds it. */
typedef struct request_record {
    rmq_link link; /* the ledger's */
    int holds;
    instance_id from;
    const workload_spec *workload;
    size_t key_index; /* of its message, or of a batch's first */
    int64_t arrival_us;
} request_record;

typedef struct attempt_record {
    size_t broker;
    int32_t queue_id;
} attempt_record;

/* One call of the client. It keeps its address from EVENT_SEND_STARTED to EVENT_SEND_SETTLED. */
typedef struct send_record {
    request_record *request;
    int64_t number;   /* from 1, in order of starting */
    size_t slot;      /* small, and its own until it has settled: an index for a listener's notes */
    int64_t start_us; /* when it was wanted */
    int64_t waited_us; /* from then until a thread was free */
    VECTOR(attempt_record) attempts;

    /* What the caller was told */
    int result_count;
    int64_t end_us;
    rmq_exception exception;
    rmq_exception cause;
    int32_t code;
    rmq_send_status status;
    int32_t queue_id;
    size_t broker; /* NO_INDEX after an exception */

    /* What became of its frames */
    int32_t frames_pending; /* written, and neither stored nor refused yet */
    int32_t copies_stored;
    VECTOR(log_place) places; /* of those copies, in a run that can lose or strand one */

    /* The ledger's and the client's own */
    bool is_released;
    uint64_t key_hash; /* 0 until it is first written */
    struct send_record *next_in_bucket;
    rmq_link link;
    struct caller *caller;
    void *message;
} send_record;

/* What one frame has put into a master's log. Whether it is kept shows when the run ends. */
typedef struct copy_record {
    size_t broker;
    int32_t queue_id;
    int64_t messages;    /* more than one for a batch */
    rmq_span unique_key; /* borrowed while it is being stored */
    log_place place;
    int rank;
} copy_record;

static inline bool send_is_ok(const send_record *send) {
    return !send->exception && (send->status == RMQ_SEND_OK || send->status == RMQ_SENT);
}

/* The SendStatus or the exception's name. */
static inline const char *send_outcome_name(const send_record *send) {
    return send->exception ? rmq_exception_name(send->exception)
                           : rmq_send_status_name(send->status);
}

#endif
