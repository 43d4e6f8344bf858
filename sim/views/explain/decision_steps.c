/* Each decision that the core reports about a send, in words. */
#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "views/explain/retry_rules.h"
#include "views/explain/send_story.h"

#define STRATEGY "MQFaultStrategy.selectOneMessageQueue"

static const char *const QUEUE_REASONS[] = {
    [RMQ_REASON_ROUND_ROBIN] = "it is next in the thread's round robin",
    [RMQ_REASON_AVAILABLE] =
        "it is next in the thread's round robin, and its broker is not isolated",
    [RMQ_REASON_REACHABLE] =
        "no other broker is free of isolation, and this one is at least reachable (" STRATEGY ")",
    [RMQ_REASON_LEAST_BAD] = "every queue was skipped, so it falls back on one of the least bad "
                             "brokers (LatencyFaultToleranceImpl.pickOneAtLeast)",
    [RMQ_REASON_NO_CANDIDATE] =
        "every queue was skipped, so it takes the next one regardless (" STRATEGY ")",
    [RMQ_REASON_CALLER_CHOSE] = "the caller or its selector named it",
    [RMQ_REASON_ISOLATED] = "is isolated",
    [RMQ_REASON_UNREACHABLE] = "is marked unreachable",
    [RMQ_REASON_LAST_BROKER] = "had the last attempt",
    [RMQ_REASON_NOT_LAST_BROKER] = "is not the broker that has just failed, the only one that this "
                                   "release takes on a retry (a bug in " STRATEGY ")"};

static const rmq_config *config_of(const send_story *told) {
    return &told->plan->producers.items[told->send->request->from.producer].config;
}

static rmq_send_mode mode_of(const send_story *told) {
    return (rmq_send_mode)told->send->request->workload->mode;
}

static void tell_route(send_story *told, const run_event *event) {
    beliefs_put_route(send_story_add(told, event, "route"), &told->known, event);
    if (!told->has_route && !told->send->request->workload->selector &&
        !told->send->request->workload->queue.broker) {
        beliefs_put_fault_table(send_story_add(told, event, "table"), &told->known, event);
    }
    told->has_route = true;
}

static void begin_choice(send_story *told) {
    if (!told->is_choosing) {
        told->is_choosing = true;
        told->choice_step = told->steps.count;
        told->skipped_reason = RMQ_REASON_NONE;
    }
}

/* A run of one broker's queues is told once. */
static void tell_skip(send_story *told, const run_event *event) {
    const rmq_event *skip = event->decision;
    begin_choice(told);
    if (skip->reason == told->skipped_reason && event->broker == told->skipped_broker) {
        text_put(&told->steps.items[told->steps.count - 1].text, ", %d", (int)skip->queue_id);
        return;
    }
    told->skipped_reason = skip->reason;
    told->skipped_broker = event->broker;
    rmq_buffer *out = send_story_add(told, event, "skip");
    text_put(out, "%s %s", skip->broker, QUEUE_REASONS[skip->reason]);
    if (skip->reason == RMQ_REASON_ISOLATED) {
        text_put(out, " until %s", duration_text(run_time_us(skip->until_ms)).text);
    }
    text_put(out, ": queue %d", (int)skip->queue_id);
}

static void tell_choice(send_story *told, const run_event *event) {
    const rmq_event *choice = event->decision;
    begin_choice(told);
    told->is_choosing = false;
    text_put(send_story_add(told, event, "choose"), "%s queue %d: %s.", choice->broker,
             (int)choice->queue_id, QUEUE_REASONS[choice->reason]);
}

static void put_budget(rmq_buffer *out, const send_story *told, int64_t timeout_ms) {
    const rmq_config *config = config_of(told);
    int64_t own_ms = told->send->request->workload->timeout_us / US_PER_MS;
    if (mode_of(told) == RMQ_SYNC && timeout_ms == config->request_cap_ms) {
        text_put(out, ", with %" PRId64 " ms (sendMsgMaxTimeoutPerRequest).", timeout_ms);
    } else if (mode_of(told) != RMQ_ONEWAY) {
        text_put(out, ", with %" PRId64 " ms left of %" PRId64 " (%s).", timeout_ms,
                 own_ms ? own_ms : config->send_timeout_ms,
                 own_ms ? "the call's own timeout" : "sendMsgTimeout");
    } else {
        text_put(out, ".");
    }
    if (timeout_ms <= 0 && told->send->attempts.count == 2) {
        text_put(out, " %s", rule_of_empty_budget(mode_of(told), config));
    }
}

static void tell_attempt(send_story *told, const run_event *event) {
    const rmq_event *start = event->decision;
    rmq_buffer *out = send_story_add(told, event, "attempt");
    text_put(out, "Attempt %zu goes to %s queue %d", told->send->attempts.count, start->broker,
             (int)start->queue_id);
    put_budget(out, told, start->timeout_ms);
    if (mode_of(told) == RMQ_ASYNC && told->send->attempts.count == 2) {
        text_put(out, " An async retry keeps the first attempt's queue id.");
    }
    free(told->address);
    told->address = NULL;
    told->is_in_attempt = true;
}

/* Only a choice of the scenario's is told: zlib is what every release does. */
static void put_compression(rmq_buffer *out, const send_story *told) {
    const rmq_config *config = config_of(told);
    if (told->workload->body_bytes < config->compress_from_bytes ||
        !config->release->has_compress_type ||
        text_matches_loosely(config->compress_type, "zlib")) {
        return;
    }
    if (told->is_batched || told->workload->batch) {
        text_put(out, " A batch is never compressed, whatever compressType says.");
    } else {
        text_put(out, " Its body of %" PRId64 " bytes is compressed with %s (compressType).",
                 told->workload->body_bytes, config->compress_type);
    }
}

static void tell_write(send_story *told, const run_event *event) {
    free(told->address);
    told->address = must_copy(event->decision->address);
    rmq_buffer *out = send_story_add(told, event, "write");
    text_put(out, "The %s is written to %s.",
             told->send->transaction ? "half message"
             : told->is_batched      ? "batch"
                                     : "request",
             told->address);
    put_compression(out, told);
}

static void tell_attempt_end(send_story *told, const run_event *event) {
    const rmq_event *ending = event->decision;
    const rmq_error *error = ending->error;
    rmq_buffer *out = send_story_add(told, event, "result");
    told->is_in_attempt = false;
    if (!error && ending->status == RMQ_SENT) {
        text_put(out, "A oneway send waits for no reply.");
        return;
    }
    symptom seen = symptom_of_attempt(event, told->address != NULL, &told->finder.faults);
    text_put(out, "After %" PRId64 " ms: ", ending->latency_ms);
    symptom_put(out, seen, ending->broker, error ? error->code : (int32_t)ending->status,
                error ? error->text : NULL);
    text_put(out, error ? " (%s)." : ".", error ? rmq_exception_name(error->exception) : "");
    if (seen == SYMPTOM_NO_REPLY && mode_of(told) == RMQ_ASYNC) {
        text_put(out, " An async timeout is noticed 1 to 2 s late, by a periodic scan "
                      "(NettyRemotingAbstract.scanResponseTable).");
    }
}

static void tell_fault_update(send_story *told, const run_event *event) {
    const rmq_event *update = event->decision;
    int64_t until_us = run_time_us(update->until_ms);
    rmq_buffer *out = send_story_add(told, event, "table");
    if (update->reason == RMQ_REASON_ERROR) {
        text_put(out, "An error counts as a latency of %" PRId64 " ms", update->lookup_ms);
    } else if (update->reason == RMQ_REASON_HAND_OFF) {
        text_put(out,
                 "The call's return counts as a success of %" PRId64
                 " ms, whatever becomes of the request",
                 update->lookup_ms);
    } else {
        text_put(out, "A latency of %" PRId64 " ms is recorded", update->lookup_ms);
    }
    if (until_us > event->at_us) {
        text_put(out, ". %s is isolated for %s, until %s (latencyMax, notAvailableDuration)",
                 update->broker,
                 duration_text(until_us - event->at_us / US_PER_MS * US_PER_MS).text,
                 duration_text(until_us).text);
    } else if (beliefs_is_isolated(&told->known, event)) {
        text_put(out,
                 ". That erases the isolation of %s (LatencyFaultToleranceImpl.updateFaultItem)",
                 update->broker);
    } else {
        text_put(out, ". By latencyMax, %s stays available", update->broker);
    }
    text_put(out, update->reachable ? "." : ", and it is marked unreachable.");
}

static void tell_fault_removal(send_story *told, const run_event *event) {
    text_put(send_story_add(told, event, "table"),
             "%s has no writable queue in the route, and leaves the fault table.",
             event->decision->broker);
}

static void tell_retry(send_story *told, const run_event *event) {
    bool is_allowed = event->decision->kind == RMQ_EVENT_RETRY_ALLOWED;
    rmq_buffer *out = send_story_add(told, event, "retry");
    text_put(out, "%s", rule_heading(is_allowed, told->send->attempts.count > 1, told->workload));
    rule_put(out, event->decision->reason, mode_of(told), config_of(told));
    /* The client picks the next queue first, but the rule reads better before the choice. */
    if (is_allowed && told->choice_step > 0) {
        step rule = told->steps.items[told->steps.count - 1];
        step *choice = &told->steps.items[told->choice_step];
        memmove(choice + 1, choice, (told->steps.count - 1 - told->choice_step) * sizeof *choice);
        *choice = rule;
    }
}

static void tell_repeat(send_story *told, const run_event *event) {
    text_put(send_story_add(told, event, "caller"),
             "The client calls this send's callback a second time.");
}

static void tell_hold(send_story *told, const run_event *event) {
    text_put(send_story_add(told, event, "batch"), "It joins an automatic batch (autoBatch)%s.",
             mode_of(told) == RMQ_SYNC ? ", and its thread waits for that" : "");
}

static void tell_bypass(send_story *told, const run_event *event) {
    static const char *const OBJECTIONS[] = {
        [RMQ_REASON_ONEWAY] = "a oneway send is never batched",
        [RMQ_REASON_HAS_TIMEOUT] = "a call with a timeout of its own is never batched",
        [RMQ_REASON_TOTAL_FULL] = "the count of held bytes is at totalBatchMaxBytes",
        [RMQ_REASON_DELAYED] = "a delayed message is never batched",
        [RMQ_REASON_RETRY_TOPIC] = "a message to a retry topic is never batched",
        [RMQ_REASON_HAS_GROUP] = "a message with the property PGROUP is never batched"};
    rmq_buffer *out = send_story_add(told, event, "batch");
    text_put(out, "It goes by itself, despite autoBatch: %s (DefaultMQProducer.canBatch).",
             OBJECTIONS[event->decision->reason]);
    if (event->decision->reason == RMQ_REASON_TOTAL_FULL) {
        text_put(out, " What goes by itself for its content, or in an async batch that throws, "
                      "never comes off that count, so this can last for good.");
    }
}

static void tell_departure(send_story *told, const run_event *event) {
    const send_record *carrier = event->decision->carrier;
    rmq_buffer *out = send_story_add(told, event, "batch");
    told->is_batched = true;
    text_put(out, "The batch leaves: %s. ",
             event->decision->reason == RMQ_REASON_BATCH_FULL
                 ? "it is over batchMaxBytes"
                 : "it has been held for batchMaxDelayMs");
    if (carrier == told->send) {
        text_put(out, "This send is its first member.");
    } else {
        text_put(out, "Its first member is send %" PRId64 ".", carrier->number);
    }
    text_put(out, " All members share the steps that follow.");
}

void send_story_tell_decision(send_story *told, const run_event *event) {
    static void (*const TELLERS[])(send_story *, const run_event *) = {
        [RMQ_EVENT_ROUTE_HELD] = tell_route,
        [RMQ_EVENT_QUEUE_SKIPPED] = tell_skip,
        [RMQ_EVENT_QUEUE_CHOSEN] = tell_choice,
        [RMQ_EVENT_ATTEMPT_STARTED] = tell_attempt,
        [RMQ_EVENT_REQUEST_WRITTEN] = tell_write,
        [RMQ_EVENT_ATTEMPT_ENDED] = tell_attempt_end,
        [RMQ_EVENT_FAULT_UPDATED] = tell_fault_update,
        [RMQ_EVENT_FAULT_REMOVED] = tell_fault_removal,
        [RMQ_EVENT_RETRY_ALLOWED] = tell_retry,
        [RMQ_EVENT_RETRY_DENIED] = tell_retry,
        [RMQ_EVENT_CALLBACK_REPEATED] = tell_repeat,
        [RMQ_EVENT_SEND_HELD] = tell_hold,
        [RMQ_EVENT_BATCH_BYPASSED] = tell_bypass,
        [RMQ_EVENT_BATCH_LEFT] = tell_departure};
    rmq_event_kind kind = event->decision->kind;
    if (kind < RMQ_COUNT(TELLERS) && TELLERS[kind]) {
        TELLERS[kind](told, event);
    }
    if (kind == RMQ_EVENT_ATTEMPT_STARTED) {
        told->choice_step = 0;
    }
}
