/*
 * The three things that a message is on its way. The application has a request, and makes one or
 * more sends of it. Each send can leave copies in the brokers' logs.
 */
#ifndef SIM_MODEL_RECORD_DELIVERY_H
#define SIM_MODEL_RECORD_DELIVERY_H

#include "model/scenario/scenario.h"
#include "model/scenario/transaction_terms.h"

/* One instance of a producer. */
typedef struct instance_id {
    size_t producer;
    int64_t instance;
} instance_id;

/* What a request's own caller is told. */
typedef enum request_end {
    REQUEST_OK,
    REQUEST_FAILED,
    REQUEST_REJECTED,
    REQUEST_OUTBOXED
} request_end;

/* Why that was not ok. */
typedef enum request_obstacle {
    OBSTACLE_NONE,
    OBSTACLE_EXCEPTION,
    OBSTACLE_BACKLOG_FULL,
    OBSTACLE_BREAKER_OPEN,
    OBSTACLE_NO_THREAD, /* its process was down, or the workload ended while it waited */
    OBSTACLE_NO_RESULT  /* its process died, or the client never called back */
} request_obstacle;

/* What the application wants delivered. It lasts while the application or a send holds it. */
typedef struct request_record {
    rmq_link link; /* the application's, while it holds the request */
    int holds;
    instance_id from;
    const workload_spec *workload;
    size_t key_index; /* of its message, or of a batch's first */
    int64_t arrival_us;

    /* Only in a managed workload */
    int64_t number; /* from 1 */
    int32_t tries;  /* calls through the breaker, the refused ones among them */
    int32_t copies_stored;
    request_end end; /* these two are set from EVENT_REQUEST_ENDED on */
    request_obstacle obstacle;
    bool is_withdrawn;        /* its local transaction chose to roll back */
    VECTOR(log_place) places; /* as a send's */
} request_record;

/* LOCAL_ABORTED: its process died in it. */
typedef enum local_state {
    LOCAL_NOT_RUN,
    LOCAL_RUNNING,
    LOCAL_COMMITTED,
    LOCAL_ROLLED_BACK,
    LOCAL_ABORTED
} local_state;

typedef struct blame {
    mishap_cause cause;
    size_t broker;
} blame;

/* What a send has more if it is a transaction. Its copies are those that commits have stored. */
typedef struct transaction_record {
    rmq_link link; /* the ledger's and the recorder's */
    struct send_record *send;
    local_state local;
    rmq_transaction_state said; /* by the listener, once the local transaction is over */
    int32_t halves_stored;
    blame absence; /* what would be to blame for no copy, and for the latest if it is a second */
    blame repeat;
    VECTOR(int64_t) visible_us; /* of each copy */
} transaction_record;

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
    VECTOR(log_place) places;        /* of those copies, in a run that can lose or strand one */
    transaction_record *transaction; /* NULL for any other send */

    /* The client may batch sends. The first carries the others, and has the batch's events. */
    struct send_record *carrier; /* NULL for the carrier itself, and outside a batch */
    struct send_record *next_rider;

    /* The ledger's and the client's own */
    bool is_released;
    int32_t holds;     /* by half messages, and by its carrier */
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
    const half_facts *half; /* of the half message that it commits, so far; else NULL */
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
