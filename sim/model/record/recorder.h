/* Takes each event of a run to the fingerprint, the counts, the checks and the listeners. */
#ifndef SIM_MODEL_RECORD_RECORDER_H
#define SIM_MODEL_RECORD_RECORDER_H

#include "model/record/fault_watch.h"
#include "model/record/invariants.h"
#include "model/record/ledger.h"
#include "model/servers/send_request.h"

typedef struct recorder {
    const scenario *plan;
    const sim_clock *clock;
    outcome *result;
    run_listener *listeners;
    ledger book;
    fault_watcher watcher;
    invariants checks;
    uint64_t fingerprint;
    int64_t unfinished_sends;
    int64_t last_result_us;
} recorder;

/* `listeners` may be NULL. */
void recorder_init(recorder *record, const scenario *plan, int64_t seed, const sim_clock *clock,
                   run_listener *listeners);

/* Settles what is still open. The caller owns the outcome; the recorder is used up. */
outcome *recorder_finish(recorder *record);

/* For an event that has no function below. Fills in the time. */
void recorder_publish(recorder *record, run_event *event);

/* A producer instance. */
typedef struct decider {
    size_t producer;
    int64_t instance;
} decider;

void recorder_arrival_missed(recorder *record, decider who, int64_t arrival_us);
void recorder_isolation_ended(recorder *record, decider who, size_t broker, time_window spell);

/* A send's life. The caller fills in the record between the first two. */
send_record *recorder_open_send(recorder *record);
void recorder_send_started(recorder *record, send_record *send);
void recorder_decision_made(recorder *record, const decider *who, const rmq_event *decision,
                            size_t broker);
void recorder_send_ended(recorder *record, send_record *send, const char *error_text);

/* What became of a request that was written. */
void recorder_request_stored(recorder *record, const send_request *request, size_t broker);
void recorder_request_refused(recorder *record, const send_request *request, size_t broker,
                              int32_t code, const char *remark);

/* For the network's `on_discard`. */
void recorder_bytes_discarded(void *record, rmq_span bytes);

#endif
