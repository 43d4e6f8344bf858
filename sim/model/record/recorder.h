/* Takes each event of a run to the fingerprint, the counts, the checks and the listeners. */
#ifndef SIM_MODEL_RECORD_RECORDER_H
#define SIM_MODEL_RECORD_RECORDER_H

#include "model/record/claims.h"
#include "model/record/downtime.h"
#include "model/record/fault_watch.h"
#include "model/record/key_watch.h"
#include "model/record/ledger.h"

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

/* A send's life. The client fills in what the caller was told before it reports the end. */
send_record *recorder_send_started(recorder *record, request_record *request, int64_t wanted_us);
void recorder_decision_made(recorder *record, const instance_id *who, const rmq_event *decision,
                            size_t broker);
void recorder_send_ended(recorder *record, send_record *send, const char *error_text);

/* What became of a frame that was written: one of these three. `code` may be NO_REPLY. */
void recorder_copy_stored(recorder *record, const copy_record *copy);
void recorder_frame_refused(recorder *record, rmq_span unique_key, size_t broker, int32_t code,
                            const char *remark);
void recorder_frame_discarded(recorder *record, rmq_span unique_key);

#endif
