/* Groups the managed requests that came to harm by their cause. A part of the cause finder. */
#ifndef SIM_VIEWS_EXPLAIN_REQUEST_FINDER_H
#define SIM_VIEWS_EXPLAIN_REQUEST_FINDER_H

#include "views/explain/recent_faults.h"

/* In the order in which they are told. A request has at most one of those up to TROUBLE_NO_THREAD.
 */
typedef enum request_trouble {
    /* It is undelivered */
    TROUBLE_NO_RETRY,
    TROUBLE_NOT_RETRYABLE,
    TROUBLE_RETRIES_USED_UP,
    TROUBLE_NO_RESULT,
    TROUBLE_LEFT_IN_OUTBOX,
    TROUBLE_NOT_RUN,
    TROUBLE_NOT_STORED,
    /* It is rejected */
    TROUBLE_BACKLOG_FULL,
    TROUBLE_BREAKER_OPEN,
    TROUBLE_NO_THREAD,
    /* More than one of its sends was stored */
    TROUBLE_RESENT_BY_RETRY,
    TROUBLE_RESENT_BY_OUTBOX,
    TROUBLE_LATE,
    TROUBLE_COUNT
} request_trouble;

/* Where most of a late request's time went. */
typedef enum delay_kind { DELAY_THREAD, DELAY_RETRIES, DELAY_SEND, DELAY_COUNT } delay_kind;

/* What became of the request of a failed send. */
typedef enum sequel { SEQUEL_RETRY, SEQUEL_OUTBOX, SEQUEL_NONE, SEQUEL_COUNT } sequel;

typedef struct sequel_counts {
    int64_t sends[SEQUEL_COUNT];
} sequel_counts;

/* The requests of one workload that had one trouble. */
typedef struct request_group {
    int64_t requests;
    int64_t undelivered;
    int64_t sends;
    int64_t stored_sends;
    int64_t delays[DELAY_COUNT];
    int64_t example; /* the first request's number */
    int64_t example_send;
    time_window span; /* of their arrivals */
    size_t fault;     /* that accounts for the first of them, or NO_INDEX */
    bool fault_had_ended;
    VECTOR(int64_t) failures; /* their failed sends, by the cause finder's cause */
} request_group;

/* Set `plan` and `faults`, which it borrows, and zero the rest. */
typedef struct request_finder {
    const scenario *plan;
    const recent_faults *faults;
    struct request_clues **open;   /* chains, by number */
    VECTOR(request_group) groups;  /* by workload, then trouble */
    VECTOR(sequel_counts) sequels; /* by the cause finder's cause */
} request_finder;

void request_finder_see(request_finder *finder, const run_event *event);

/* For each send of a managed request, as it settles. `failure` is its cause, or NO_INDEX. */
void request_finder_settle_send(request_finder *finder, const send_record *send,
                                bool is_from_outbox, size_t failure);

/* Whether a send that is starting is the retry of a try that the breaker refused. */
bool request_finder_follows_refusal(request_finder *finder, const send_record *send);

/* NULL if no request had that trouble. */
const request_group *request_group_of(const request_finder *finder, const workload_spec *workload,
                                      request_trouble trouble);
void request_finder_free(request_finder *finder);

/* Of a send that is starting. */
static inline bool send_is_from_outbox(const send_record *send) {
    return send->request->end == REQUEST_OUTBOXED;
}

#endif
