/* Events, requests and results as lines of text. "#N" is the Nth send. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "backstage.h"

typedef struct phrase {
    char text[256];
} phrase;

static rmq_buffer trace;

void trace_clear(void) {
    rmq_buffer_clear(&trace);
}

void trace_line(const char *format, ...) {
    char line[512];
    va_list values;
    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    rmq_buffer_put_int(&trace, stage.now_us / 1000);
    rmq_buffer_put_char(&trace, ' ');
    rmq_buffer_put(&trace, rmq_span_of(line));
    rmq_buffer_put_char(&trace, '\n');
}

void trace_expect(unit_place place, const char *const *lines) {
    rmq_buffer expected = {0};
    for (; *lines; lines++) {
        rmq_buffer_put(&expected, rmq_span_of(*lines));
        rmq_buffer_put_char(&expected, '\n');
    }
    unit_check_str(place, rmq_buffer_text(&trace), rmq_buffer_text(&expected));
    rmq_buffer_free(&expected);
    trace_clear();
}

static phrase error_phrase(const rmq_error *error) {
    phrase made;
    char code[16] = "";
    if (error->code) {
        snprintf(code, sizeof code, " %" PRId32, error->code);
    }
    snprintf(made.text, sizeof made.text, "%s%s%s%s", rmq_exception_name(error->exception), code,
             error->cause ? " from " : "", error->cause ? rmq_exception_name(error->cause) : "");
    return made;
}

static phrase queues_phrase(const rmq_event *event) {
    phrase made = {""};
    for (size_t i = 0; i < event->queue_count; i++) {
        size_t used = strlen(made.text);
        snprintf(made.text + used, sizeof made.text - used, " %s/%" PRId32, event->queues[i].broker,
                 event->queues[i].id);
    }
    return made;
}

static void trace_decision(const rmq_event *event, int number, const char *reason) {
    switch (event->kind) {
    case RMQ_EVENT_QUEUE_SKIPPED:
    case RMQ_EVENT_QUEUE_CHOSEN:
        trace_line("#%d %s %s/%" PRId32 ": %s", number,
                   event->kind == RMQ_EVENT_QUEUE_CHOSEN ? "picks" : "skips", event->broker,
                   event->queue_id, reason);
        break;
    case RMQ_EVENT_ATTEMPT_STARTED:
        trace_line("#%d tries %s/%" PRId32 " with %" PRId64 " ms", number, event->broker,
                   event->queue_id, event->timeout_ms);
        break;
    case RMQ_EVENT_ATTEMPT_ENDED:
        if (event->error) {
            trace_line("#%d gets %s", number, error_phrase(event->error).text);
        }
        break;
    case RMQ_EVENT_CALLBACK_REPEATED:
        trace_line("#%d would call back again", number);
        break;
    default:
        trace_line("#%d %s: %s", number,
                   event->kind == RMQ_EVENT_RETRY_ALLOWED ? "retries" : "stops", reason);
    }
}

static void trace_state(const rmq_event *event, const char *reason) {
    int64_t until_ms = event->until_ms - stage.origin_ms;
    switch (event->kind) {
    case RMQ_EVENT_FAULT_UPDATED:
        if (until_ms > stage.now_us / 1000) {
            trace_line("%s is isolated until %" PRId64 "%s: %s", event->broker, until_ms,
                       event->reachable ? "" : " and unreachable", reason);
        } else {
            trace_line("%s is available: %s", event->broker, reason);
        }
        break;
    case RMQ_EVENT_FAULT_REMOVED:
        trace_line("%s is forgotten", event->broker);
        break;
    case RMQ_EVENT_ROUTE_CHANGED:
        trace_line("route of %s:%s", event->topic, queues_phrase(event).text);
        break;
    case RMQ_EVENT_ROUTE_KEPT:
        if (strcmp(event->topic, RMQ_DEFAULT_TOPIC) != 0) {
            trace_line("route of %s stays: %s", event->topic,
                       event->error ? error_phrase(event->error).text : reason);
        }
        break;
    case RMQ_EVENT_CHANNEL_OPENED:
        trace_line("%s opens", event->address);
        break;
    default:
        trace_line("%s closes: %s", event->address, reason);
    }
}

static void trace_transaction(const rmq_event *event, int number, const char *reason) {
    const char *state = rmq_transaction_state_name(event->transaction_state);
    phrase outcome = event->error ? error_phrase(event->error) : (phrase){"written"};
    switch (event->kind) {
    case RMQ_EVENT_HALF_ENDED:
        trace_line("#%d half: %s", number,
                   event->error ? outcome.text : rmq_send_status_name(event->status));
        break;
    case RMQ_EVENT_TRANSACTION_ENDED:
        if (event->send) {
            trace_line("#%d %s to %s: %s", number, state, event->address, outcome.text);
        } else {
            trace_line("%s %s to %s: %s", event->message_id, state, event->address, outcome.text);
        }
        break;
    case RMQ_EVENT_CHECK_RECEIVED:
        trace_line("%s checks %s", event->address, event->message_id);
        break;
    default:
        trace_line("%s is dropped: %s", event->message_id, reason);
    }
}

static void trace_batching(const rmq_event *event, int number, const char *reason) {
    if (event->kind == RMQ_EVENT_SEND_HELD) {
        trace_line("#%d is held", number);
    } else if (event->kind == RMQ_EVENT_BATCH_BYPASSED) {
        trace_line("#%d goes alone: %s", number, reason);
    } else {
        trace_line("#%d leaves with #%d: %s", number, ((const sent *)event->carrier)->number,
                   reason);
    }
}

void trace_event(void *context, const rmq_event *event) {
    static const unsigned GROUPS[] = {[RMQ_EVENT_QUEUE_SKIPPED] = SHOW_CHOICES,
                                      [RMQ_EVENT_QUEUE_CHOSEN] = SHOW_CHOICES,
                                      [RMQ_EVENT_ATTEMPT_STARTED] = SHOW_ATTEMPTS,
                                      [RMQ_EVENT_ATTEMPT_ENDED] = SHOW_ATTEMPTS,
                                      [RMQ_EVENT_RETRY_ALLOWED] = SHOW_ATTEMPTS,
                                      [RMQ_EVENT_RETRY_DENIED] = SHOW_ATTEMPTS,
                                      [RMQ_EVENT_FAULT_UPDATED] = SHOW_FAULTS,
                                      [RMQ_EVENT_FAULT_REMOVED] = SHOW_FAULTS,
                                      [RMQ_EVENT_ROUTE_CHANGED] = SHOW_ROUTES,
                                      [RMQ_EVENT_ROUTE_KEPT] = SHOW_ROUTES,
                                      [RMQ_EVENT_CHANNEL_OPENED] = SHOW_CHANNELS,
                                      [RMQ_EVENT_CHANNEL_CLOSED] = SHOW_CHANNELS,
                                      [RMQ_EVENT_CALLBACK_REPEATED] = SHOW_ATTEMPTS,
                                      [RMQ_EVENT_HALF_ENDED] = SHOW_TRANSACTIONS,
                                      [RMQ_EVENT_TRANSACTION_ENDED] = SHOW_TRANSACTIONS,
                                      [RMQ_EVENT_CHECK_RECEIVED] = SHOW_TRANSACTIONS,
                                      [RMQ_EVENT_CHECK_DROPPED] = SHOW_TRANSACTIONS,
                                      [RMQ_EVENT_SEND_HELD] = SHOW_BATCHING,
                                      [RMQ_EVENT_BATCH_BYPASSED] = SHOW_BATCHING,
                                      [RMQ_EVENT_BATCH_LEFT] = SHOW_BATCHING};
    (void)context;
    unsigned group = (size_t)event->kind < COUNT_OF(GROUPS) ? GROUPS[event->kind] & stage.shown : 0;
    sent *send = event->send;
    int number = send ? send->number : 0;
    if (send >= stage.sends && send < stage.sends + MAX_SENDS) {
        CHECK(!send->is_released);
        send->is_released = event->kind == RMQ_EVENT_SEND_RELEASED;
    }
    if (group & (SHOW_CHOICES | SHOW_ATTEMPTS)) {
        trace_decision(event, number, rmq_reason_name(event->reason));
    } else if (group & SHOW_TRANSACTIONS) {
        trace_transaction(event, number, rmq_reason_name(event->reason));
    } else if (group & SHOW_BATCHING) {
        trace_batching(event, number, rmq_reason_name(event->reason));
    } else if (group) {
        trace_state(event, rmq_reason_name(event->reason));
    }
}

void trace_request(const char *address, const rmq_frame *request) {
    static const struct {
        int32_t code;
        unsigned group;
        const char *name;
        const char *field;
    } KINDS[] = {
        {RMQ_REQUEST_SEND_V1, SHOW_SENDS_ON_WIRE, "V1 send to queue ", "queueId"},
        {RMQ_REQUEST_SEND_V2, SHOW_SENDS_ON_WIRE, "send to queue ", "e"},
        {RMQ_REQUEST_SEND_BATCH, SHOW_SENDS_ON_WIRE, "batch to queue ", "e"},
        {RMQ_REQUEST_ROUTE, SHOW_LOOKUPS, "lookup of ", "topic"},
        {RMQ_REQUEST_HEARTBEAT, SHOW_HOUSEKEEPING, "heartbeat", ""},
        {RMQ_REQUEST_UNREGISTER_CLIENT, SHOW_HOUSEKEEPING, "unregister ", "producerGroup"},
        {RMQ_REQUEST_MAX_OFFSET, SHOW_HOUSEKEEPING, "probe", ""},
    };
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        if (KINDS[i].code == request->code && KINDS[i].group & stage.shown) {
            const char *detail = field_of(request, KINDS[i].field);
            trace_line("%s <- %s%s", address, KINDS[i].name, detail ? detail : "");
        }
    }
}

void trace_result(const sent *send, const rmq_result *result) {
    if (result->error.exception) {
        trace_line("#%d => %s", send->number, error_phrase(&result->error).text);
    } else {
        trace_line("#%d => %s %s/%" PRId32, send->number, rmq_send_status_name(result->status),
                   result->queue.broker, result->queue.id);
    }
}
