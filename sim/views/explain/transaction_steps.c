#include "views/explain/transaction_steps.h"

#include <inttypes.h>

#include "support/text.h"
#include "views/explain/mishap_findings.h"

void local_change_put(rmq_buffer *out, const transaction_record *own) {
    static const char *const DEEDS[] = {[LOCAL_RUNNING] = "begins",
                                        [LOCAL_COMMITTED] = "commits",
                                        [LOCAL_ROLLED_BACK] = "rolls back",
                                        [LOCAL_ABORTED] =
                                            "dies with its process, and is rolled back"};
    text_put(out, "The local transaction %s", DEEDS[own->local]);
    if (own->local == LOCAL_COMMITTED || own->local == LOCAL_ROLLED_BACK) {
        text_put(out, ", %s the listener returns %s", own->said == RMQ_UNKNOW ? "but" : "and",
                 rmq_transaction_state_name(own->said));
    }
    text_put(out, ".");
}

static const char *server_of(const scenario *plan, const run_event *event) {
    return plan->brokers.items[event->broker].lists_replicas
               ? replica_name(plan, event->broker, (size_t)event->rank)
               : broker_name(plan, event->broker);
}

static void tell_of_half(rmq_buffer *out, const scenario *plan, const run_event *event) {
    const half_note *note = event->half;
    const char *verdict = note->answers_check ? "the check's answer" : "the END_TRANSACTION";
    int64_t most =
        plan->brokers.items[event->broker].replicas[event->rank].settings.transactions.check_max;
    text_put(out, "%s ", server_of(plan, event));
    switch (note->step) {
    case HALF_STORED:
        text_put(out, "stores %s half message, which consumers do not see%s.",
                 event->send->transaction->halves_stored > 1 ? "another" : "the",
                 event->send->exception ? ", although the call has failed" : "");
        break;
    case HALF_CHECKED:
    case HALF_NO_PRODUCER:
        text_put(out, "%s: check %" PRId32 ", where transactionCheckMax = %" PRId64 ".",
                 note->step == HALF_CHECKED ? "checks back"
                                            : "knows no producer of the group to check back with",
                 note->facts->checks, most);
        break;
    case HALF_LEFT_OPEN:
        text_put(out, "gets %s, and leaves the half message undecided.", verdict);
        break;
    case HALF_ROLLED_BACK:
        text_put(out, "gets %s, and rolls the half message back.", verdict);
        break;
    case HALF_END_REFUSED:
        text_put(out, "refuses %s: %s. That is oneway, so the producer is not told.", verdict,
                 note->remark);
        break;
    default:
        text_put(out, "discards the half message: its checks are used up (transactionCheckMax).");
    }
}

static void tell_of_commit(rmq_buffer *out, const scenario *plan, const run_event *event) {
    bool is_again = event->send->copies_stored > 1;
    text_put(out, "%s commits it%s: consumers can see %s in queue %d.", server_of(plan, event),
             is_again ? " again" : "", is_again ? "another copy" : "it",
             (int)event->copy->queue_id);
}

static void tell_of_answer(rmq_buffer *out, const scenario *plan, const run_event *event) {
    static const char *const TRUTHS[] = {[LOCAL_NOT_RUN] = "has not run",
                                         [LOCAL_RUNNING] = "is still running",
                                         [LOCAL_COMMITTED] = "has committed",
                                         [LOCAL_ROLLED_BACK] = "has rolled back",
                                         [LOCAL_ABORTED] = "died with its process"};
    instance_put(out, plan, (instance_id){event->producer, event->instance});
    text_put(out, " answers %s%s. The local transaction %s.",
             rmq_transaction_state_name((rmq_transaction_state)event->code),
             event->send->request->workload->transaction.check == CHECK_TRUTH
                 ? ""
                 : ", as it always does (transaction.check)",
             TRUTHS[event->send->transaction->local]);
}

static void tell_of_end(rmq_buffer *out, const run_event *event) {
    const rmq_event *end = event->decision;
    text_put(out, "%s with %s ", event->send ? "END_TRANSACTION" : "The answer, an END_TRANSACTION",
             rmq_transaction_state_name(end->transaction_state));
    if (end->error) {
        text_put(out, "is not written: %s (%s). The client only logs that.", end->error->text,
                 rmq_exception_name(end->error->exception));
    } else {
        text_put(out, "is written to %s.", end->address);
    }
}

static void tell_of_drop(rmq_buffer *out, const scenario *plan, const run_event *event) {
    rmq_reason reason = event->decision->reason;
    instance_put(out, plan, (instance_id){event->producer, event->instance});
    text_put(out, " drops the check: %s.",
             reason == RMQ_REASON_EXECUTOR_FULL
                 ? "its check executor is full (checkRequestHoldMax, checkThreadPoolMaxSize)"
             : reason == RMQ_REASON_UNREADABLE
                 ? "it cannot read the message, as when its release lacks the compressType"
                 : rmq_reason_name(reason));
}

static void see_decision(transaction_trail *trail, step_list *steps, const scenario *plan,
                         const run_event *event) {
    const rmq_event *decision = event->decision;
    bool is_own = event->send || (trail->message_id && decision->message_id &&
                                  strcmp(trail->message_id, decision->message_id) == 0);
    if (!is_own) {
        return;
    }
    if (decision->kind == RMQ_EVENT_REQUEST_WRITTEN && !trail->message_id) {
        trail->message_id = must_copy(decision->message_id);
    } else if (decision->kind == RMQ_EVENT_HALF_ENDED &&
               (decision->error || decision->status != RMQ_SEND_OK)) {
        text_put(steps_add(steps, event->at_us, "local"),
                 "The half message %s, so the local transaction does not run.",
                 decision->error ? "has failed" : "did not get SEND_OK");
    } else if (decision->kind == RMQ_EVENT_TRANSACTION_ENDED && (event->send || decision->error)) {
        tell_of_end(steps_add(steps, event->at_us, "end"), event);
    } else if (decision->kind == RMQ_EVENT_CHECK_DROPPED) {
        tell_of_drop(steps_add(steps, event->at_us, "check"), plan, event);
    }
}

static void see_settlement(transaction_trail *trail, const send_record *send) {
    trail->local = send->transaction->local;
    trail->absence = send->transaction->absence;
    trail->repeat = send->transaction->repeat;
    trail->sample = (send_sample){send->number, send->start_us, send->request->from.producer};
}

bool transaction_steps_see(transaction_trail *trail, step_list *steps, const scenario *plan,
                           const run_event *event) {
    size_t count = steps->count;
    if (event->kind == EVENT_DECISION) {
        see_decision(trail, steps, plan, event);
    } else if (!event->send) {
        return false;
    } else if (event->kind == EVENT_HALF_NOTED) {
        tell_of_half(steps_add(steps, event->at_us, "broker"), plan, event);
    } else if (event->kind == EVENT_STORED) {
        tell_of_commit(steps_add(steps, event->at_us, "broker"), plan, event);
    } else if (event->kind == EVENT_LOCAL_CHANGED) {
        local_change_put(steps_add(steps, event->at_us, "local"), event->send->transaction);
    } else if (event->kind == EVENT_CHECK_ANSWERED) {
        tell_of_answer(steps_add(steps, event->at_us, "check"), plan, event);
    } else if (event->kind == EVENT_SEND_SETTLED) {
        see_settlement(trail, event->send);
    }
    return steps->count > count;
}

void transaction_put_ending(rmq_buffer *out, const transaction_trail *trail, size_t copies) {
    bool has_committed = trail->local == LOCAL_COMMITTED;
    text_put(out, "Its local transaction %s, %s its message ",
             has_committed                   ? "committed"
             : trail->local == LOCAL_NOT_RUN ? "did not run"
                                             : "was rolled back",
             copies == has_committed ? "and" : "but");
    if (copies == 0) {
        text_put(out, has_committed ? "never appeared." : "is rightly not visible.");
    } else {
        text_put(out, copies == 1 ? "is visible once." : "is visible %zu times.", copies);
    }
}

void transaction_add_causes(cJSON *causes, const transaction_trail *trail, size_t copies,
                            const outcome *result) {
    bool has_committed = trail->local == LOCAL_COMMITTED;
    const struct {
        bool has_happened;
        blame what;
    } cases[] = {{has_committed && copies == 0, trail->absence},
                 {!has_committed && copies > 0, {MISHAP_CHECK_COMMITTED, trail->repeat.broker}},
                 {copies > 1, trail->repeat}};
    for (size_t i = 0; i < RMQ_COUNT(cases); i++) {
        if (cases[i].has_happened && cases[i].what.cause != MISHAP_NONE) {
            mishap_outcome own = {
                cases[i].what, 1, trail->sample, {trail->sample.start_us, trail->sample.start_us}};
            cJSON_AddItemToArray(causes, mishap_finding_of(result, &own));
        }
    }
}
