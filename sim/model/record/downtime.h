/* The longest span from the start of a failed send to the next ok result, in each tally. */
#ifndef SIM_MODEL_RECORD_DOWNTIME_H
#define SIM_MODEL_RECORD_DOWNTIME_H

#include "model/record/outcome.h"

typedef struct open_span {
    size_t window;
    int64_t since_us;
} open_span;

typedef VECTOR(open_span) open_spans;

/* Set `result` and zero the rest. */
typedef struct downtime_watcher {
    outcome *result;
    VECTOR(open_spans) scopes;
    size_t open_count;
    int64_t last_failure_us;
} downtime_watcher;

void downtime_see_failure(downtime_watcher *watcher, const send_record *send, size_t window);

/* Needed only while `open_count` is above 0. */
void downtime_see_success(downtime_watcher *watcher, const send_record *send);

/* What is still down counts until `end_us`, or until the last failure if that is later. */
void downtime_finish(downtime_watcher *watcher, int64_t end_us);

#endif
