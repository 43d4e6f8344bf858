#include "model/servers/topic_table.h"

#include <cJSON.h>

#include "wire/codes.h"

stored_topic *topic_table_find(const topic_table *topics, rmq_span name) {
    for (size_t i = 0; i < topics->topics.count; i++) {
        stored_topic *topic = topics->topics.items[i];
        if (rmq_span_equals(name, (rmq_span){topic->name, topic->name_size})) {
            return topic;
        }
    }
    return NULL;
}

stored_topic *topic_table_put(topic_table *topics, rmq_span name, topic_config config) {
    stored_topic *topic = topic_table_find(topics, name);
    if (!topic) {
        topic = must_allocate(1, sizeof *topic);
        topic->name = must_copy_span(name);
        topic->name_size = name.size;
        *VECTOR_ADD(&topics->topics) = topic;
    }
    topic->config = config;
    topics->version++;
    return topic;
}

void topic_table_free(topic_table *topics) {
    for (size_t i = 0; i < topics->topics.count; i++) {
        free(topics->topics.items[i]->name);
        free(topics->topics.items[i]->next_offsets.items);
        free(topics->topics.items[i]);
    }
    free((void *)topics->topics.items);
    *topics = (topic_table){0};
}

void topic_table_encode(const topic_table *topics, const stored_topic *only, int32_t broker_perm,
                        rmq_buffer *out) {
    const int32_t read_write = RMQ_PERM_READ | RMQ_PERM_WRITE;
    cJSON *body = cJSON_CreateObject();
    cJSON_AddArrayToObject(body, "filterServerList");
    cJSON *wrapper = cJSON_AddObjectToObject(body, "topicConfigSerializeWrapper");
    cJSON_AddNumberToObject(cJSON_AddObjectToObject(wrapper, "dataVersion"), "counter",
                            (double)topics->version);
    cJSON *configs = cJSON_AddObjectToObject(wrapper, "topicConfigTable");
    for (size_t i = 0; i < topics->topics.count; i++) {
        const stored_topic *topic = topics->topics.items[i];
        if (only && topic != only) {
            continue;
        }
        cJSON *config = cJSON_AddObjectToObject(configs, topic->name);
        cJSON_AddBoolToObject(config, "order", topic->config.is_ordered);
        cJSON_AddNumberToObject(config, "perm",
                                (broker_perm & read_write) == read_write ? topic->config.perm
                                                                         : broker_perm);
        cJSON_AddNumberToObject(config, "readQueueNums", topic->config.read_queues);
        cJSON_AddStringToObject(config, "topicName", topic->name);
        cJSON_AddNumberToObject(config, "writeQueueNums", topic->config.write_queues);
    }
    char *text = must_have(cJSON_PrintUnformatted(body));
    rmq_buffer_put(out, rmq_span_of(text));
    cJSON_free(text);
    cJSON_Delete(body);
}

static int32_t number_in(const cJSON *object, const char *key) {
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNumber(item) ? item->valueint : 0;
}

bool topic_table_decode(rmq_span body, topic_table *topics) {
    cJSON *root = cJSON_ParseWithLength(body.data, body.size);
    const cJSON *wrapper = cJSON_GetObjectItemCaseSensitive(root, "topicConfigSerializeWrapper");
    const cJSON *configs = cJSON_GetObjectItemCaseSensitive(wrapper, "topicConfigTable");
    bool is_valid = cJSON_IsObject(configs);
    for (const cJSON *each = is_valid ? configs->child : NULL; each; each = each->next) {
        topic_table_put(topics, rmq_span_of(each->string),
                        (topic_config){number_in(each, "readQueueNums"),
                                       number_in(each, "writeQueueNums"), number_in(each, "perm"),
                                       cJSON_IsTrue(cJSON_GetObjectItem(each, "order"))});
    }
    topics->version =
        number_in(cJSON_GetObjectItemCaseSensitive(wrapper, "dataVersion"), "counter");
    cJSON_Delete(root);
    return is_valid;
}
