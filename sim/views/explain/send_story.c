#include "views/explain/send_story.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/json_parts.h"
#include "views/explain/findings.h"
#include "views/explain/loss_findings.h"
#include "views/explain/retry_rules.h"
#include "views/report/story.h"

/* A send can stay open for long, and what goes on around it must not bury its own steps. */
enum { MAX_STEPS_WITH_CONTEXT = 200 };

rmq_buffer *send_story_add(send_story *told, const run_event *event, const char *topic) {
    return steps_add(&told->steps, event->at_us, topic);
}

static void put_call(rmq_buffer *out, const workload_spec *workload) {
    if (workload->is_transaction) {
        text_put(out, "calls sendMessageInTransaction for %s.", workload->topic);
        return;
    }
    text_put(out, "makes a%s %s send to %s", workload->mode == RMQ_ASYNC ? "n" : "",
             mode_name((rmq_send_mode)workload->mode), workload->topic);
    text_put(out, workload->batch ? ", a batch of %" PRId64 "." : ".", workload->batch);
}

static void tell_start(send_story *told, const run_event *event) {
    const send_record *send = told->send = event->send;
    const request_record *request = send->request;
    rmq_buffer *out = send_story_add(told, event, "call");
    instance_put(out, told->plan, request->from);
    text_put(out, " (client %s) ", told->plan->producers.items[request->from.producer].client);
    put_call(out, request->workload);
    if (request->workload->is_managed) {
        text_put(out, " It is ");
        try_put(out, send);
        text_put(out, " for request %" PRId64 ", which arrived at %s.", request->number,
                 duration_text(request->arrival_us).text);
    }
    if (send->waited_us > 0) {
        text_put(out, " It has waited %s for a free thread.", duration_text(send->waited_us).text);
    }
    steps_add_faults_in_force(&told->steps, &told->finder.faults, event);
}

static void put_outcome(rmq_buffer *out, const send_record *send) {
    text_put(out, "%s", send_outcome_name(send));
    if (send->exception == RMQ_CLIENT_EXCEPTION || send->exception == RMQ_BROKER_EXCEPTION) {
        text_put(out, " (code %d)", (int)send->code);
    }
}

static void tell_result(send_story *told, const run_event *event) {
    const send_record *send = event->send;
    rmq_buffer *out = send_story_add(told, event, "caller");
    if (send->exception == RMQ_NO_CALLBACK) {
        text_put(out, "The caller is never told: %s.", event->text);
        return;
    }
    bool is_async = send->request->workload->mode == RMQ_ASYNC;
    text_put(out, is_async          ? "The caller gets "
                  : send->exception ? "The call throws "
                                    : "The call returns ");
    put_outcome(out, send);
    if (send->exception && event->text) {
        text_put(out, ": \"%s\"", event->text);
    }
    text_put(out, send->cause ? ", caused by %s." : ".", rmq_exception_name(send->cause));
    if (send->transaction && send->cause) {
        text_put(out, " sendMessageInTransaction wraps whatever the half message's send throws.");
    }
}

static void tell_of_broker(send_story *told, const run_event *event) {
    bool is_replica =
        event->kind == EVENT_STORED && told->plan->brokers.items[event->broker].lists_replicas;
    const char *broker = is_replica ? replica_name(told->plan, event->broker, (size_t)event->rank)
                                    : broker_name(told->plan, event->broker);
    rmq_buffer *out = send_story_add(told, event, "broker");
    if (event->kind == EVENT_STORED) {
        text_put(out, "%s stores %s in queue %d%s.", broker,
                 event->send->copies_stored > 1 ? "another copy" : "it", (int)event->copy->queue_id,
                 event->send->exception && event->send->exception != RMQ_NO_CALLBACK
                     ? ", although the caller was told that it failed"
                     : "");
    } else if (event->code < 0) {
        text_put(out, "%s had the request, but went down before storing it.", broker);
    } else {
        text_put(out, "%s turns it away with ", broker);
        reply_code_put(out, event->code);
        text_put(out, ".");
    }
}

static void write_headline(send_story *told, const run_event *event) {
    const send_record *send = event->send;
    told->send = NULL; /* it has settled */
    told->was_told_failure = send->exception != RMQ_NO_EXCEPTION;
    rmq_buffer *out = &told->headline;
    size_t attempts = send->attempts.count;
    text_put(out, "Send %" PRId64 " %s ", send->number,
             send->exception ? "failed with" : "returned");
    put_outcome(out, send);
    text_put(out, " after %s and %zu attempt%s. ",
             duration_text(send->end_us - send->start_us).text, attempts, attempts == 1 ? "" : "s");
    if (send->transaction) {
        return; /* what counts is what is left of it in the end */
    }
    if (send->copies_stored == 0) {
        text_put(out,
                 send->exception ? "No broker stored it." : "It is lost: no broker stored it.");
    } else if (send->copies_stored == 1) {
        text_put(out, send->exception ? "It was stored all the same." : "It was stored once.");
    } else {
        text_put(out, "It was stored %" PRId32 " times%s.", send->copies_stored,
                 send->exception ? " all the same" : "");
    }
}

static void tell_of_own(send_story *told, const run_event *event) {
    static void (*const TELLERS[])(send_story *, const run_event *) = {
        [EVENT_SEND_STARTED] = tell_start, [EVENT_DECISION] = send_story_tell_decision,
        [EVENT_SEND_ENDED] = tell_result,  [EVENT_SEND_SETTLED] = write_headline,
        [EVENT_STORED] = tell_of_broker,   [EVENT_REFUSED] = tell_of_broker};
    if (event->kind == EVENT_STORED) {
        *VECTOR_ADD(&told->places) = event->copy->place;
    }
    bool is_told = event->send->transaction &&
                   transaction_steps_see(&told->transaction, &told->steps, told->plan, event);
    if (!is_told && event->kind < RMQ_COUNT(TELLERS) && TELLERS[event->kind]) {
        TELLERS[event->kind](told, event);
    }
}

static void tell_of_fault(send_story *told, const run_event *event) {
    const fault_spec *fault = &told->plan->faults.items[event->fault];
    const send_record *send = told->send;
    bool is_relevant = send->attempts.count == 0 &&
                       fault_concerns(told->plan, fault, send->request->from.producer, NO_INDEX);
    for (size_t i = 0; i < send->attempts.count; i++) {
        is_relevant |= fault_concerns(told->plan, fault, send->request->from.producer,
                                      send->attempts.items[i].broker);
    }
    if (is_relevant && event->kind == EVENT_FAULT_BEGAN) {
        rmq_buffer *out = send_story_add(told, event, "fault");
        text_put(out, "Begins: ");
        fault_put(out, fault);
        text_put(out, ".");
    } else if (is_relevant && fault->length_us > 0) {
        text_put(send_story_add(told, event, "fault"), "Ends: %s on %s.",
                 FAULT_TRAITS[fault->kind].name, fault->target_text);
    }
}

/* A decision of the same process that is about no send, but that this one waits on. */
static void tell_of_process(send_story *told, const run_event *event) {
    static const char *const CLOSINGS[] = {
        [RMQ_REASON_TIMEOUT] =
            "The client closes the connection after a timeout on it (clientCloseSocketIfTimeout).",
        [RMQ_REASON_PEER_CLOSED] = "The broker closes the connection.",
        [RMQ_REASON_SOCKET_ERROR] = "The connection is reset.",
        [RMQ_REASON_IDLE] = "The client closes the connection as idle.",
        [RMQ_REASON_SHUTDOWN] = "The client closes the connection as it shuts down."};
    const rmq_event *decision = event->decision;
    if (decision->kind == RMQ_EVENT_ROUTE_KEPT && decision->error && !told->has_route &&
        !told->send->result_count) {
        text_put(send_story_add(told, event, "route"), "The lookup of %s fails: %s (%s).",
                 decision->topic, decision->error->text,
                 rmq_exception_name(decision->error->exception));
    } else if (decision->kind == RMQ_EVENT_CHANNEL_CLOSED && told->is_in_attempt && told->address &&
               strcmp(told->address, decision->address) == 0 &&
               decision->reason < RMQ_COUNT(CLOSINGS) && CLOSINGS[decision->reason]) {
        text_put(send_story_add(told, event, "socket"), "%s", CLOSINGS[decision->reason]);
    }
}

/* Checks come from whoever is master, long after the call. */
static void tell_of_election(send_story *told, const run_event *event) {
    VECTOR_EACH (const attempt_record, attempt, &told->send->attempts) {
        if (attempt->broker == event->broker) {
            text_put(send_story_add(told, event, "broker"), "%s becomes master of %s.",
                     replica_name(told->plan, event->broker, (size_t)event->rank),
                     broker_name(told->plan, event->broker));
            return;
        }
    }
}

static void tell_of_surroundings(send_story *told, const run_event *event) {
    if (told->send->transaction) {
        transaction_steps_see(&told->transaction, &told->steps, told->plan, event);
    }
    if (event->kind == EVENT_ELECTED && told->send->transaction) {
        tell_of_election(told, event);
    } else if (event->kind == EVENT_FAULT_BEGAN || event->kind == EVENT_FAULT_ENDED) {
        tell_of_fault(told, event);
    } else if (event->kind == EVENT_DECISION &&
               event->producer == told->send->request->from.producer &&
               event->instance == told->send->request->from.instance) {
        tell_of_process(told, event);
    }
}

/* What the application does is told up to its next send. */
static void follow_request(send_story *told, const run_event *event) {
    if (event->kind == EVENT_SEND_STARTED && event->send->number > told->number &&
        !told->has_successor) {
        rmq_buffer *out = send_story_add(told, event, "app");
        text_put(out, "Send %" PRId64 " is ", event->send->number);
        try_put(out, event->send);
        text_put(out, ": a new message, with the same key.");
        told->has_successor = true;
    }
    bool is_told = !told->has_successor && told->steps.count < MAX_STEPS_WITH_CONTEXT;
    request_trail_see(&told->request, event, is_told ? &told->steps : NULL);
}

static void see_start(send_story *told, const send_record *send) {
    const request_record *request = send->request;
    told->last_number = send->number;
    if (send->number == told->number) {
        told->workload = request->workload;
        told->request.number = request->workload->is_managed ? request->number : 0;
    }
}

static void on_event(run_listener *self, const run_event *event) {
    send_story *told = RMQ_OWNER(self, send_story, listener);
    if (event->kind == EVENT_SEND_STARTED) {
        see_start(told, event->send);
    }
    bool is_of_carrier =
        told->send && is_of_whole_batch(event) && event->send == told->send->carrier;
    if (is_of_carrier || (event->send && event->send->number == told->number)) {
        tell_of_own(told, event);
    } else if (!event->send && told->send && told->steps.count < MAX_STEPS_WITH_CONTEXT) {
        tell_of_surroundings(told, event);
    }
    if (request_trail_match(&told->request, event)) {
        follow_request(told, event);
    }
    beliefs_see(&told->known, event);
}

void send_story_init(send_story *told, const scenario *plan, int64_t number) {
    *told = (send_story){{on_event, &told->finder.listener},
                         plan,
                         number,
                         .known = {plan},
                         .headline = EMPTY_BUFFER};
    cause_finder_init(&told->finder, plan, NULL);
    told->finder.only_send = number;
}

void send_story_free(send_story *told) {
    steps_free(&told->steps);
    free(told->transaction.message_id);
    free(told->request.last.places.items);
    free(told->places.items);
    free(told->address);
    rmq_buffer_free(&told->headline);
    beliefs_free(&told->known);
    cause_finder_free(&told->finder);
}

static size_t copies_left(const send_story *told, const outcome *result) {
    size_t left = 0;
    VECTOR_EACH (const log_place, place, &told->places) {
        const fated_range *range = outcome_fate_of(result, *place);
        left += !range || range->fate != FATE_LOST;
    }
    return left;
}

/* Returns the loss of its last copy, if all are lost. */
static const loss_outcome *tell_of_fates(send_story *told, const outcome *result) {
    copy_fate best = told->places.count ? FATE_LOST : FATE_KEPT;
    const loss_outcome *loss = NULL;
    VECTOR_EACH (const log_place, place, &told->places) {
        const fated_range *range = outcome_fate_of(result, *place);
        copy_fate fate = range ? range->fate : FATE_KEPT;
        best = fate > best ? fate : best;
        if (fate == FATE_LOST) {
            loss = &result->losses.items[range->loss];
            int64_t at_us = later_us(loss->at_us, told->steps.items[told->steps.count - 1].at_us);
            rmq_buffer *out = send_story_add(told, &(run_event){.at_us = at_us}, "lost");
            text_put(out, "The copy on %s is lost: ", broker_name(told->plan, loss->broker));
            loss_put(out, result, loss, "it");
            text_put(out, ".");
        }
    }
    static const char *const ENDINGS[] = {
        [FATE_LOST] = " Later it was lost.",
        [FATE_STRANDED] = " It is stranded: each replica that has it is down at the end.",
        [FATE_ONLY_ON_SLAVE] = " The master has lost it since, and only a slave has it.",
        [FATE_KEPT] = ""};
    if (told->workload->is_transaction) {
        transaction_put_ending(&told->headline, &told->transaction, copies_left(told, result));
    }
    bool is_said = told->workload->is_transaction && best == FATE_LOST;
    text_put(&told->headline, "%s", is_said ? "" : ENDINGS[best]);
    return best == FATE_LOST && !told->was_told_failure && !is_said ? loss : NULL;
}

cJSON *send_story_build(send_story *told, const outcome *result, problem *trouble) {
    if (told->steps.count == 0) {
        problem_set(trouble, STATUS_BAD_INPUT,
                    "there is no send %" PRId64 ": the run has %" PRId64 ", numbered from 1",
                    told->number, told->last_number);
        return NULL;
    }
    const loss_outcome *loss = tell_of_fates(told, result);
    if (workload_sends_again(told->workload) ||
        told->request.took_us > told->workload->deadline_us) {
        text_put(&told->headline, " ");
        request_trail_put_ending(&told->headline, &told->request, result);
    }
    cJSON *whole = steps_json(&told->steps, told->plan, "send", told->number,
                              rmq_buffer_text(&told->headline));
    json_set_positive(whole, "request", (double)told->request.number);
    cJSON *causes = cJSON_AddArrayToObject(whole, "causes");
    if (loss) {
        cJSON_AddItemToArray(causes, loss_finding_of(result, loss));
    }
    for (size_t i = 0; i < told->finder.causes.count; i++) {
        cJSON_AddItemToArray(causes, finding_of(told->plan, &told->finder.causes.items[i]));
    }
    if (told->workload->is_transaction) {
        transaction_add_causes(causes, &told->transaction, copies_left(told, result), result);
    }
    return whole;
}
