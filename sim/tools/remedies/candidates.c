#include "tools/remedies/candidates.h"

#include <inttypes.h>

#include "support/text.h"
#include "views/explain/retry_rules.h"

#define BIT(value) (UINT32_C(1) << (value))

enum {
    UNREACHED = BIT(SYMPTOM_REFUSED) | BIT(SYMPTOM_CONNECT_FAILED) | BIT(SYMPTOM_CONNECT_TIMEOUT) |
                BIT(SYMPTOM_UNWRITTEN) | BIT(SYMPTOM_NEVER_WRITTEN) | BIT(SYMPTOM_NEVER_ARRIVED),
    UNANSWERED = BIT(SYMPTOM_NO_REPLY) | BIT(SYMPTOM_CUT_OFF),
    AT_A_BROKER = UNREACHED | UNANSWERED | BIT(SYMPTOM_ERROR_REPLY) | BIT(SYMPTOM_NO_ADDRESS),
    TIMED_OUT = UNANSWERED | BIT(SYMPTOM_UNWRITTEN) | BIT(SYMPTOM_CONNECT_TIMEOUT) |
                BIT(SYMPTOM_CONNECT_FAILED),
    HELD_UP = BIT(SYMPTOM_BACKLOG) | BIT(SYMPTOM_SLOW_LOOKUP),
    TURNED_AWAY = BIT(SYMPTOM_ERROR_REPLY) | BIT(SYMPTOM_DISCARDED),
    UNSTORED = BIT(SYMPTOM_DISCARDED) | BIT(SYMPTOM_NEVER_ARRIVED) | BIT(SYMPTOM_NEVER_WRITTEN),
    ANY_SYMPTOM = BIT(SYMPTOM_COUNT) - 1
};

/* When a candidate is worth a run, beyond its symptoms. */
typedef enum condition {
    ALWAYS,
    FAILED,
    FAILED_IN_SYNC_LOOP,
    DUPLICATED,
    QUEUE_IS_FREE,
    QUEUE_IS_FIXED,
    RETRIES_RAN_OUT,
    CODE_WAS_FINAL,
    NOT_SYNC,
    BROKER_WAS_BUSY,
    POLL_IS_SLOW,
    WAS_BATCHED,
    CLIENT_IS_EARLY_4,
    CLIENT_LACKS_CAP
} condition;

/* What "$" stands for. */
typedef enum amount {
    NO_AMOUNT,
    THIRD_OF_TIMEOUT,
    TIMEOUT_X3,
    TIMEOUT_X10,
    MORE_RETRIES,
    CODES,
    BODY_SIZE
} amount;

typedef struct candidate_rule {
    uint32_t symptoms;
    condition when;
    const char *assignments;
    const char *text;
    amount value;
} candidate_rule;

#define WAIT_LONGER "Wait longer"

static const candidate_rule CANDIDATE_RULES[] = {
    {AT_A_BROKER | BIT(SYMPTOM_BACKLOG), QUEUE_IS_FREE, "sendLatencyFaultEnable=true",
     "Avoid a broker that has just failed"},
    {TIMED_OUT, FAILED_IN_SYNC_LOOP, "sendMsgMaxTimeoutPerRequest=$",
     "Cap each attempt, so that time is left for a retry", THIRD_OF_TIMEOUT},
    {TIMED_OUT, FAILED_IN_SYNC_LOOP, "sendMsgMaxTimeoutPerRequest=$ sendLatencyFaultEnable=true",
     "Cap each attempt, and avoid a broker that has just failed", THIRD_OF_TIMEOUT},
    {UNANSWERED, DUPLICATED, "sendMsgMaxTimeoutPerRequest=-1", "Give an attempt the whole timeout"},
    {TIMED_OUT | HELD_UP, ALWAYS, "sendMsgTimeout=$", WAIT_LONGER, TIMEOUT_X3},
    {TIMED_OUT | HELD_UP, ALWAYS, "sendMsgTimeout=$", WAIT_LONGER, TIMEOUT_X10},
    {(TIMED_OUT & ~UNANSWERED) | HELD_UP | BIT(SYMPTOM_NO_ROUTE), FAILED, "connectTimeoutMillis=$",
     "Give up on a connect while there is time to go elsewhere", THIRD_OF_TIMEOUT},
    {BIT(SYMPTOM_CUT_OFF), ALWAYS, "clientCloseSocketIfTimeout=false",
     "Keep one send's timeout from closing the connection under the others"},
    {BIT(SYMPTOM_REFUSED) | BIT(SYMPTOM_CONNECT_TIMEOUT), ALWAYS, "vipChannelEnabled=false",
     "Use the broker's main port"},
    {BIT(SYMPTOM_ERROR_REPLY), CODE_WAS_FINAL, "retryResponseCodes=$", "Retry this code too",
     CODES},
    {AT_A_BROKER, RETRIES_RAN_OUT, "retryTimesWhenSendFailed=$", "Allow more retries",
     MORE_RETRIES},
    {AT_A_BROKER, RETRIES_RAN_OUT, "retryTimesWhenSendAsyncFailed=$", "Allow more retries",
     MORE_RETRIES},
    {BIT(SYMPTOM_STATUS), QUEUE_IS_FREE, "retryAnotherBrokerWhenNotStoreOK=true",
     "Send again to another broker"},
    {BIT(SYMPTOM_STATUS), DUPLICATED, "retryAnotherBrokerWhenNotStoreOK=false",
     "Accept the status, since the broker has the message"},
    {BIT(SYMPTOM_STATUS), QUEUE_IS_FREE, "sendLatencyFaultEnable=true",
     "Avoid a broker that is slow"},
    {AT_A_BROKER | UNSTORED, POLL_IS_SLOW, "pollNameServerInterval=5000",
     "Learn of route changes sooner"},
    {AT_A_BROKER | UNSTORED, NOT_SYNC, "workload.*.mode=sync", "Send synchronously"},
    {AT_A_BROKER, QUEUE_IS_FIXED, "workload.*.selector=null workload.*.queue=null",
     "Let the client choose the queue, and give up ordering"},
    {BIT(SYMPTOM_BACKLOG), ALWAYS, "enableBackpressureForAsyncMode=true",
     "Make callers wait when the client falls behind"},
    {TURNED_AWAY, BROKER_WAS_BUSY, "cluster.brokers.*.waitTimeMillsInSendQueue=1000",
     "Let requests wait longer in the broker's queue"},
    {TURNED_AWAY, BROKER_WAS_BUSY, "cluster.brokers.*.sendMessageThreadPoolNums=32",
     "Give the brokers more send threads"},
    {BIT(SYMPTOM_NO_ROUTE) | TURNED_AWAY, ALWAYS, "cluster.brokers.*.autoCreateTopicEnable=true",
     "Let the brokers create the topic"},
    {BIT(SYMPTOM_INVALID), ALWAYS, "maxMessageSize=$", "Allow larger messages", BODY_SIZE},
    {ANY_SYMPTOM, WAS_BATCHED, "autoBatch=false", "Send each message by itself"},
    {ANY_SYMPTOM, CLIENT_IS_EARLY_4, "client=4.9.8", "Upgrade the client"},
    {ANY_SYMPTOM, CLIENT_LACKS_CAP, "client=5.3.3", "Upgrade the client"}};

static const producer_spec *producer_of(const scenario *plan, const cause_key *key) {
    return &plan->producers.items[key->producer];
}

static bool holds(condition when, const cause_key *key, const rmq_config *config) {
    bool has_failed = key->kind == HARM_FAILED;
    const bool verdicts[] = {
        [ALWAYS] = true,
        [FAILED] = has_failed,
        [FAILED_IN_SYNC_LOOP] = has_failed && key->mode == RMQ_SYNC && !key->has_fixed_queue,
        [DUPLICATED] = key->kind == HARM_DUPLICATED,
        [QUEUE_IS_FREE] = !key->has_fixed_queue,
        [QUEUE_IS_FIXED] = key->has_fixed_queue,
        [RETRIES_RAN_OUT] = key->rule == RMQ_REASON_NO_RETRIES_LEFT,
        [CODE_WAS_FINAL] = key->rule == RMQ_REASON_CODE_NOT_RETRYABLE,
        [NOT_SYNC] = key->mode != RMQ_SYNC,
        [BROKER_WAS_BUSY] = strstr(key->trigger.detail, "flow control") != NULL,
        [POLL_IS_SLOW] = config->poll_interval_ms > 5000,
        [WAS_BATCHED] = key->was_batched,
        [CLIENT_IS_EARLY_4] =
            config->release->fallback_overwrites_queue && !config->release->back_pressure,
        [CLIENT_LACKS_CAP] = !config->release->has_request_cap};
    return verdicts[when];
}

static void put_amount(rmq_buffer *out, amount value, const producer_spec *producer,
                       const cause_key *key) {
    const rmq_config *config = &producer->config;
    int64_t body_bytes = 0;
    VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
        body_bytes = later_us(body_bytes, workload->body_bytes * later_us(workload->batch, 1));
    }
    rmq_config defaults = {0};
    rmq_config_set_defaults(&defaults, config->release);
    for (size_t i = defaults.retry_codes.count; value == CODES && i < config->retry_codes.count;
         i++) {
        text_put(out, "%" PRId64 ",", config->retry_codes.items[i]);
    }
    const int64_t amounts[] = {[THIRD_OF_TIMEOUT] = config->send_timeout_ms / 3,
                               [TIMEOUT_X3] = 3 * config->send_timeout_ms,
                               [TIMEOUT_X10] = 10 * config->send_timeout_ms,
                               [MORE_RETRIES] = 3 + (key->mode == RMQ_ASYNC ? config->async_retries
                                                                            : config->sync_retries),
                               [CODES] = key->trigger.code,
                               [BODY_SIZE] = later_us(2 * body_bytes, config->max_message_bytes)};
    rmq_buffer_put_int(out, amounts[value]);
}

/* The release to move to for a setting; NULL if there is no need. */
static const char *release_for(const rmq_config *config, const char *name) {
    if (release_has_setting(config, name)) {
        return NULL;
    }
    rmq_config late_4 = *config;
    late_4.release = rmq_release_find("4.9.8");
    return release_has_setting(&late_4, name) ? "4.9.8" : "5.3.3";
}

/* Leaves out a setting that already has the value. */
static void put_assignment(rmq_buffer *out, const scenario *plan, const cause_key *key,
                           const char *path, const char *value) {
    const rmq_config *config = &producer_of(plan, key)->config;
    char present[RMQ_MAX_ADDRESS_LIST_BYTES + 1];
    bool is_setting = rmq_config_get(config, path, present, sizeof present) == RMQ_OK;
    if (is_setting && strcmp(present, value) == 0) {
        return;
    }
    if (is_setting && release_for(config, path)) {
        put_assignment(out, plan, key, "client", release_for(config, path));
    }
    bool has_short_form = plan->producers.count == 1 && (is_setting || strcmp(path, "client") == 0);
    text_put(out, "%s", out->size ? " " : "");
    if (!has_short_form && !rmq_span_starts_with(rmq_span_of(path), RMQ_SPAN("cluster."))) {
        text_put(out, "producers.%zu.%s", key->producer, is_setting ? "config." : "");
    }
    text_put(out, "%s=%s", path, value);
}

static char *assignments_of(const candidate_rule *shape, const scenario *plan,
                            const cause_key *key) {
    rmq_buffer all = EMPTY_BUFFER;
    for (rmq_span rest = rmq_span_of(shape->assignments); rest.data;) {
        rmq_span assignment = rmq_span_split(&rest, ' ');
        char *path = must_copy_span(rmq_span_split(&assignment, '='));
        rmq_buffer value = EMPTY_BUFFER;
        if (rmq_span_equals(assignment, RMQ_SPAN("$"))) {
            put_amount(&value, shape->value, producer_of(plan, key), key);
        } else {
            rmq_buffer_put(&value, assignment);
        }
        put_assignment(&all, plan, key, path, rmq_buffer_text(&value));
        rmq_buffer_free(&value);
        free(path);
    }
    rmq_buffer_text(&all);
    return all.data;
}

/* What the table cannot say: the other mode's retries, and a topic that is already made on demand.
 */
static bool is_beside_the_point(const candidate_rule *shape, const scenario *plan,
                                const cause_key *key) {
    if (shape->value == MORE_RETRIES) {
        return (strstr(shape->assignments, "Async") != NULL) != (key->mode == RMQ_ASYNC);
    }
    bool all_create_topics = true;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        all_create_topics &= plan->brokers.items[i].settings.auto_creates_topics;
    }
    return all_create_topics && strstr(shape->assignments, "autoCreateTopicEnable");
}

void candidates_for(const scenario *plan, const cause_key *key, candidate_list *found) {
    for (size_t i = 0; i < RMQ_COUNT(CANDIDATE_RULES); i++) {
        const candidate_rule *shape = &CANDIDATE_RULES[i];
        bool fits = (shape->symptoms & BIT(key->trigger.seen)) &&
                    holds(shape->when, key, &producer_of(plan, key)->config) &&
                    !is_beside_the_point(shape, plan, key);
        char *assignments = fits ? assignments_of(shape, plan, key) : NULL;
        if (assignments) {
            *VECTOR_ADD(found) =
                (candidate){assignments, shape->text,
                            shape->value == TIMEOUT_X3 || shape->value == TIMEOUT_X10};
        }
    }
    if (key->trigger.seen == SYMPTOM_STATUS && key->trigger.code != RMQ_FLUSH_DISK_TIMEOUT) {
        slave_candidates_for(plan, found);
    }
}
