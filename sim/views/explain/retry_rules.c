#include "views/explain/retry_rules.h"

#include <inttypes.h>

#include "support/text.h"

#define SYNC_LOOP "DefaultMQProducerImpl.sendDefaultImpl"
#define ASYNC_LOOP "MQClientAPIImpl.onExceptionImpl"

typedef struct rule {
    rmq_reason reason;
    bool is_async_only;
    const char *text; /* "$" stands for the number of retries, "#" for the retry codes */
    const char *settings;
} rule;

/* The first row that fits is taken. */
static const rule RULES[] = {
    {RMQ_REASON_REMOTING_ERROR, true,
     "an async send that gets no reply is retried, up to retryTimesWhenSendAsyncFailed = $ times "
     "(" ASYNC_LOOP ").",
     "retryTimesWhenSendAsyncFailed"},
    {RMQ_REASON_REMOTING_ERROR, false,
     "a network error or timeout is retried while time is left, up to retryTimesWhenSendFailed = $ "
     "times (" SYNC_LOOP ").",
     "retryTimesWhenSendFailed sendMsgMaxTimeoutPerRequest"},
    {RMQ_REASON_CLIENT_ERROR, false,
     "an MQClientException is retried, up to retryTimesWhenSendFailed = $ times (" SYNC_LOOP ").",
     "retryTimesWhenSendFailed"},
    {RMQ_REASON_RETRYABLE_CODE, false,
     "the code is among the retry codes (#), and retryTimesWhenSendFailed = $ allows another "
     "attempt (" SYNC_LOOP ").",
     "retryResponseCodes retryTimesWhenSendFailed"},
    {RMQ_REASON_NOT_STORE_OK, false,
     "retryAnotherBrokerWhenNotStoreOK is true, so any status but SEND_OK is retried, although the "
     "broker has the message (" SYNC_LOOP ").",
     "retryAnotherBrokerWhenNotStoreOK retryTimesWhenSendFailed"},
    {RMQ_REASON_NO_TIME_LEFT, true,
     "the send's time (sendMsgTimeout) is used up. It covers all attempts, and an async timeout is "
     "noticed only after it has run out (" ASYNC_LOOP ").",
     "sendMsgTimeout retryTimesWhenSendAsyncFailed"},
    {RMQ_REASON_NO_TIME_LEFT, false,
     "the send's time (sendMsgTimeout) is used up. It is one budget for all attempts, so "
     "retryTimesWhenSendFailed = $ counts only while some of it is left (" SYNC_LOOP ").",
     "sendMsgTimeout sendMsgMaxTimeoutPerRequest retryTimesWhenSendFailed"},
    {RMQ_REASON_NO_RETRIES_LEFT, true,
     "retryTimesWhenSendAsyncFailed = $ allows no more attempts (" ASYNC_LOOP ").",
     "retryTimesWhenSendAsyncFailed"},
    {RMQ_REASON_NO_RETRIES_LEFT, false,
     "retryTimesWhenSendFailed = $ allows no more attempts (" SYNC_LOOP ").",
     "retryTimesWhenSendFailed"},
    {RMQ_REASON_CODE_NOT_RETRYABLE, false,
     "the code is not among the retry codes (#), so the MQBrokerException goes straight to the "
     "caller (" SYNC_LOOP ").",
     "retryResponseCodes"},
    {RMQ_REASON_STATUS_ACCEPTED, false,
     "retryAnotherBrokerWhenNotStoreOK is false, so the status is returned like a success, and "
     "only a caller that reads it will know (" SYNC_LOOP ").",
     "retryAnotherBrokerWhenNotStoreOK"},
    {RMQ_REASON_INTERRUPTED, false,
     "an InterruptedException is always thrown on at once (" SYNC_LOOP ").", ""},
    {RMQ_REASON_UNCHECKED_EXCEPTION, false,
     "the retry loop does not catch unchecked exceptions (" SYNC_LOOP ").", ""},
    {RMQ_REASON_ONEWAY, false,
     "a oneway send gets one attempt, whatever retryTimesWhenSendFailed says (" SYNC_LOOP ").", ""},
    {RMQ_REASON_FIXED_QUEUE, false,
     "a send to a given queue, or through a selector, bypasses the retry loop, whatever "
     "retryTimesWhenSendFailed says (DefaultMQProducerImpl.sendKernelImpl, sendSelectImpl).",
     ""},
    {RMQ_REASON_ASYNC_REPLY, false,
     "an async send that the broker answered is never retried, whatever the code and "
     "retryTimesWhenSendAsyncFailed (MQClientAPIImpl.sendMessageAsync).",
     ""},
    {RMQ_REASON_ASYNC_NOT_STARTED, false,
     "the attempt threw before the request was under way, where retryTimesWhenSendAsyncFailed does "
     "not apply; before 4.9.3 that includes a failed connect (MQClientAPIImpl.sendMessageAsync).",
     "retryTimesWhenSendAsyncFailed"},
    {RMQ_REASON_NONE, false, "", ""}};

static const rule *rule_of(rmq_reason reason, rmq_send_mode mode) {
    const rule *found = RULES;
    while (found->reason &&
           (found->reason != reason || (found->is_async_only && mode != RMQ_ASYNC))) {
        found++;
    }
    return found;
}

static void put_retry_codes(rmq_buffer *out, const rmq_config *config) {
    text_put(out,
             config->release->has_retry_codes ? "retryResponseCodes = " : "fixed before 4.9.2: ");
    for (size_t i = 0; i < config->retry_codes.count; i++) {
        text_put(out, "%s%" PRId64, i ? ", " : "", config->retry_codes.items[i]);
    }
}

void rule_put(rmq_buffer *out, rmq_reason reason, rmq_send_mode mode, const rmq_config *config) {
    for (const char *at = rule_of(reason, mode)->text; *at; at++) {
        if (*at == '$') {
            rmq_buffer_put_int(out,
                               mode == RMQ_ASYNC ? config->async_retries : config->sync_retries);
        } else if (*at == '#') {
            put_retry_codes(out, config);
        } else {
            rmq_buffer_put_char(out, *at);
        }
    }
}

const char *rule_heading(bool is_allowed, bool was_retried, const workload_spec *managed) {
    static const char *const HEADINGS[][2] = {
        {"Retried: ", "Retried by the client: "},
        {"No further retry: ", "No further retry by the client: "},
        {"Not retried: ", "Not retried by the client: "}};
    bool sends_again = managed && workload_sends_again(managed);
    return HEADINGS[is_allowed ? 0 : was_retried ? 1 : 2][sends_again];
}

const char *rule_settings(rmq_reason reason, rmq_send_mode mode) {
    return rule_of(reason, mode)->settings;
}

const char *rule_of_empty_budget(rmq_send_mode mode, const rmq_config *config) {
    if (mode != RMQ_ASYNC) {
        return "The loop stops only once the time is exceeded, so with exactly 0 ms left it still "
               "makes an attempt.";
    }
    return config->release->async_retry_gets_remainder
               ? "An async retry gets what is left of sendMsgTimeout, and after a timeout nothing "
                 "is."
               : "Before 4.7.0 every async retry is given a timeout of 0 ms.";
}

const char *rule_of_same_broker(const rmq_config *config, bool has_fixed_queue) {
    if (has_fixed_queue) {
        return "The caller fixed the queue, so a retry cannot go elsewhere.";
    }
    bool prefers_last =
        config->latency_strategy && config->release->strategy == RMQ_SCAN_PREFERS_LAST;
    return prefers_last ? "With sendLatencyFaultEnable, this release prefers the broker that has "
                          "just failed (MQFaultStrategy.selectOneMessageQueue)."
                        : "The selection found no better broker in the route.";
}

const char *mode_name(rmq_send_mode mode) {
    static const char *const NAMES[] = {"sync", "async", "oneway"};
    return NAMES[mode];
}

bool release_has_setting(const rmq_config *config, const char *name) {
    char value[RMQ_MAX_ADDRESS_LIST_BYTES + 1];
    rmq_config scratch = *config;
    return rmq_config_get(config, name, value, sizeof value) == RMQ_OK &&
           rmq_config_set(&scratch, name, value) != RMQ_ERR_IGNORED;
}
