#include "views/explain/cause_finder.h"

#include <stdio.h>

#include "support/duration.h"
#include "wire/codes.h"

enum { MAX_CAUSES = 1000 };

static const mishap NO_MISHAP = {.broker = NO_INDEX, .fault = NO_INDEX};

static int32_t reply_code_of(symptom seen, int32_t code) {
    static const int32_t OF_STATUS[] = {[RMQ_FLUSH_DISK_TIMEOUT] = RMQ_REPLY_FLUSH_DISK_TIMEOUT,
                                        [RMQ_FLUSH_SLAVE_TIMEOUT] = RMQ_REPLY_FLUSH_SLAVE_TIMEOUT,
                                        [RMQ_SLAVE_NOT_AVAILABLE] = RMQ_REPLY_SLAVE_NOT_AVAILABLE};
    return seen == SYMPTOM_STATUS ? OF_STATUS[code] : code;
}

/* Completes a mishap of the send that `event` is about, in what it has done since `since_us`. */
static mishap examine(const cause_finder *finder, const run_event *event, mishap found,
                      int64_t since_us, const char *detail) {
    bool is_injected = detail && strstr(detail, "injected");
    fault_query asked = {is_injected ? FELT_FORCED_REPLY : SYMPTOMS[found.seen].felt,
                         event->producer, found.broker, since_us,
                         reply_code_of(found.seen, found.code)};
    const recent_fault *blamed = recent_faults_pick(&finder->faults, &asked);
    found.fault = blamed ? blamed->fault : NO_INDEX;
    found.fault_had_ended = blamed && blamed->span.to_us < since_us;
    if (SYMPTOMS[found.seen].has_detail && detail) {
        (void)snprintf(found.detail, sizeof found.detail, "%s", detail);
    }
    return found;
}

static void see_attempt_end(const cause_finder *finder, send_clues *known, const run_event *event) {
    const rmq_error *error = event->decision->error;
    symptom seen = symptom_of_attempt(event, known->was_written, &finder->faults);
    if (seen == SYMPTOM_NONE) {
        return;
    }
    int32_t code = !error                        ? (int32_t)event->decision->status
                   : seen == SYMPTOM_ERROR_REPLY ? error->code
                                                 : 0;
    known->last = examine(finder, event, (mishap){seen, code, event->broker}, known->attempt_us,
                          error ? error->text : NULL);
    if (!known->first.seen) {
        known->first = known->last;
    }
    if (seen == SYMPTOM_STATUS) {
        known->answer = known->last;
    }
}

static void see_decision(const cause_finder *finder, send_clues *known, const run_event *event) {
    const rmq_event *decision = event->decision;
    switch (decision->kind) {
    case RMQ_EVENT_ROUTE_HELD:
        known->sought_route = true;
        break;
    case RMQ_EVENT_ATTEMPT_STARTED:
        known->was_written = false;
        known->attempt_us = event->at_us;
        known->retried_without_time |= event->send->attempts.count > 1 && decision->timeout_ms <= 0;
        break;
    case RMQ_EVENT_REQUEST_WRITTEN:
        known->was_written = true;
        break;
    case RMQ_EVENT_ATTEMPT_ENDED:
        see_attempt_end(finder, known, event);
        break;
    case RMQ_EVENT_RETRY_ALLOWED:
        known->allowed = known->allowed ? known->allowed : decision->reason;
        break;
    case RMQ_EVENT_RETRY_DENIED:
        known->denied = known->denied ? known->denied : decision->reason;
        break;
    case RMQ_EVENT_BATCH_LEFT:
        known->was_batched = true;
        break;
    case RMQ_EVENT_HALF_ENDED:
        known->half_error = decision->error ? *decision->error : (rmq_error){0};
        known->half_error.text = NULL;
        break;
    default:
        break;
    }
}

static size_t last_broker(const send_record *send) {
    return send->attempts.count ? send->attempts.items[send->attempts.count - 1].broker : NO_INDEX;
}

/* A timeout counts only at a broker that was at work meanwhile: a stalled connection is no load. */
static bool met_overload(cause_finder *finder, const send_clues *known, const send_record *send) {
    const mishap *first = &known->first;
    if (first->seen == SYMPTOM_ERROR_REPLY) {
        return strstr(first->detail, "flow control") != NULL;
    }
    return (first->seen == SYMPTOM_NO_REPLY || first->seen == SYMPTOM_CUT_OFF) &&
           storm_watcher_was_served(&finder->storms, send, first->broker,
                                    send->start_us + send->waited_us - US_PER_SECOND);
}

static void see_result(cause_finder *finder, send_clues *known, const run_event *event) {
    const send_record *send = event->send;
    if (send->end_us - send->start_us > finder->slowest_us || !finder->slowest_send) {
        finder->slowest_us = send->end_us - send->start_us;
        finder->slowest_send = send->number;
    }
    if (send->attempts.count > 1 && !finder->first_retried_send) {
        finder->first_retried_send = send->number;
    }
    if (send->exception == RMQ_NO_CALLBACK || (send->exception && !known->first.seen)) {
        bool is_wrapped = known->half_error.exception && send->exception != RMQ_NO_CALLBACK;
        rmq_error error = is_wrapped
                              ? known->half_error
                              : (rmq_error){.exception = send->exception, .code = send->code};
        error.text = event->text;
        symptom seen = symptom_of_call(&error, known->sought_route, known->was_batched);
        known->last = examine(finder, event, (mishap){seen, 0, last_broker(send)}, send->start_us,
                              event->text);
        known->first = known->first.seen ? known->first : known->last;
    }
    if (!finder->only_send && !known->is_from_outbox) {
        storm_watcher_count(&finder->storms, send, known->kind_of_try,
                            send->exception && met_overload(finder, known, send));
    }
}

static int kind_of_fault(const scenario *plan, size_t fault) {
    return fault == NO_INDEX ? -1 : plan->faults.items[fault].kind;
}

static bool is_same_cause(const scenario *plan, const cause_key *a, const cause_key *b) {
    return a->kind == b->kind && a->producer == b->producer && a->mode == b->mode &&
           a->has_fixed_queue == b->has_fixed_queue && a->exception == b->exception &&
           a->rule == b->rule && a->retried_without_time == b->retried_without_time &&
           a->retried_same_broker == b->retried_same_broker && a->was_retried == b->was_retried &&
           a->managed == b->managed && a->wrapped == b->wrapped &&
           a->was_batched == b->was_batched && a->trigger.seen == b->trigger.seen &&
           a->trigger.code == b->trigger.code &&
           a->trigger.fault_had_ended == b->trigger.fault_had_ended &&
           kind_of_fault(plan, a->trigger.fault) == kind_of_fault(plan, b->trigger.fault) &&
           strcmp(a->trigger.detail, b->trigger.detail) == 0;
}

/* NULL when there is no room for another. */
static cause *find_cause(cause_finder *finder, const cause_key *key, const send_record *send) {
    for (size_t i = 0; i < finder->causes.count; i++) {
        if (is_same_cause(finder->plan, &finder->causes.items[i].key, key)) {
            return &finder->causes.items[i];
        }
    }
    if (finder->causes.count == MAX_CAUSES) {
        return NULL;
    }
    cause *added = VECTOR_ADD(&finder->causes);
    *added = (cause){*key, .example = send->number, .span = {send->start_us, send->start_us},
                     .is_at_broker = must_allocate(finder->plan->brokers.count, sizeof(bool)),
                     .serial = finder->causes.count - 1};
    return added;
}

static bool stayed_at_one_broker(const send_record *send) {
    size_t same = 0;
    while (same < send->attempts.count && send->attempts.items[same].broker == last_broker(send)) {
        same++;
    }
    return same > 1 && same == send->attempts.count;
}

/* Returns the cause's serial, or NO_INDEX if there was no room for it. */
static size_t count_harm(cause_finder *finder, const send_record *send, harm kind,
                         const mishap *trigger, rmq_reason rule) {
    const workload_spec *workload = send->request->workload;
    const send_clues *known = &finder->open.items[send->slot];
    rmq_exception wrapped = known->half_error.exception;
    cause_key key = {kind,
                     send->request->from.producer,
                     (rmq_send_mode)workload->mode,
                     workload->selector || workload->queue.broker,
                     kind == HARM_FAILED ? send->exception : RMQ_NO_EXCEPTION,
                     *trigger,
                     rule,
                     known->retried_without_time,
                     stayed_at_one_broker(send),
                     send->attempts.count > 1,
                     workload->is_managed ? workload : NULL,
                     wrapped == send->exception ? RMQ_NO_EXCEPTION : wrapped,
                     known->was_batched};
    finder->harmed[kind]++;
    cause *group = find_cause(finder, &key, send);
    if (!group) {
        return NO_INDEX;
    }
    group->sends++;
    group->stored_sends += send->copies_stored > 0;
    group->half_sends += send->transaction && send->transaction->halves_stored > 0;
    group->example = earlier_us(group->example, send->number);
    group->span = (time_window){earlier_us(group->span.from_us, send->start_us),
                                later_us(group->span.to_us, send->start_us)};
    group->has_other_faults |= trigger->fault != group->key.trigger.fault;
    if (trigger->broker != NO_INDEX) {
        group->is_at_broker[trigger->broker] = true;
    }
    return group->serial;
}

static mishap why_lost(const cause_finder *finder, const send_clues *known,
                       const run_event *event) {
    const send_record *send = event->send;
    if (send->status == RMQ_SENT && known->answer.seen) {
        return known->answer;
    }
    symptom seen = send->status != RMQ_SENT ? SYMPTOM_FALSE_SUCCESS
                   : known->was_written     ? SYMPTOM_NEVER_ARRIVED
                                            : SYMPTOM_NEVER_WRITTEN;
    return examine(finder, event, (mishap){seen, 0, last_broker(send)}, send->start_us, NULL);
}

static void settle(cause_finder *finder, const send_clues *known, const run_event *event) {
    const send_record *send = event->send;
    /* These rules turn on the last attempt; under the others, the first began the trouble. */
    bool is_decided_by_last =
        known->denied == RMQ_REASON_CODE_NOT_RETRYABLE || known->denied == RMQ_REASON_ASYNC_REPLY ||
        known->denied == RMQ_REASON_INTERRUPTED || send->exception == RMQ_NO_CALLBACK;
    const mishap *decisive = is_decided_by_last ? &known->last : &known->first;
    /* How many copies a transaction leaves is no matter of its send, but of the outcome's mishaps.
     */
    bool is_plain = !send->transaction;
    size_t failure = NO_INDEX;
    if (send->exception) {
        failure = count_harm(finder, send, HARM_FAILED, decisive, known->denied);
    } else if (send->copies_stored == 0 && is_plain) {
        mishap loss = why_lost(finder, known, event);
        count_harm(finder, send, HARM_LOST, &loss, RMQ_REASON_NONE);
    }
    if (!send->exception && !send_is_ok(send)) {
        count_harm(finder, send, HARM_NOT_STORE_OK, &known->answer, known->denied);
    }
    if (send->copies_stored > 1 && is_plain) {
        count_harm(finder, send, HARM_DUPLICATED, &known->first, known->allowed);
    }
    if (send->request->workload->is_managed && !finder->only_send) {
        request_finder_settle_send(&finder->requests, send, known->is_from_outbox, failure);
    }
}

static try_kind kind_of_try(cause_finder *finder, const send_record *send) {
    if (send->request->tries == 1) {
        return TRY_FIRST;
    }
    return request_finder_follows_refusal(&finder->requests, send) ? TRY_AFTER_REFUSAL
                                                                   : TRY_AFTER_FAILURE;
}

static void see_of_send(cause_finder *finder, const run_event *event) {
    const send_record *send = event->send;
    if (finder->only_send && send->number != finder->only_send) {
        return;
    }
    if (event->kind == EVENT_SEND_STARTED) {
        VECTOR_EXTEND(&finder->open, send->slot + 1);
        finder->open.items[send->slot] = (send_clues){NO_MISHAP, NO_MISHAP, NO_MISHAP,
                                                      .is_from_outbox = send_is_from_outbox(send),
                                                      .kind_of_try = kind_of_try(finder, send)};
    }
    send_clues *known = &finder->open.items[send->slot];
    if (event->kind == EVENT_DECISION) {
        see_decision(finder, known, event);
    } else if (event->kind == EVENT_REFUSED && send->request->workload->mode == RMQ_ONEWAY) {
        known->answer =
            examine(finder, event, (mishap){SYMPTOM_DISCARDED, event->code, event->broker},
                    send->start_us, event->text);
    } else if (event->kind == EVENT_SEND_ENDED) {
        see_result(finder, known, event);
    } else if (event->kind == EVENT_SEND_SETTLED) {
        settle(finder, known, event);
    }
}

static void on_event(run_listener *self, const run_event *event) {
    cause_finder *finder = RMQ_OWNER(self, cause_finder, listener);
    recent_faults_see(&finder->faults, event);
    if (finder->plan->has_managed_requests && !finder->only_send) {
        request_finder_see(&finder->requests, event);
        storm_watcher_see(&finder->storms, event);
    }
    if (event->send) {
        see_of_send(finder, event);
    }
    for (const send_record *rider = is_of_whole_batch(event) ? event->send->next_rider : NULL;
         rider; rider = rider->next_rider) {
        run_event shared = *event;
        shared.send = rider;
        see_of_send(finder, &shared);
    }
}

void cause_finder_init(cause_finder *finder, const scenario *plan, run_listener *next) {
    *finder = (cause_finder){{on_event, next},
                             plan,
                             .faults = {plan},
                             .requests = {plan, &finder->faults},
                             .storms = {plan}};
}

static int largest_first(const void *left, const void *right) {
    const cause *a = left;
    const cause *b = right;
    return a->sends != b->sends       ? ORDER_OF(b->sends, a->sends)
           : a->example != b->example ? ORDER_OF(a->example, b->example)
                                      : ORDER_OF(a->key.kind, b->key.kind);
}

void cause_finder_finish(cause_finder *finder) {
    for (size_t i = 0; i < finder->requests.sequels.count; i++) {
        finder->causes.items[i].sequels = finder->requests.sequels.items[i];
    }
    VECTOR_SORT(&finder->causes, largest_first);
}

void cause_finder_free(cause_finder *finder) {
    for (size_t i = 0; i < finder->causes.count; i++) {
        free(finder->causes.items[i].is_at_broker);
    }
    free(finder->causes.items);
    free(finder->open.items);
    request_finder_free(&finder->requests);
    storm_watcher_free(&finder->storms);
    free(finder->faults.recent.items);
}
