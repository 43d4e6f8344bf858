/* "cluster.topics", or the topics that the workloads imply. */
#include "model/scenario/reader.h"
#include "release/validate.h"
#include "wire/codes.h"

enum { DEFAULT_QUEUES = 4 };

typedef struct topic_keys {
    const char *name;
    int64_t queues;
    int64_t perm;
    bool is_ordered;
} topic_keys;

static const topic_keys DEFAULT_KEYS = {NULL, DEFAULT_QUEUES, RMQ_PERM_READ | RMQ_PERM_WRITE};

static const field FIELDS[] = {{"name", FIELD_NAME, offsetof(topic_keys, name)},
                               {"queues", FIELD_COUNT, offsetof(topic_keys, queues), 1, MAX_QUEUES},
                               {"brokers"},
                               {"perm"},
                               {"ordered", FIELD_BOOL, offsetof(topic_keys, is_ordered)},
                               {0}};

static bool exists_on(const scenario *plan, const char *name, size_t broker) {
    VECTOR_EACH (const topic_spec, topic, &plan->topics) {
        if (strcmp(topic->name, name) == 0 && (broker == NO_INDEX || topic->is_on_broker[broker])) {
            return true;
        }
    }
    return false;
}

static void allow_for_queues(broker_spec *broker, int64_t count) {
    broker->queue_count = (size_t)count > broker->queue_count ? (size_t)count : broker->queue_count;
}

static bool place_on_broker(reader *in, const cJSON *item, void *is_on_broker) {
    size_t broker;
    return read_broker_name(in, item, &broker) && (((bool *)is_on_broker)[broker] = true);
}

/* A topic may be listed again for other brokers, with other queues. */
static bool add_topic(reader *in, const cJSON *item, const topic_keys *keys) {
    scenario *plan = in->plan;
    const cJSON *brokers = member(item, "brokers");
    bool *is_on_broker = reader_keep(in, must_allocate(plan->brokers.count, sizeof(bool)));
    if (!read_each(in, brokers, MAX_BROKERS, place_on_broker, is_on_broker)) {
        return false;
    }
    for (size_t i = 0; i < plan->brokers.count; i++) {
        is_on_broker[i] |= !brokers;
        if (is_on_broker[i] && exists_on(plan, keys->name, i)) {
            return reader_fail(in, item, "topic `%s` is listed twice for `%s`", keys->name,
                               broker_name(plan, i));
        }
        allow_for_queues(&plan->brokers.items[i], is_on_broker[i] ? keys->queues : 0);
    }
    int32_t queues = (int32_t)keys->queues;
    *VECTOR_ADD(&plan->topics) = (topic_spec){
        keys->name, {queues, queues, (int32_t)keys->perm, keys->is_ordered}, is_on_broker};
    return true;
}

static bool read_topic(reader *in, const cJSON *item, void *unused) {
    (void)unused;
    topic_keys keys = DEFAULT_KEYS;
    const cJSON *perm = member(item, "perm");
    bool is_read = cJSON_IsObject(item) ? read_fields(in, item, FIELDS, &keys) &&
                                              required_member(in, item, "name", "\"orders\"") &&
                                              (!perm || read_permission(in, perm, &keys.perm))
                                        : read_name(in, item, &keys.name);
    return is_read && add_topic(in, item, &keys);
}

static const char *topic_on_the_wire(reader *in, const producer_spec *producer, const char *topic) {
    rmq_buffer name = EMPTY_BUFFER;
    rmq_put_with_namespace(&name, &producer->config, rmq_span_of(topic));
    return reader_keep(in, text_take(&name));
}

static void allow_for_auto_creation(scenario *plan, const producer_spec *producer) {
    VECTOR_EACH (broker_spec, broker, &plan->brokers) {
        allow_for_queues(broker, earlier_us(producer->config.default_topic_queues,
                                            broker->settings.default_topic_queues));
    }
}

static void warn_of_near_miss(reader *in, const cJSON *topics, const char *name) {
    suggestion search = {.typed = name};
    for (size_t i = 0; i < in->plan->topics.count; i++) {
        suggestion_offer(&search, in->plan->topics.items[i].name);
    }
    if (search.best) {
        reader_warn(in, topics, "a workload sends to `%s`, which is not listed%s", name,
                    suggestion_text(&search));
    }
}

bool read_topics(reader *in, const cJSON *topics) {
    scenario *plan = in->plan;
    if (!read_each(in, topics, MAX_TOPICS, read_topic, NULL)) {
        return false;
    }
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        for (size_t w = 0; w < producer->workloads.count; w++) {
            topic_keys keys = DEFAULT_KEYS;
            keys.name = topic_on_the_wire(in, producer, producer->workloads.items[w].topic);
            if (exists_on(plan, keys.name, NO_INDEX)) {
                continue;
            }
            if (topics) {
                allow_for_auto_creation(plan, producer);
                warn_of_near_miss(in, topics, keys.name);
            } else if (plan->topics.count == MAX_TOPICS) {
                return reader_fail(in, NULL, "the workloads name more than %d topics", MAX_TOPICS);
            } else {
                add_topic(in, NULL, &keys);
            }
        }
    }
    return true;
}
