/* Takes each event of a run to the fingerprint, the counts, the checks and the listeners. */
#ifndef SIM_RUN_RECORDER_H
#define SIM_RUN_RECORDER_H

#include "cluster/send_request.h"
#include "run/fault_watch.h"
#include "run/invariants.h"
#include "run/ledger.h"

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

/* Fills in the time, and what follows from the event's send. */
void recorder_publish(recorder *record, run_event *event);

/* A send's life. The caller fills in the record between the first two. */
send_record *recorder_open_send(recorder *record);
void recorder_send_started(recorder *record, send_record *send);
/* True when the decision must be published too. Most are only for listeners, if there are any. */
bool recorder_note_decision(recorder *record, const rmq_event *decision, size_t broker);
void recorder_send_ended(recorder *record, send_record *send, const char *error_text);

/* What became of a request that was written. `event` is EVENT_STORED, EVENT_REFUSED or NULL. */
void recorder_request_resolved(recorder *record, const send_request *request, run_event *event);

/* For the network's `on_discard`. */
void recorder_bytes_discarded(void *record, rmq_span bytes);

#endif
