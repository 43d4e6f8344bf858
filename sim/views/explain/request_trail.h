/* What the application does with one managed request, for its own story and for its sends'. */
#ifndef SIM_VIEWS_EXPLAIN_REQUEST_TRAIL_H
#define SIM_VIEWS_EXPLAIN_REQUEST_TRAIL_H

#include "model/record/outcome.h"
#include "views/explain/steps.h"

/* Set `number` and zero the rest. The owner free()s `last.places.items`. */
typedef struct request_trail {
    int64_t number;
    request_record last; /* a copy, as it settled */
    int64_t took_us;
    int last_failure; /* of its latest send */
    bool is_in_outbox;
} request_trail;

/* The request that an event is of, if it is this one; else NULL. */
const request_record *request_trail_match(const request_trail *trail, const run_event *event);

/* For each such event from some send's start on. Unless `steps` is NULL, it gets what the
 * application decides in it. */
void request_trail_see(request_trail *trail, const run_event *event, step_list *steps);

/* After the run: appends sentences on what its caller was told, and on what consumers get. */
void request_trail_put_ending(rmq_buffer *out, const request_trail *trail, const outcome *result);

/* Appends "try 2 of 3", or "a try by the outbox", of a send that is starting. */
void try_put(rmq_buffer *out, const send_record *send);

#endif
