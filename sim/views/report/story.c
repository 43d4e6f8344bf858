#include "views/report/story.h"

#include "model/scenario/fault_kinds.h"
#include "model/scenario/reply_codes.h"
#include "support/duration.h"
#include "support/text.h"
#include "views/report/application_chart.h"
#include "views/report/replica_words.h"

enum { MAX_LINES = 200 };

void fault_put(rmq_buffer *out, const fault_spec *fault) {
    text_put(out, "%s", FAULT_TRAITS[fault->kind].name);
    if (fault_takes_key((fault_kind)fault->kind, "code")) {
        const char *name = reply_code_name(fault->code);
        rmq_digits digits;
        text_put(out, " %s", name ? name : rmq_span_from_int(&digits, fault->code).data);
    } else if (fault->has_add) {
        text_put(out, " +%s", duration_text(fault->add.median_us).text);
    }
    text_put(out, " on %s", fault->target_text);
    if (fault->length_us > 0 && fault->length_us != NEVER_US) {
        text_put(out, " for %s", duration_text(fault->length_us).text);
    }
}

static char *isolation_text(const scenario *plan, const run_event *event) {
    const rmq_event *decision = event->decision;
    int64_t length_ms = decision->until_ms - (event->epoch_us + event->at_us) / US_PER_MS;
    short_text took = duration_text(decision->latency_ms * US_PER_MS);
    bool is_error = decision->reason == RMQ_REASON_ERROR;
    return text_format("%s isolates %s for %s, after %s%s", producer_name(plan, event->producer),
                       broker_name(plan, event->broker), duration_text(length_ms * US_PER_MS).text,
                       is_error ? "an error" : "an attempt of ", is_error ? "" : took.text);
}

static char *fault_text(const fault_spec *fault) {
    rmq_buffer text = EMPTY_BUFFER;
    fault_put(&text, fault);
    return text_take(&text);
}

static char *replica_text(const scenario *plan, const run_event *event) {
    const char *broker = broker_name(plan, event->broker);
    const char *replica = replica_name(plan, event->broker, (size_t)event->rank);
    rmq_buffer text = EMPTY_BUFFER;
    if (event->kind == EVENT_ELECTED && event->code == event->rank) {
        text_put(&text, "%s has a new master, with the old one's store", broker);
    } else if (event->kind == EVENT_ELECTED) {
        text_put(&text, "%s becomes master of %s, after %s", replica, broker,
                 replica_name(plan, event->broker, (size_t)event->code));
    } else if (event->kind == EVENT_MEMBERS_CHANGED) {
        text_put(&text, "%s's SyncStateSet is now ", broker);
        replica_set_put(&text, plan, event->broker, (replica_set)event->code);
    } else {
        text_put(&text, "%s drops %.1f KiB of its log%s", replica, (double)event->count / 1024,
                 event->code == LOSS_TRUNCATED ? ", to match its master's" : "");
    }
    return text_take(&text);
}

static char *half_text(const char *broker, const half_note *note) {
    static const char *const DEEDS[] = {
        [HALF_STORED] = "stores a half message again",
        [HALF_CHECKED] = "checks back a half message",
        [HALF_NO_PRODUCER] = "finds no producer to check back with",
        [HALF_END_REFUSED] = "refuses a verdict: ",
        [HALF_DISCARDED] = "discards a half message, after transactionCheckMax checks"};
    return text_format("%s %s%s", broker, DEEDS[note->step], note->remark ? note->remark : "");
}

static char *application_text(const scenario *plan, const run_event *event) {
    const char *deed = event->kind == EVENT_REQUEST_ENDED ? "backlog overflows"
                       : event->kind == EVENT_BREAKER_CHANGED
                           ? (event->code ? "breaker opens" : "breaker closes")
                           : (event->code > 0 ? "outbox begins to fill" : "outbox is empty again");
    return text_format("%s's %s", producer_name(plan, event->producer), deed);
}

/* A transaction's MQClientException only wraps what the half message's send threw. */
static rmq_exception wrapped_by(const send_record *send) {
    return send->transaction && send->cause != send->exception ? send->cause : RMQ_NO_EXCEPTION;
}

static char *result_text(const scenario *plan, const run_event *event) {
    const send_record *send = event->send;
    rmq_exception wrapped = wrapped_by(send);
    return text_format("a send of %s %s %s%s%s", producer_name(plan, event->producer),
                       send->exception ? "fails:" : "returns", send_outcome_name(send),
                       wrapped ? " around " : "", wrapped ? rmq_exception_name(wrapped) : "");
}

static char *text_of(const scenario *plan, const run_event *event) {
    const char *broker = event->broker == NO_INDEX ? "" : broker_name(plan, event->broker);
    const fault_spec *faults = plan->faults.items;
    switch (event->kind) {
    case EVENT_FAULT_BEGAN:
        return fault_text(&faults[event->fault]);
    case EVENT_FAULT_ENDED:
        return text_format("%s on %s ends", FAULT_TRAITS[faults[event->fault].kind].name,
                           faults[event->fault].target_text);
    case EVENT_BROKER_LISTED:
        return text_format("%s registers with %s", broker, event->text);
    case EVENT_BROKER_UNLISTED:
        return text_format("%s drops %s", event->text, broker);
    case EVENT_ROUTE_GAINED:
        return text_format("%s's route gains %s", producer_name(plan, event->producer), broker);
    case EVENT_ROUTE_LOST:
        return text_format("%s's route loses %s", producer_name(plan, event->producer), broker);
    case EVENT_ISOLATION_BEGAN:
        return isolation_text(plan, event);
    case EVENT_ELECTED:
    case EVENT_MEMBERS_CHANGED:
    case EVENT_LOG_CUT:
        return replica_text(plan, event);
    case EVENT_STORED:
        return text_format(event->copy->half ? "%s commits a transaction again"
                                             : "%s stores a message again",
                           broker);
    case EVENT_HALF_NOTED:
        return half_text(broker, event->half);
    case EVENT_REQUEST_ENDED:
    case EVENT_BREAKER_CHANGED:
    case EVENT_OUTBOX_CHANGED:
        return application_text(plan, event);
    default:
        return result_text(plan, event);
    }
}

static bool is_vital(const run_event *event) {
    if (event->kind == EVENT_HALF_NOTED) {
        return event->half->step != HALF_STORED;
    }
    return event->kind == EVENT_STORED ? event->copy->half != NULL
                                       : event->request || event->kind == EVENT_BREAKER_CHANGED;
}

/* What has been told before, or finds no room, is only counted. */
static void tell(story *told, const run_event *event, size_t subject, size_t object) {
    for (size_t i = told->lines.count; i-- > 0;) {
        story_line *line = &told->lines.items[i];
        if (line->kind == event->kind && line->subject == subject && line->object == object) {
            line->times++;
            line->last_us = event->at_us;
            return;
        }
    }
    if (told->lines.count == MAX_LINES) {
        told->untold++;
        return;
    }
    *VECTOR_ADD(&told->lines) =
        (story_line){event->kind,  subject, object,          event->at_us,
                     event->at_us, 1,       is_vital(event), text_of(told->plan, event)};
}

static void tell_of_storing(story *told, const run_event *event) {
    /* A request that was given up on, and is stored late, is no sign that traffic is back. */
    const send_record *send = event->send;
    bool is_late = send && (send->exception ||
                            send->attempts.items[send->attempts.count - 1].broker != event->broker);
    if (told->is_awaited[event->broker] && !is_late) {
        told->is_awaited[event->broker] = false;
        tell(told, event, 0, event->broker);
    }
}

/* Refusals are told apart by their remarks, but for the numbers in those. */
static size_t subject_of_half(const half_note *note) {
    size_t subject = 0;
    for (const char *at = note->remark; at && *at && (*at < '0' || *at > '9'); at++) {
        subject = subject * 31 + (unsigned char)*at;
    }
    return subject * (HALF_FORGOTTEN + 1) + note->step;
}

static void tell_of_half(story *told, const run_event *event) {
    half_step step = event->half->step;
    if (step == HALF_STORED) {
        tell_of_storing(told, event);
    } else if (step != HALF_LEFT_OPEN && step != HALF_ROLLED_BACK) {
        tell(told, event, subject_of_half(event->half), event->broker);
    }
}

static bool is_turn_of_application(story *told, const run_event *event) {
    if (event->kind == EVENT_OUTBOX_CHANGED) {
        return (told->outboxed[event->producer] += event->code) == (event->code > 0);
    }
    return event->kind == EVENT_BREAKER_CHANGED ? event->code || strcmp(event->text, "CLOSED") == 0
                                                : event->request->obstacle == OBSTACLE_BACKLOG_FULL;
}

static void on_event(run_listener *self, const run_event *event) {
    story *told = RMQ_OWNER(self, story, listener);
    switch (event->kind) {
    case EVENT_FAULT_BEGAN:
    case EVENT_FAULT_ENDED:
        if (event->kind == EVENT_FAULT_BEGAN ||
            told->plan->faults.items[event->fault].length_us > 0) {
            tell(told, event, event->fault, 0);
        }
        break;
    case EVENT_ROUTE_LOST:
    case EVENT_ISOLATION_BEGAN:
        told->is_awaited[event->broker] = true;
        tell(told, event,
             2 * event->producer + (event->decision && event->decision->reason == RMQ_REASON_ERROR),
             event->broker);
        break;
    case EVENT_ROUTE_GAINED:
        if (event->count > 0) {
            tell(told, event, event->producer, event->broker);
        }
        break;
    case EVENT_BROKER_LISTED:
    case EVENT_BROKER_UNLISTED:
        tell(told, event, 0, event->broker);
        break;
    case EVENT_ELECTED:
    case EVENT_MEMBERS_CHANGED:
    case EVENT_LOG_CUT:
        tell(told, event, (size_t)event->code << 8 | (size_t)event->rank, event->broker);
        break;
    case EVENT_STORED:
        if (!event->copy->half) {
            tell_of_storing(told, event);
        } else if (is_repeated_commit(event)) {
            tell(told, event, 1, event->broker);
        }
        break;
    case EVENT_HALF_NOTED:
        tell_of_half(told, event);
        break;
    case EVENT_REQUEST_ENDED:
    case EVENT_BREAKER_CHANGED:
    case EVENT_OUTBOX_CHANGED:
        if (is_turn_of_application(told, event)) {
            tell(told, event, event->producer, event->code > 0);
        }
        break;
    case EVENT_SEND_ENDED:
        if (!send_is_ok(event->send)) {
            tell(told, event, event->producer,
                 (wrapped_by(event->send) * 32U + event->send->exception) * 16U +
                     event->send->status);
        }
        break;
    default:
        break;
    }
}

void story_init(story *told, const scenario *plan, run_listener *next) {
    *told = (story){{on_event, next},
                    plan,
                    .is_awaited = must_allocate(plan->brokers.count, 1),
                    .outboxed = must_allocate(plan->producers.count, sizeof(int64_t))};
}

void story_free(story *told) {
    for (size_t i = 0; i < told->lines.count; i++) {
        free(told->lines.items[i].text);
    }
    free(told->lines.items);
    free(told->is_awaited);
    free(told->outboxed);
}
