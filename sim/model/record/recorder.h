/* Takes each event of a run to the fingerprint, the counts, the checks and the listeners. */
#ifndef SIM_MODEL_RECORD_RECORDER_H
#define SIM_MODEL_RECORD_RECORDER_H

#include "model/record/claims.h"
#include "model/record/downtime.h"
#include "model/record/fault_watch.h"
#include "model/record/key_watch.h"
#include "model/record/ledger.h"

/* How many requests the outboxes of one scope hold. */
typedef struct outbox_level {
    int64_t size;
    int64_t since_us;
} outbox_level;

typedef struct recorder {
    const scenario *plan;
    const sim_clock *clock;
    outcome *result;
    run_listener *listeners;
    ledger book;
    key_watcher keys;
    fault_watcher watcher;
    invariants checks;
    claim_book claimed; /* unused while its `coarsen` is NULL: then every copy is kept */
    downtime_watcher downtime;
    uint64_t fingerprint;
    int64_t unfinished_sends;
    int64_t last_result_us;
    int64_t waiting_retries; /* the applications count them */
    int64_t last_request;
    int64_t open_requests; /* that are managed */
    VECTOR(outbox_level) outbox_levels;
    send_record *last_member; /* of the batch that is leaving */
    rmq_list remembered;      /* transactions, where brokers are not seen */
} recorder;

/* `listeners` may be NULL. */
void recorder_init(recorder *record, const scenario *plan, int64_t seed, const sim_clock *clock,
                   run_listener *listeners);

/* Settles what is still open, and then the claims. The caller owns the outcome; the recorder is
 * used up. */
outcome *recorder_finish(recorder *record);

/* For an event that has no function below. Fills in the time. */
void recorder_publish(recorder *record, run_event *event);

/* The same for one that follows from others, and so is not in the fingerprint. */
void recorder_announce(recorder *record, run_event *event);

void recorder_arrival_missed(recorder *record, instance_id who, const workload_spec *workload,
                             int64_t arrival_us);
void recorder_isolation_ended(recorder *record, instance_id who, size_t broker, time_window spell);

static inline bool recorder_awaits_results(const recorder *record) {
    return record->unfinished_sends + record->waiting_retries > 0;
}

/* The run has met a limit, and will give no report. Nothing further should begin. */
static inline bool recorder_is_overrun(const recorder *record) {
    return record->result->exceeded_limit[0] != '\0';
}

/* A managed request's life. It begins with one hold, and each of its sends has another. */
request_record *recorder_request_opened(recorder *record, const request_record *wanted);
void recorder_retry_planned(recorder *record, const request_record *request, int failure,
                            int64_t due_us);
void recorder_request_ended(recorder *record, request_record *request, request_end end,
                            request_obstacle obstacle, int64_t answered_us);
void recorder_outbox_changed(recorder *record, request_record *request, int change);
void recorder_breaker_changed(recorder *record, instance_id who, const workload_spec *workload,
                              const char *state, bool is_open);

/* Gives up a hold on a request of any kind. */
void recorder_release_request(recorder *record, request_record *request);

/* A transaction's own steps. The send of a check-back may be NULL. */
void recorder_local_changed(recorder *record, send_record *send, local_state state,
                            rmq_transaction_state said);
void recorder_check_answered(recorder *record, instance_id who, const send_record *send,
                             rmq_transaction_state answer);
void recorder_half_noted(recorder *record, size_t broker, const half_note *note);

/* A send's life. The client fills in what the caller was told before it reports the end. */
send_record *recorder_send_started(recorder *record, request_record *request, int64_t wanted_us);
void recorder_decision_made(recorder *record, const instance_id *who, const rmq_event *decision,
                            size_t broker);
void recorder_send_ended(recorder *record, send_record *send, const char *error_text);

/* What became of a frame that was written: one of these three, or a half message. `code` may be
 * NO_REPLY. A commit stores a copy too. */
void recorder_copy_stored(recorder *record, const copy_record *copy);
void recorder_frame_refused(recorder *record, rmq_span unique_key, size_t broker, int32_t code,
                            const char *remark);
void recorder_frame_discarded(recorder *record, rmq_span unique_key);

#endif
