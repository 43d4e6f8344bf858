#include "views/explain/symptom.h"

#include "model/scenario/reply_codes.h"
#include "support/duration.h"
#include "support/text.h"

enum { UNREACHED = FELT_SILENCE | FELT_CLOSED_SOCKET, HUNG = UNREACHED | FELT_SLOW_STORE };

#define AVOIDANCE "sendLatencyFaultEnable pollNameServerInterval "

const symptom_traits SYMPTOMS[SYMPTOM_COUNT] = {
    [SYMPTOM_NONE] = {"none", "$ answered SEND_OK", false, 0, ""},
    [SYMPTOM_REFUSED] = {"connectRefused", "$ refused the connection", false, FELT_CLOSED_SOCKET,
                         AVOIDANCE "vipChannelEnabled"},
    [SYMPTOM_CONNECT_TIMEOUT] = {"connectTimeout", "the connect to $ timed out", false, UNREACHED,
                                 "connectTimeoutMillis " AVOIDANCE},
    [SYMPTOM_CONNECT_FAILED] = {"connectFailed", "the connect to $ failed", false, UNREACHED,
                                "connectTimeoutMillis " AVOIDANCE},
    [SYMPTOM_NO_REPLY] = {"noReply", "$ did not reply in time", false, HUNG,
                          "sendMsgTimeout " AVOIDANCE},
    [SYMPTOM_CUT_OFF] = {"connectionClosed", "the connection to $ closed before a reply came",
                         false, HUNG | FELT_INTERRUPT, "clientCloseSocketIfTimeout " AVOIDANCE},
    [SYMPTOM_UNWRITTEN] = {"notWritten", "nothing was written to $", true, HUNG,
                           "sendMsgTimeout connectTimeoutMillis " AVOIDANCE},
    [SYMPTOM_ERROR_REPLY] = {"errorReply", "$ answered", true, FELT_ERROR_REPLY,
                             "sendLatencyFaultEnable"},
    [SYMPTOM_STATUS] = {"notStoreOk", "$ took the message, but answered", false,
                        FELT_SLOW_STORE | FELT_FORCED_REPLY, "retryAnotherBrokerWhenNotStoreOK"},
    [SYMPTOM_NO_ADDRESS] = {"noAddress", "the producer had no address for $", false,
                            HUNG | FELT_ROUTE_EDIT, "pollNameServerInterval"},
    [SYMPTOM_INTERRUPTED] = {"interrupted", "the sending thread was interrupted", false,
                             FELT_INTERRUPT, ""},
    [SYMPTOM_UNEXPECTED] = {"unexpected", "the attempt at $ threw", true, HUNG | FELT_FORCED_REPLY,
                            ""},
    [SYMPTOM_NO_ROUTE] = {"noRoute", "the producer had no queue to send to", true,
                          UNREACHED | FELT_ROUTE_EDIT, "mqClientApiTimeout"},
    [SYMPTOM_SLOW_LOOKUP] = {"slowLookup", "looking up the route used up the time", false,
                             UNREACHED, "sendMsgTimeout mqClientApiTimeout connectTimeoutMillis"},
    [SYMPTOM_BACKLOG] = {"backlog", "earlier async sends held the client up", true, HUNG,
                         "sendMsgTimeout asyncSenderThreads asyncSenderQueueCapacity "
                         "enableBackpressureForAsyncMode"},
    [SYMPTOM_INVALID] = {"invalid", "the client refused the call", true, 0, "maxMessageSize"},
    [SYMPTOM_ABANDONED] = {"abandoned", "the caller never heard of the send again", true, HUNG, ""},
    [SYMPTOM_BATCH_FAILED] = {"batchFailed", "the automatic batch failed outside any attempt", true,
                              HUNG | FELT_ROUTE_EDIT | FELT_FORCED_REPLY, ""},
    [SYMPTOM_DISCARDED] = {"discarded", "$ dropped the message", true, FELT_ERROR_REPLY, ""},
    [SYMPTOM_NEVER_ARRIVED] = {"neverArrived", "the request was written, but $ never read it",
                               false, HUNG, AVOIDANCE},
    [SYMPTOM_NEVER_WRITTEN] = {"neverWritten",
                               "the call returned before it had a connection to $, and none came",
                               false, HUNG, AVOIDANCE},
    [SYMPTOM_FALSE_SUCCESS] = {"falseSuccess",
                               "the caller got a success, but $ had stored nothing: the reply was "
                               "another request's, or forced",
                               false, HUNG | FELT_FORCED_REPLY, ""}};

/*
 * The client throws the same for both. The time taken does not tell either: threads share a
 * connect, so one that joins it late sees it time out at once.
 */
static symptom symptom_of_connect(const run_event *event, const recent_faults *faults) {
    int64_t timeout_ms = faults->plan->producers.items[event->producer].config.connect_timeout_ms;
    int64_t earliest_us = event->at_us - timeout_ms * US_PER_MS;
    const recent_fault *delay = recent_faults_pick(
        faults, &(fault_query){FELT_SLOW_CONNECT, event->producer, event->broker, earliest_us});
    if (event->decision->latency_ms >= timeout_ms) {
        return SYMPTOM_CONNECT_TIMEOUT;
    }
    if (!delay || delay->span.to_us < earliest_us) {
        return SYMPTOM_REFUSED;
    }
    return recent_faults_pick(faults, &(fault_query){FELT_CLOSED_SOCKET, event->producer,
                                                     event->broker, earliest_us})
               ? SYMPTOM_CONNECT_FAILED
               : SYMPTOM_CONNECT_TIMEOUT;
}

/* From 5.2.0 a sync request wraps most failures in a RemotingSendRequestException. */
static rmq_exception root_of(const rmq_error *error) {
    if (!error) {
        return RMQ_NO_EXCEPTION;
    }
    return error->exception == RMQ_SEND_REQUEST_EXCEPTION && error->cause ? error->cause
                                                                          : error->exception;
}

symptom symptom_of_attempt(const run_event *event, bool was_written, const recent_faults *faults) {
    const rmq_event *ending = event->decision;
    switch (root_of(ending->error)) {
    case RMQ_NO_EXCEPTION:
        return ending->status == RMQ_SEND_OK || ending->status == RMQ_SENT ? SYMPTOM_NONE
                                                                           : SYMPTOM_STATUS;
    case RMQ_CONNECT_EXCEPTION:
        return symptom_of_connect(event, faults);
    case RMQ_TIMEOUT_EXCEPTION:
    case RMQ_TOO_MUCH_REQUEST_EXCEPTION:
        return was_written ? SYMPTOM_NO_REPLY : SYMPTOM_UNWRITTEN;
    case RMQ_SEND_REQUEST_EXCEPTION:
        return strstr(ending->error->text, "GO_AWAY") ? SYMPTOM_UNEXPECTED : SYMPTOM_CUT_OFF;
    case RMQ_BROKER_EXCEPTION:
        return SYMPTOM_ERROR_REPLY;
    case RMQ_CLIENT_EXCEPTION:
        return SYMPTOM_NO_ADDRESS;
    case RMQ_INTERRUPTED_EXCEPTION:
        return SYMPTOM_INTERRUPTED;
    case RMQ_NO_CALLBACK:
        return SYMPTOM_ABANDONED;
    default:
        return SYMPTOM_UNEXPECTED;
    }
}

symptom symptom_of_call(const rmq_error *error, bool sought_route, bool was_batched) {
    const char *text = error->text ? error->text : "";
    switch (error->exception) {
    case RMQ_NO_CALLBACK:
        return SYMPTOM_ABANDONED;
    case RMQ_INTERRUPTED_EXCEPTION:
        return SYMPTOM_INTERRUPTED;
    case RMQ_TOO_MUCH_REQUEST_EXCEPTION:
        return sought_route ? SYMPTOM_SLOW_LOOKUP : SYMPTOM_BACKLOG;
    case RMQ_CLIENT_EXCEPTION:
        /* As in Java, only the message tells these apart. */
        return strstr(text, "executor") ? SYMPTOM_BACKLOG
               : sought_route || error->code >= RMQ_CODE_NO_NAME_SERVER || strstr(text, "route")
                   ? SYMPTOM_NO_ROUTE
                   : SYMPTOM_INVALID;
    default:
        return was_batched ? SYMPTOM_BATCH_FAILED : SYMPTOM_NO_ROUTE;
    }
}

void reply_code_put(rmq_buffer *out, int32_t code) {
    const char *name = reply_code_name(code);
    text_put(out, "%s (%d)", name ? name : "an unnamed code", (int)code);
}

void symptom_put(rmq_buffer *out, symptom seen, const char *broker, int32_t code,
                 const char *detail) {
    text_put_filled(out, SYMPTOMS[seen].text, broker);
    if (seen == SYMPTOM_STATUS) {
        text_put(out, " %s", rmq_send_status_name((rmq_send_status)code));
    } else if (seen == SYMPTOM_ERROR_REPLY || (seen == SYMPTOM_DISCARDED && code > 0)) {
        text_put(out, seen == SYMPTOM_DISCARDED ? " with " : " ");
        reply_code_put(out, code);
    }
    if (SYMPTOMS[seen].has_detail && detail && *detail) {
        text_put(out, ": \"%s\"", detail);
    }
}
