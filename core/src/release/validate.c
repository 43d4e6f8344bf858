#include "release/validate.h"

#include "base/list.h"
#include "wire/codes.h"

enum { LONG_NAME_BYTES = 255, SHORT_TOPIC_BYTES = 127, SHORT_GROUP_BYTES = 120, NEVER = INT8_MAX };

#define TOPIC(name, level)                                                                         \
    { {(name), sizeof(name) - 1}, (level) }

static const struct {
    rmq_span name;
    int reserved_from;
} SYSTEM_TOPICS[] = {
    TOPIC(RMQ_DEFAULT_TOPIC, NEVER),
    TOPIC("BenchmarkTest", NEVER),
    TOPIC("RMQ_SYS_TRACE_TOPIC", NEVER),
    TOPIC("SCHEDULE_TOPIC_XXXX", RMQ_RESERVES_SCHEDULE),
    TOPIC("RMQ_SYS_TRANS_HALF_TOPIC", RMQ_RESERVES_TRANSACTION),
    TOPIC("RMQ_SYS_TRANS_OP_HALF_TOPIC", RMQ_RESERVES_TRANSACTION),
    TOPIC("TRANS_CHECK_MAX_TIME_TOPIC", RMQ_RESERVES_TRANSACTION),
    TOPIC("SELF_TEST_TOPIC", RMQ_RESERVES_TRANSACTION),
    TOPIC("OFFSET_MOVED_EVENT", RMQ_RESERVES_TRANSACTION),
    TOPIC("RMQ_SYS_ROCKSDB_TRANS_HALF_TOPIC", RMQ_RESERVES_ROCKSDB),
    TOPIC("RMQ_SYS_ROCKSDB_TRANS_OP_HALF_TOPIC", RMQ_RESERVES_ROCKSDB),
};

bool rmq_is_legal_name(rmq_span name) {
    for (size_t i = 0; i < name.size; i++) {
        char c = name.data[i];
        bool is_letter = (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
        if (!is_letter && !(c >= '0' && c <= '9') && c != '%' && c != '|' && c != '_' && c != '-') {
            return false;
        }
    }
    return name.size > 0;
}

/* The level from which a system topic is reserved; 0 for any other topic. */
static int system_topic_level(rmq_span topic) {
    for (size_t i = 0; i < RMQ_COUNT(SYSTEM_TOPICS); i++) {
        if (rmq_span_equals(topic, SYSTEM_TOPICS[i].name)) {
            return SYSTEM_TOPICS[i].reserved_from;
        }
    }
    return 0;
}

bool rmq_is_reserved_topic(rmq_span topic, int level) {
    if (level == RMQ_RESERVES_DEFAULT) {
        return rmq_span_equals(topic, RMQ_SPAN(RMQ_DEFAULT_TOPIC));
    }
    int from = system_topic_level(topic);
    return from > 0 && level >= from;
}

rmq_error rmq_check_group(const rmq_release *release, rmq_span group) {
    if (!rmq_is_legal_name(group)) {
        return rmq_refusal("a group needs a name of letters, digits and %|_-");
    }
    if (group.size > (release->short_groups ? SHORT_GROUP_BYTES : LONG_NAME_BYTES)) {
        return rmq_refusal("the group's name is too long");
    }
    if (rmq_span_equals(group, RMQ_SPAN("DEFAULT_PRODUCER"))) {
        return rmq_refusal("the group DEFAULT_PRODUCER is reserved");
    }
    return RMQ_NO_ERROR;
}

bool rmq_is_ordinary_topic(rmq_span topic) {
    return rmq_is_legal_name(topic) && topic.size <= SHORT_TOPIC_BYTES &&
           !system_topic_level(topic) &&
           !rmq_span_equals(topic, RMQ_SPAN(RMQ_RENAMED_DEFAULT_TOPIC));
}

rmq_error rmq_check_message(const rmq_config *config, rmq_span topic, size_t body_size) {
    if (!rmq_is_legal_name(topic)) {
        return rmq_refusal("a topic needs a name of letters, digits and %|_-");
    }
    if (topic.size > (config->release->short_topics ? SHORT_TOPIC_BYTES : LONG_NAME_BYTES)) {
        return rmq_refusal("the topic's name is too long");
    }
    if (config->release->reserved_topics == RMQ_RESERVES_DEFAULT
            ? rmq_span_equals(topic, rmq_default_topic(config->release))
            : rmq_is_reserved_topic(topic, config->release->reserved_topics)) {
        return rmq_refusal("the topic is reserved");
    }
    return rmq_check_body(config, body_size);
}

rmq_error rmq_check_body(const rmq_config *config, size_t body_size) {
    if (body_size == 0 || body_size > (size_t)config->max_message_bytes) {
        return rmq_client_error(RMQ_REPLY_MESSAGE_ILLEGAL, RMQ_NO_EXCEPTION,
                                body_size ? "the body is over maxMessageSize"
                                          : "the body is empty");
    }
    return RMQ_NO_ERROR;
}

/* The list of system topics came with the first reserved ones, and grew with the last. */
static bool is_system_name(rmq_span name, int level) {
    int from = system_topic_level(name);
    bool is_listed = level == RMQ_RESERVES_DEFAULT
                         ? rmq_is_reserved_topic(name, level)
                         : from > 0 && (from != RMQ_RESERVES_ROCKSDB || level == from);
    return is_listed || rmq_span_starts_with(name, RMQ_SPAN("rmq_sys_")) ||
           rmq_span_starts_with(name, RMQ_SPAN("CID_RMQ_SYS_"));
}

static size_t kind_prefix_size(rmq_span name) {
    if (rmq_span_starts_with(name, RMQ_SPAN(RMQ_RETRY_PREFIX))) {
        return strlen(RMQ_RETRY_PREFIX);
    }
    return rmq_span_starts_with(name, RMQ_SPAN(RMQ_DLQ_PREFIX)) ? strlen(RMQ_DLQ_PREFIX) : 0;
}

static bool begins_with_namespace(rmq_span name, rmq_span space) {
    return name.size > space.size && rmq_span_starts_with(name, space) &&
           name.data[space.size] == '%';
}

void rmq_put_without_namespace(rmq_buffer *out, const rmq_config *config, rmq_span name) {
    rmq_span space = rmq_span_of(config->name_space);
    size_t prefix_size = space.size ? kind_prefix_size(name) : 0;
    rmq_span bare = {name.data + prefix_size, name.size - prefix_size};
    if (space.size && begins_with_namespace(bare, space)) {
        rmq_span_split(&bare, '%');
    }
    rmq_buffer_put(out, (rmq_span){name.data, prefix_size});
    rmq_buffer_put(out, bare);
}

void rmq_put_with_namespace(rmq_buffer *out, const rmq_config *config, rmq_span name) {
    if (!config || !config->name_space[0] || name.size == 0 ||
        is_system_name(name, config->release->reserved_topics)) {
        rmq_buffer_put(out, name);
        return;
    }
    rmq_span space = rmq_span_of(config->name_space);
    size_t prefix_size = kind_prefix_size(name);
    rmq_span bare = {name.data + prefix_size, name.size - prefix_size};
    rmq_buffer_put(out, (rmq_span){name.data, prefix_size});
    if (!begins_with_namespace(bare, space)) {
        rmq_buffer_put(out, space);
        rmq_buffer_put_char(out, '%');
    }
    rmq_buffer_put(out, bare);
}
