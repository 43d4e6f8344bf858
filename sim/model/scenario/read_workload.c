/* A producer's "workload". */
#include <inttypes.h>

#include "model/scenario/reader.h"
#include "release/validate.h"

enum { DEFAULT_SELECTOR_KEYS = 100, TRANSACTION_MODE = RMQ_ONEWAY + 1 };

static const char *const MODES[] = {"sync", "async", "oneway", "transaction", NULL};
static const char *const ARRIVALS[] = {"even", "poisson", NULL};
static const char *const SELECTORS[] = {"", "hash", "modulo", "random", NULL};

#define AT(name) offsetof(workload_spec, name)

static const field FIELDS[] = {{"topic", FIELD_NAME, AT(topic)},
                               {"mode", FIELD_CHOICE, AT(mode), .choices = MODES},
                               {"threads", FIELD_COUNT, AT(threads), 1, MAX_THREADS},
                               {"pause", FIELD_TIME, AT(pause_us)},
                               {"rate", FIELD_NUMBER, AT(rate), 0, MAX_RATE},
                               {"arrivals", FIELD_CHOICE, AT(arrivals), .choices = ARRIVALS},
                               {"from", FIELD_TIME, AT(from_us)},
                               {"to", FIELD_TIME, AT(to_us)},
                               {"count", FIELD_COUNT, AT(count), 1, (int64_t)MAX_SENDS},
                               {"batch", FIELD_COUNT, AT(batch), 1, MAX_BATCH},
                               {"bodySize", FIELD_COUNT, AT(body_bytes), 0, MAX_BODY_BYTES},
                               {"timeout", FIELD_TIME, AT(timeout_us), US_PER_MS},
                               {"queue"},
                               {"selector", FIELD_CHOICE, AT(selector), .choices = SELECTORS},
                               {"tags", FIELD_TEXT, AT(tags)},
                               {"keys"},
                               {"properties"},
                               {"flag", FIELD_COUNT, AT(flag), INT32_MIN, INT32_MAX},
                               {"delayLevel", FIELD_COUNT, AT(delay_level), 0, 1000},
                               {"waitStoreMsgOK", FIELD_BOOL, AT(waits_for_store)},
                               {"backlog", FIELD_COUNT, AT(backlog), 0, MAX_OPEN_REQUESTS},
                               {"deadline", FIELD_TIME, AT(deadline_us), 1},
                               {"retry"},
                               {"circuitBreaker"},
                               {"outbox"},
                               {"transaction"},
                               {0}};

static bool read_queue(reader *in, const cJSON *item, workload_spec *workload) {
    static const field QUEUE_FIELDS[] = {{"broker"}, {"id", FIELD_COUNT, 0, 0, INT32_MAX}, {0}};
    int64_t id = 0;
    size_t broker;
    if (!cJSON_IsObject(item)) {
        return reader_fail(in, item, "expected an object such as {\"broker\": \"%s\", \"id\": 0}",
                           broker_name(in->plan, 0));
    }
    if (!read_fields(in, item, QUEUE_FIELDS, &id) ||
        !required_member(in, item, "broker", "\"broker-a\"") ||
        !read_broker_name(in, member(item, "broker"), &broker)) {
        return false;
    }
    workload->queue = (rmq_queue){NULL, broker_name(in->plan, broker), (int32_t)id};
    return true;
}

static bool read_key(reader *in, const cJSON *item, void *context) {
    workload_spec *workload = context;
    return read_name(in, item, VECTOR_ADD(&workload->keys));
}

/* A number stands for that many keys. */
static bool read_keys(reader *in, const cJSON *item, workload_spec *workload) {
    bool needs_keys = workload->selector == SELECT_HASH || workload->selector == SELECT_MODULO;
    int64_t count = needs_keys ? DEFAULT_SELECTOR_KEYS : 0;
    if (item && !cJSON_IsNumber(item)) {
        return read_each(in, item, MAX_KEYS, read_key, workload) &&
               (workload->keys.count > 0 || reader_fail(in, item, "the list is empty"));
    }
    if (item && !read_count(in, item, 1, MAX_KEYS, &count)) {
        return false;
    }
    char *text = reader_keep(in, must_allocate((size_t)count, sizeof "key-100000"));
    for (int64_t i = 0; i < count; i++) {
        *VECTOR_ADD(&workload->keys) = text;
        text = stpcpy(stpcpy(text, "key-"), rmq_span_from_int(&(rmq_digits){0}, i).data) + 1;
    }
    return true;
}

static bool read_properties(reader *in, const cJSON *item, workload_spec *workload) {
    if (!cJSON_IsObject(item)) {
        return reader_fail(in, item, "expected an object such as {\"region\": \"east\"}");
    }
    rmq_message *trial = rmq_message_create(workload->topic, "", 0, &MUST_ALLOCATOR);
    bool is_read = true;
    for (const cJSON *each = item->child; each && is_read; each = each->next) {
        const char *value;
        is_read = read_value(in, each, &(field){.type = FIELD_TEXT}, (void *)&value) &&
                  (rmq_message_put_user_property(trial, each->string, value) == RMQ_OK ||
                   reader_fail(in, each, "Java refuses it: it is blank, or its name is reserved"));
    }
    rmq_message_destroy(trial);
    workload->properties = item;
    return is_read;
}

static bool takes_no_time(const scenario *plan, const workload_spec *workload) {
    bool is_instant = plan->network.rtt.max_us < 2;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        is_instant &= plan->brokers.items[i].settings.service_time.max_us == 0;
    }
    return is_instant || workload->mode != RMQ_SYNC;
}

static bool check_combination(reader *in, const cJSON *item, const workload_spec *workload,
                              const producer_spec *producer) {
    const key_rule rules[] = {
        {member(item, "rate") && member(item, "pause"), "rate", "give `rate` or `pause`, not both"},
        {member(item, "rate") && workload->rate < 1e-6, "rate", "the rate must be above 0"},
        {member(item, "arrivals") && !member(item, "rate"), "arrivals", "it needs a `rate`"},
        {!member(item, "rate") && workload->pause_us == 0 && workload->count == INT64_MAX &&
             takes_no_time(in->plan, workload),
         "pause",
         "these calls return at once, so without a pause the workload never advances time; give "
         "a `pause`, a `rate` or a `count`"},
        {workload->to_us <= workload->from_us, "to", "`to` must come after `from`"},
        {workload->queue.broker && workload->selector, "queue",
         "give `queue` or `selector`, not both"},
        {workload->batch && (workload->selector || workload->mode == RMQ_ONEWAY), "batch",
         "Java has no batch send that is oneway or takes a selector"},
        {workload->batch && workload->mode == RMQ_ASYNC &&
             !producer->config.release->has_async_batch,
         "batch", "this client has no async batch send; it came with 4.8.0"},
        {workload->timeout_us && workload->mode == RMQ_ONEWAY, "timeout",
         "Java's oneway send takes no timeout; set `sendMsgTimeout` in `config`"},
        {workload->timeout_us % US_PER_MS != 0, "timeout", "Java takes whole milliseconds here"},
        {workload->batch * workload->body_bytes > MAX_BODY_BYTES, "batch",
         "the batch is over the limit of 64 MiB"}};
    for (size_t i = 0; i < RMQ_COUNT(rules); i++) {
        if (rules[i].is_broken) {
            return reader_fail(in, member(item, rules[i].key), "%s", rules[i].cause);
        }
    }
    return true;
}

static void warn_of_futility(reader *in, const cJSON *item, const workload_spec *workload,
                             const producer_spec *producer) {
    rmq_error error = rmq_check_message(&producer->config, rmq_span_of(workload->topic),
                                        (size_t)workload->body_bytes);
    if (error.exception) {
        reader_warn(in, item, "the client will refuse every send: %s", error.text);
    }
    if (producer->config.auto_batch &&
        (workload->timeout_us || workload->is_transaction || workload->batch ||
         workload->delay_level || workload->mode == RMQ_ONEWAY)) {
        reader_warn(in, item,
                    "`autoBatch` has no effect on it: Java batches no send that has a timeout or a "
                    "delay, is oneway, or is a batch or a transaction");
    }
    if (workload->from_us >= in->plan->duration_us) {
        reader_warn(in, member(item, "from"), "the run ends before this workload starts");
    }
}

bool read_workload(reader *in, const cJSON *item, void *producer) {
    workload_spec *workload = VECTOR_ADD(&((producer_spec *)producer)->workloads);
    *workload = (workload_spec){.number = in->plan->workload_count++,
                                .threads = 1,
                                .pause_us = 50 * US_PER_MS,
                                .to_us = NEVER_US,
                                .count = INT64_MAX,
                                .body_bytes = 128,
                                .waits_for_store = true,
                                .backlog = NO_BACKLOG_LIMIT,
                                .deadline_us = NEVER_US};
    const cJSON *queue = member(item, "queue");
    const cJSON *properties = member(item, "properties");
    if (!read_fields(in, item, FIELDS, workload)) {
        return false;
    }
    workload->is_transaction = workload->mode == TRANSACTION_MODE;
    workload->mode = workload->is_transaction ? RMQ_SYNC : workload->mode;
    ((producer_spec *)producer)->has_transactions |= workload->is_transaction;
    if (!required_member(in, item, "topic", "\"orders\"") ||
        (queue && !read_queue(in, queue, workload)) ||
        !read_keys(in, member(item, "keys"), workload) ||
        (properties && !read_properties(in, properties, workload)) ||
        !read_application(in, item, workload) || !check_combination(in, item, workload, producer)) {
        return false;
    }
    workload->to_us = earlier_us(workload->to_us, in->plan->duration_us);
    workload->topic_number =
        rmq_name_add(&in->plan->sent_topic_names, rmq_span_of(workload->topic), &MUST_ALLOCATOR)
            ->key;
    VECTOR_EXTEND(&in->plan->sent_topics, workload->topic_number + 1);
    in->plan->sent_topics.items[workload->topic_number] = workload->topic;
    warn_of_futility(in, item, workload, producer);
    return true;
}
