#include "views/explain/request_story.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "views/explain/transaction_steps.h"

static int64_t *opened_us_of(request_story *told, int64_t instance, size_t workload) {
    size_t place = (size_t)instance * told->plan->workload_count + workload;
    VECTOR_EXTEND(&told->opened_us, place + 1);
    return &told->opened_us.items[place];
}

static void see_breaker(request_story *told, const run_event *event) {
    int64_t *opened_us = opened_us_of(told, event->instance, (size_t)event->count);
    if (event->code || strcmp(event->text, "CLOSED") == 0) {
        *opened_us = event->code ? event->at_us : 0;
    }
}

/* Nothing is heard of a request until it gets a thread or is turned away. */
static void tell_arrival(request_story *told, const request_record *request,
                         const run_event *event) {
    rmq_buffer *out = steps_add(&told->steps, request->arrival_us, "arrival");
    text_put(out, "It arrives at ");
    instance_put(out, told->plan, request->from);
    text_put(out, ", for %s.", request->workload->topic);
    if (request->tries > 0 && event->at_us > request->arrival_us) {
        text_put(steps_add(&told->steps, event->at_us, "thread"), "It gets a thread, after %s.",
                 duration_text(event->at_us - request->arrival_us).text);
    }
    if (request->obstacle != OBSTACLE_NO_THREAD) {
        steps_add_faults_in_force(&told->steps, &told->faults, event);
    }
}

static void tell_of_breaker(request_story *told, const run_event *event) {
    int64_t opened_us = *opened_us_of(told, event->instance, event->request->workload->number);
    rmq_buffer *last = &told->steps.items[told->steps.count - 1].text;
    text_put(last, " The breaker opened at %s.", duration_text(opened_us).text);
}

static void tell_of_send(request_story *told, const run_event *event) {
    const send_record *send = event->send;
    if (event->kind == EVENT_SEND_STARTED) {
        rmq_buffer *out = steps_add(&told->steps, event->at_us, "send");
        text_put(out, "Send %" PRId64 " is ", send->number);
        try_put(out, send);
        text_put(out, ".");
    } else if (event->kind == EVENT_SEND_ENDED) {
        text_put(steps_add(&told->steps, event->at_us, "result"), "Send %" PRId64 " %s %s.",
                 send->number, send->exception ? "fails with" : "returns", send_outcome_name(send));
    } else if (event->kind == EVENT_STORED) {
        text_put(steps_add(&told->steps, event->at_us, "broker"),
                 "%s %s the message of send %" PRId64 "%s.", broker_name(told->plan, event->broker),
                 send->transaction ? "commits" : "stores", send->number,
                 send->exception ? ", which had failed" : "");
    } else if (event->kind == EVENT_LOCAL_CHANGED) {
        local_change_put(steps_add(&told->steps, event->at_us, "local"), send->transaction);
    }
}

static void on_event(run_listener *self, const run_event *event) {
    request_story *told = RMQ_OWNER(self, request_story, listener);
    const request_record *request = request_trail_match(&told->trail, event);
    recent_faults_see(&told->faults, event);
    if (event->kind == EVENT_BREAKER_CHANGED) {
        see_breaker(told, event);
    } else if (event->kind == EVENT_REQUEST_ENDED) {
        told->last_number = later_us(told->last_number, event->request->number);
    }
    if (!request) {
        return;
    }
    if (told->steps.count == 0) {
        tell_arrival(told, request, event);
    }
    if (event->send) {
        tell_of_send(told, event);
    }
    request_trail_see(&told->trail, event, &told->steps);
    if (event->kind == EVENT_REQUEST_ENDED && request->obstacle == OBSTACLE_BREAKER_OPEN) {
        tell_of_breaker(told, event);
    }
}

void request_story_init(request_story *told, const scenario *plan, int64_t number) {
    *told = (request_story){{on_event}, plan, .faults = {plan}, .trail = {number}};
}

void request_story_free(request_story *told) {
    steps_free(&told->steps);
    free(told->faults.recent.items);
    free(told->trail.last.places.items);
    free(told->opened_us.items);
}

cJSON *request_story_build(request_story *told, const outcome *result, problem *trouble) {
    if (!told->plan->has_managed_requests) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "requests are numbered only in a workload with a backlog, a deadline, a retry, "
                    "a breaker, an outbox or transactions; here each is one send, so use --send");
        return NULL;
    }
    if (told->steps.count == 0) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "there is no request %" PRId64 ": the run has %" PRId64 ", numbered from 1",
                    told->trail.number, told->last_number);
        return NULL;
    }
    rmq_buffer summary = EMPTY_BUFFER;
    request_trail_put_ending(&summary, &told->trail, result);
    cJSON *whole = steps_json(&told->steps, told->plan, "request", told->trail.number,
                              rmq_buffer_text(&summary));
    rmq_buffer_free(&summary);
    return whole;
}
