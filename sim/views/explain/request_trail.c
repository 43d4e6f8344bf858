#include "views/explain/request_trail.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "views/explain/request_finder.h"

const request_record *request_trail_match(const request_trail *trail, const run_event *event) {
    const request_record *request = event->send ? event->send->request : event->request;
    return request && request->workload->is_managed && request->number == trail->number ? request
                                                                                        : NULL;
}

void try_put(rmq_buffer *out, const send_record *send) {
    int64_t most = send->request->workload->retry.max_attempts;
    if (send_is_from_outbox(send)) {
        text_put(out, "a try by the outbox");
    } else if (most > 1) {
        text_put(out, "try %" PRId32 " of %" PRId64, send->request->tries, most);
    } else {
        text_put(out, "the %s try", send->request->workload->outbox.every_us ? "first" : "only");
    }
}

static void put_refusal(rmq_buffer *out, const request_record *request) {
    text_put(out, "The breaker refuses try %" PRId32 " with CallNotPermittedException. ",
             request->tries);
}

static void tell_retry(rmq_buffer *out, const run_event *event) {
    const request_record *request = event->request;
    if (event->code == CALL_NOT_PERMITTED) {
        put_refusal(out, request);
    }
    text_put(out, "The application's retry waits %s%s, before try %" PRId32 " of %" PRId64 ".",
             duration_text(event->until_us - event->at_us).text,
             request->workload->mode == RMQ_ASYNC ? "" : ", holding the thread", request->tries + 1,
             request->workload->retry.max_attempts);
}

static void put_giving_up(rmq_buffer *out, const request_record *request, int failure) {
    const retry_spec *retry = &request->workload->retry;
    if (retry->max_attempts < 2) {
        text_put(out, "The application makes no second try. ");
    } else if (!failure_is_in(retry->retried, failure)) {
        text_put(out, "Its retry does not take a %s (retryExceptions, ignoreExceptions). ",
                 failure_name(failure));
    } else if (request->tries >= retry->max_attempts) {
        text_put(out, "Its retry has used up maxAttempts = %" PRId64 ". ", retry->max_attempts);
    } else {
        text_put(out, "The process or the run ends before the next try. ");
    }
}

static void put_obstacle(rmq_buffer *out, const request_record *request, int failure) {
    const workload_spec *workload = request->workload;
    if (request->obstacle == OBSTACLE_BACKLOG_FULL) {
        text_put(out,
                 "No thread is free (threads = %" PRId64 "), and the backlog of %" PRId64
                 " is full. ",
                 workload->threads, workload->backlog);
    } else if (request->obstacle == OBSTACLE_NO_THREAD) {
        text_put(out, "It never gets a thread: its process is down, or the workload has ended. ");
    } else if (request->obstacle == OBSTACLE_NO_RESULT) {
        text_put(out, "Its process has died, or the client never calls back. ");
    } else if (request->obstacle == OBSTACLE_BREAKER_OPEN) {
        put_refusal(out, request);
        put_giving_up(out, request, CALL_NOT_PERMITTED);
    } else if (request->obstacle == OBSTACLE_EXCEPTION) {
        put_giving_up(out, request, failure);
    }
}

static void tell_end(rmq_buffer *out, const request_trail *trail, const request_record *request) {
    static const char *const ENDS[] = {"is ok", "fails", "is rejected", "goes to the outbox"};
    put_obstacle(out, request, trail->last_failure);
    text_put(out, "Request %" PRId64 " %s", request->number, ENDS[request->end]);
    if (trail->took_us > request->workload->deadline_us) {
        text_put(out, ", %s after it arrived, which is past its deadline of %s",
                 duration_text(trail->took_us).text,
                 duration_text(request->workload->deadline_us).text);
    }
    text_put(out, ".");
}

static void tell(const request_trail *trail, const run_event *event, step_list *steps) {
    if (event->kind == EVENT_RETRY_PLANNED) {
        tell_retry(steps_add(steps, event->at_us, "app"), event);
    } else if (event->kind == EVENT_REQUEST_ENDED) {
        tell_end(steps_add(steps, event->until_us, "app"), trail, event->request);
    } else if (event->kind == EVENT_OUTBOX_CHANGED && event->code < 0) {
        text_put(steps_add(steps, event->at_us, "app"), "It leaves the outbox.");
    } else if (event->kind == EVENT_SEND_ENDED && event->send->exception && trail->is_in_outbox) {
        text_put(steps_add(steps, event->at_us, "app"), "It goes to the back of the outbox.");
    }
}

static void keep_copy(request_record *copy, const request_record *request) {
    *copy = *request;
    memset(&copy->places, 0, sizeof copy->places);
    VECTOR_EACH (const log_place, place, &request->places) {
        *VECTOR_ADD(&copy->places) = *place;
    }
}

void request_trail_see(request_trail *trail, const run_event *event, step_list *steps) {
    if (event->kind == EVENT_SEND_ENDED) {
        trail->last_failure = (int)event->send->exception;
    } else if (event->kind == EVENT_SEND_STARTED) {
        trail->is_in_outbox = send_is_from_outbox(event->send);
    } else if (event->kind == EVENT_REQUEST_ENDED) {
        trail->took_us = event->until_us - event->request->arrival_us;
    } else if (event->kind == EVENT_OUTBOX_CHANGED) {
        trail->is_in_outbox = event->code > 0;
    } else if (event->kind == EVENT_REQUEST_SETTLED) {
        keep_copy(&trail->last, event->request);
    }
    if (steps) {
        tell(trail, event, steps);
    }
}

static void put_copies(rmq_buffer *out, const request_trail *trail, const outcome *result) {
    int32_t kept = trail->last.copies_stored;
    int32_t readable = kept;
    VECTOR_EACH (const log_place, place, &trail->last.places) {
        const fated_range *range = outcome_fate_of(result, *place);
        kept -= range && range->fate == FATE_LOST;
        readable -= range && range->fate <= FATE_STRANDED;
    }
    if (readable > 0) {
        text_put(out, kept == 1 ? "It is delivered once." : "It is delivered %" PRId32 " times.",
                 kept);
    } else if (trail->last.is_withdrawn) {
        text_put(out, "It was rolled back, so there is nothing to deliver.");
    } else {
        text_put(out, "It is undelivered%s.",
                 kept                        ? ": its copy is on replicas that are down at the end"
                 : trail->last.copies_stored ? ": what was stored is lost"
                                             : "");
    }
}

void request_trail_put_ending(rmq_buffer *out, const request_trail *trail, const outcome *result) {
    static const char *const ENDS[] = {"was ok", "failed", "was rejected", "went to the outbox"};
    const request_record *request = &trail->last;
    text_put(out, "Request %" PRId64 " %s", trail->number, ENDS[request->end]);
    if (request->tries > 0 && request->end != REQUEST_OUTBOXED) {
        text_put(out, " after %s and %" PRId32 " %s", duration_text(trail->took_us).text,
                 request->tries, request->tries == 1 ? "try" : "tries");
    }
    text_put(out, "%s%s. ", trail->took_us > request->workload->deadline_us ? ", late" : "",
             trail->is_in_outbox ? ", and is still there at the end" : "");
    put_copies(out, trail, result);
}
