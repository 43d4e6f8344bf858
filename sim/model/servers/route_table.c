#include "model/servers/route_table.h"

#include <cJSON.h>
#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "support/vectors.h"
#include "wire/codes.h"

static const int64_t EXPIRY_US = 120 * US_PER_SECOND;

broker_group *route_table_group(const route_table *routes, rmq_span name) {
    for (size_t i = 0; i < routes->groups.count; i++) {
        if (rmq_span_equals(name, rmq_span_of(routes->groups.items[i].name))) {
            return &routes->groups.items[i];
        }
    }
    return NULL;
}

static void forget_answers(route_table *routes) {
    while (routes->answers.count > 0) {
        encoded_route *stale = &routes->answers.items[--routes->answers.count];
        free(stale->topic);
        rmq_buffer_free(&stale->body);
    }
}

static void announce(const route_table *routes, const broker_group *group, int64_t id,
                     bool is_listed) {
    if (id == RMQ_MASTER_ID && routes->on_master_changed) {
        routes->on_master_changed(routes->context, group->name, is_listed);
    }
}

static live_broker *member_with_id(broker_group *group, int64_t id) {
    size_t at = 0;
    while (at < group->members.count && group->members.items[at].id < id) {
        at++;
    }
    if (at == group->members.count || group->members.items[at].id != id) {
        VECTOR_EXTEND(&group->members, group->members.count + 1);
        live_broker *slot = &group->members.items[at];
        memmove(slot + 1, slot, (group->members.count - 1 - at) * sizeof *slot);
        *slot = (live_broker){.id = id};
    }
    return &group->members.items[at];
}

static void update_topics(broker_group *group, rmq_span body) {
    topic_table sent = {0};
    topic_table_decode(body, &sent);
    for (size_t i = 0; i < sent.topics.count; i++) {
        const stored_topic *topic = sent.topics.items[i];
        topic_table_put(&group->topics, rmq_span_of(topic->name), topic->config);
    }
    topic_table_free(&sent);
}

static void set_writable(const broker_group *group, bool is_writable) {
    for (size_t i = 0; i < group->topics.topics.count; i++) {
        int32_t *perm = &group->topics.topics.items[i]->config.perm;
        *perm = is_writable ? RMQ_PERM_READ | RMQ_PERM_WRITE : *perm & ~RMQ_PERM_WRITE;
    }
}

bool group_has_master(const broker_group *group) {
    return group->members.count > 0 && group->members.items[0].id == RMQ_MASTER_ID;
}

static bool remove_members(route_table *routes, broker_group *group, member_test *is_gone,
                           const void *criterion) {
    size_t count = group->members.count;
    group->members.count = 0;
    for (size_t i = 0; i < count; i++) {
        live_broker *member = &group->members.items[i];
        if (is_gone(member, criterion)) {
            forget_answers(routes);
            announce(routes, group, member->id, false);
            free(member->address);
        } else {
            group->members.items[group->members.count++] = *member;
        }
    }
    return group->members.count < count;
}

static bool is_its_old_self(const live_broker *member, const void *criterion) {
    const registration *news = criterion;
    return member->id != news->id && rmq_span_equals(news->address, rmq_span_of(member->address));
}

/* From 5.0.0 no id goes to a lower epoch, or to a broker that names one topic only. */
static bool is_refused(const route_table *routes, const broker_group *group,
                       const registration *news) {
    for (size_t i = 0; group && i < group->members.count; i++) {
        const live_broker *member = &group->members.items[i];
        if (member->id == news->id) {
            return routes->minds_replicas && member->epoch > news->epoch &&
                   !rmq_span_equals(news->address, rmq_span_of(member->address));
        }
    }
    return routes->minds_replicas && news->is_one_topic;
}

/* Queues are taken only from a broker that is new or has changed: RouteInfoManager.registerBroker
 */
void route_table_register(route_table *routes, const registration *news) {
    forget_answers(routes);
    broker_group *group = route_table_group(routes, news->name);
    if (group) {
        remove_members(routes, group, is_its_old_self, news);
    }
    if (is_refused(routes, group, news)) {
        return;
    }
    if (!group) {
        group = VECTOR_ADD(&routes->groups);
        *group = (broker_group){must_copy_span(news->name), must_copy_span(news->cluster)};
    }
    bool is_modern = routes->minds_replicas && news->epoch >= 0;
    group->has_acting_master = is_modern && news->timeout_us > 0;
    live_broker *member = member_with_id(group, news->id);
    bool is_new = !member->address;
    bool has_changed = is_new || !rmq_span_equals(news->address, rmq_span_of(member->address)) ||
                       news->data_version != member->data_version || news->epoch != member->epoch;
    if (has_changed &&
        (news->id == RMQ_MASTER_ID || (is_modern && member == group->members.items))) {
        update_topics(group, news->body);
        if (group->has_acting_master && !group_has_master(group)) {
            set_writable(group, false);
        }
    }
    free(member->address);
    *member = (live_broker){news->id,
                            must_copy_span(news->address),
                            news->channel,
                            .heard_us = news->now_us,
                            group->has_acting_master ? news->timeout_us : EXPIRY_US,
                            news->data_version,
                            news->epoch};
    if (news->replication_address.size > 0 &&
        news->replication_address.size < sizeof member->replication_address.text) {
        memcpy(member->replication_address.text, news->replication_address.data,
               news->replication_address.size);
    }
    if (is_new) {
        announce(routes, group, news->id, true);
    }
}

static void free_group(broker_group *group) {
    for (size_t i = 0; i < group->members.count; i++) {
        free(group->members.items[i].address);
    }
    free(group->members.items);
    free(group->name);
    free(group->cluster);
    topic_table_free(&group->topics);
}

void route_table_remove(route_table *routes, member_test *is_gone, const void *criterion) {
    size_t kept_groups = 0;
    for (size_t g = 0; g < routes->groups.count; g++) {
        broker_group *group = &routes->groups.items[g];
        if (remove_members(routes, group, is_gone, criterion) && group->has_acting_master &&
            !group_has_master(group)) {
            set_writable(group, false);
        }
        if (group->members.count > 0) {
            routes->groups.items[kept_groups++] = *group;
        } else {
            free_group(group);
        }
    }
    routes->groups.count = kept_groups;
}

/* Adding sets plain read and write, whatever was there: RouteInfoManager.operateWritePermOfBroker
 */
void route_table_set_writable(route_table *routes, const char *broker, bool is_writable) {
    forget_answers(routes);
    const broker_group *group = route_table_group(routes, rmq_span_of(broker));
    if (group) {
        set_writable(group, is_writable);
    }
}

static void put_string(rmq_buffer *out, const char *key, const char *value) {
    cJSON *item = must_have(cJSON_CreateStringReference(value));
    char *quoted = must_have(cJSON_PrintUnformatted(item));
    text_put(out, "\"%s\":%s", key, quoted);
    cJSON_free(quoted);
    cJSON_Delete(item);
}

/* Written by hand, because cJSON cannot write the bare integer keys that old clients get. */
static void put_broker_data(rmq_buffer *out, const broker_group *group, bool quotes_ids,
                            bool promotes_first) {
    const char *quote = quotes_ids ? "\"" : "";
    text_put(out, "{\"brokerAddrs\":{");
    for (size_t i = 0; i < group->members.count; i++) {
        const live_broker *member = &group->members.items[i];
        text_put(out, "%s%s%" PRId64 "%s:\"%s\"", i ? "," : "", quote,
                 i == 0 && promotes_first ? RMQ_MASTER_ID : member->id, quote, member->address);
    }
    text_put(out, "},");
    put_string(out, "brokerName", group->name);
    rmq_buffer_put_char(out, ',');
    put_string(out, "cluster", group->cluster);
    rmq_buffer_put_char(out, '}');
}

static void put_queue_data(rmq_buffer *out, const broker_group *group, const topic_config *config) {
    rmq_buffer_put_char(out, '{');
    put_string(out, "brokerName", group->name);
    text_put(out, ",\"perm\":%d,\"readQueueNums\":%d,\"topicSysFlag\":0,\"writeQueueNums\":%d}",
             config->perm, config->read_queues, config->write_queues);
}

static bool encode(const route_table *routes, rmq_span topic, const char *order_conf,
                   bool quotes_ids, rmq_buffer *out) {
    rmq_buffer queues = EMPTY_BUFFER;
    text_put(out, "{\"brokerDatas\":[");
    for (size_t i = 0; i < routes->groups.count; i++) {
        const broker_group *group = &routes->groups.items[i];
        const stored_topic *known = topic_table_find(&group->topics, topic);
        if (known) {
            rmq_span separator = rmq_span_of(queues.size ? "," : "");
            rmq_buffer_put(out, separator);
            rmq_buffer_put(&queues, separator);
            put_broker_data(out, group, quotes_ids,
                            routes->supports_acting_master && group->has_acting_master &&
                                !(known->config.perm & RMQ_PERM_WRITE));
            put_queue_data(&queues, group, &known->config);
        }
    }
    text_put(out, "],\"filterServerTable\":{},");
    if (order_conf) {
        put_string(out, "orderTopicConf", order_conf);
        rmq_buffer_put_char(out, ',');
    }
    text_put(out, "\"queueDatas\":[%s]}", rmq_buffer_text(&queues));
    bool is_known = queues.size > 0;
    rmq_buffer_free(&queues);
    return is_known;
}

rmq_span route_table_answer(route_table *routes, rmq_span topic, const char *order_conf,
                            bool quotes_ids) {
    for (size_t i = 0; i < routes->answers.count; i++) {
        const encoded_route *known = &routes->answers.items[i];
        if (known->quotes_ids == quotes_ids && rmq_span_equals(topic, rmq_span_of(known->topic))) {
            return rmq_buffer_span(&known->body);
        }
    }
    rmq_buffer body = EMPTY_BUFFER;
    if (!encode(routes, topic, order_conf, quotes_ids, &body)) {
        rmq_buffer_free(&body);
        return (rmq_span){0};
    }
    *VECTOR_ADD(&routes->answers) = (encoded_route){must_copy_span(topic), quotes_ids, body};
    return rmq_buffer_span(&body);
}

void route_table_clear(route_table *routes) {
    forget_answers(routes);
    free(routes->answers.items);
    for (size_t i = 0; i < routes->groups.count; i++) {
        free_group(&routes->groups.items[i]);
    }
    free(routes->groups.items);
    memset(&routes->groups, 0, sizeof routes->groups);
    memset(&routes->answers, 0, sizeof routes->answers);
}
