/*
 * The longest span from the start of a failed send to the next ok result, in each tally. A span has
 * no ok result in it, so one that came while the send was under way moves its start.
 */
#ifndef SIM_MODEL_RECORD_DOWNTIME_H
#define SIM_MODEL_RECORD_DOWNTIME_H

#include "model/record/outcome.h"

typedef struct open_span {
    size_t window;
    int64_t since_us;
} open_span;

typedef struct scope_watch {
    VECTOR(open_span) spans;
    int64_t last_ok_us;
} scope_watch;

typedef struct downtime_watcher {
    outcome *result;
    VECTOR(scope_watch) scopes;
    int64_t last_failure_us;
} downtime_watcher;

void downtime_init(downtime_watcher *watcher, outcome *result);
void downtime_see_failure(downtime_watcher *watcher, const send_record *send, size_t window);
void downtime_see_success(downtime_watcher *watcher, const send_record *send);

/* What is still down counts until `end_us`, or until the last failure if that is later. */
void downtime_finish(downtime_watcher *watcher, int64_t end_us);

#endif
