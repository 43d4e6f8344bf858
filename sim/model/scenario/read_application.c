/* The keys of a workload that describe the application around its sends, and its transactions. */
#include "model/scenario/reader.h"

static const char *const ANSWERS[] = {"truth", "commit", "rollback", "unknown", NULL};

static const field OUTBOX_FIELDS[] = {
    {"every", FIELD_TIME, offsetof(outbox_spec, every_us), US_PER_MS},
    {"limit", FIELD_COUNT, offsetof(outbox_spec, limit), 1, MAX_OPEN_REQUESTS},
    {0}};

static const field TRANSACTION_FIELDS[] = {
    {"time", FIELD_LATENCY, offsetof(transaction_spec, time)},
    {"rollback", FIELD_NUMBER, offsetof(transaction_spec, rollback_chance), 0, 1},
    {"unknown", FIELD_NUMBER, offsetof(transaction_spec, unknown_chance), 0, 1},
    {"check", FIELD_CHOICE, offsetof(transaction_spec, check), .choices = ANSWERS},
    {"checkTime", FIELD_LATENCY, offsetof(transaction_spec, check_time)},
    {0}};

static bool read_outbox(reader *in, const cJSON *item, outbox_spec *outbox) {
    *outbox = (outbox_spec){5 * US_PER_SECOND, 500};
    return read_fields(in, item, OUTBOX_FIELDS, outbox);
}

/* Only a log-normal's far tail is cut without a word. */
static bool limit_time(reader *in, const cJSON *item, distribution *time) {
    int64_t given_us = time->shape == SHAPE_LOG_NORMAL ? time->median_us : time->max_us;
    time->max_us = earlier_us(time->max_us, MAX_LISTENER_US);
    return given_us <= MAX_LISTENER_US || reader_fail(in, item, "the limit is one hour");
}

static bool read_transaction(reader *in, const cJSON *item, transaction_spec *transaction) {
    return read_fields(in, item, TRANSACTION_FIELDS, transaction) &&
           limit_time(in, member(item, "time"), &transaction->time) &&
           limit_time(in, member(item, "checkTime"), &transaction->check_time);
}

static bool check_contradictions(reader *in, const cJSON *item, const workload_spec *workload) {
    static const char LEARNS_NOTHING[] =
        "a oneway send never learns whether it arrived; use the mode `sync` or `async`";
    bool is_oneway = workload->mode == RMQ_ONEWAY;
    bool is_transaction = workload->is_transaction;
    const key_rule rules[] = {
        {!member(item, "rate"), "backlog",
         "a `backlog` holds arrivals, so it needs a `rate`; with a `pause`, nothing arrives while "
         "the threads are busy"},
        {is_oneway, "retry", LEARNS_NOTHING},
        {is_oneway, "circuitBreaker", LEARNS_NOTHING},
        {is_oneway, "outbox", LEARNS_NOTHING},
        {!is_transaction, "transaction", "it needs \"mode\": \"transaction\""},
        {is_transaction, "batch", "a transaction is one message, and cannot be a `batch`"},
        {is_transaction, "queue", "Java's sendMessageInTransaction takes no queue"},
        {is_transaction, "selector", "Java's sendMessageInTransaction takes no selector"},
        {is_transaction, "timeout",
         "Java's sendMessageInTransaction takes no timeout; set `sendMsgTimeout` in `config`"},
        {is_transaction && workload->delay_level > 0, "delayLevel",
         "RocketMQ cannot delay a transaction"},
        {is_transaction, "outbox",
         "an outbox takes the place of a transaction, and would run the local one again; use one "
         "of the two"}};
    for (size_t i = 0; i < RMQ_COUNT(rules); i++) {
        if (rules[i].is_broken && member(item, rules[i].key)) {
            return reader_fail(in, member(item, rules[i].key), "%s", rules[i].cause);
        }
    }
    return true;
}

bool read_application(reader *in, const cJSON *item, workload_spec *workload) {
    const cJSON *outbox = member(item, "outbox");
    const cJSON *transaction = member(item, "transaction");
    if (!check_contradictions(in, item, workload) ||
        !read_retry(in, member(item, "retry"), &workload->retry) ||
        !read_circuit_breaker(in, member(item, "circuitBreaker"), &workload->breaker) ||
        (outbox && !read_outbox(in, outbox, &workload->outbox)) ||
        (transaction && !read_transaction(in, transaction, &workload->transaction))) {
        return false;
    }
    workload->is_managed = workload->is_transaction || outbox || member(item, "retry") ||
                           member(item, "circuitBreaker") || member(item, "backlog") ||
                           member(item, "deadline");
    in->plan->has_managed_requests |= workload->is_managed;
    in->plan->has_transactions |= workload->is_transaction;
    return true;
}
