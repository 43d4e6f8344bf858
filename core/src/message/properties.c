#include "base/java.h"
#include "base/list.h"
#include "message/message.h"
#include "wire/payload.h"

/* String.hashCode of the names that a send lays over a message. */
#define KEYS_HASH_CODE 0x002325F4U
#define UNIQ_KEY_HASH_CODE 0x1D1D7A81U
#define TRAN_MSG_HASH_CODE 0x7B04384DU
#define PGROUP_HASH_CODE 0x8C92B00FU
#define INSTANCE_ID_HASH_CODE 0x030A2505U

/* MessageConst.STRING_HASH_SET */
static const char *const RESERVED_NAMES[] = {
    "TRACE_ON",
    "MSG_REGION",
    "KEYS",
    "TAGS",
    "WAIT",
    "DELAY",
    "RETRY_TOPIC",
    "REAL_TOPIC",
    "REAL_QID",
    "TRAN_MSG",
    "PGROUP",
    "MIN_OFFSET",
    "MAX_OFFSET",
    "BUYER_ID",
    "ORIGIN_MESSAGE_ID",
    "TRANSFER_FLAG",
    "CORRECTION_FLAG",
    "MQ2_FLAG",
    "RECONSUME_TIME",
    "UNIQ_KEY",
    "MAX_RECONSUME_TIMES",
    "CONSUME_START_TIME",
    "INSTANCE_ID",
    "CORRELATION_ID",
    "REPLY_TO_CLIENT",
    "TTL",
    "ARRIVE_TIME",
    "PUSH_REPLY_TIME",
    "CLUSTER",
    "MSG_TYPE",
    "INNER_MULTI_QUEUE_OFFSET",
};

static rmq_property *property_named(const rmq_message *message, rmq_span name) {
    for (size_t i = 0; i < message->property_count; i++) {
        if (rmq_span_equals(message->properties[i].name, name)) {
            return &message->properties[i];
        }
    }
    return NULL;
}

rmq_span rmq_message_find(const rmq_message *message, rmq_span name) {
    const rmq_property *property = property_named(message, name);
    return property ? property->value : (rmq_span){0};
}

const char *rmq_message_property(const rmq_message *message, const char *name) {
    return rmq_message_find(message, rmq_span_of(name)).data;
}

bool rmq_message_waits_for_store(const rmq_message *message) {
    return !rmq_span_equals(rmq_message_find(message, RMQ_SPAN("WAIT")), RMQ_SPAN("false"));
}

static bool is_positive(const rmq_message *message, const char *property) {
    int64_t value;
    return rmq_span_to_int(rmq_message_find(message, rmq_span_of(property)), &value) && value > 0;
}

bool rmq_message_is_delayed(const rmq_message *message, bool counts_timers) {
    return is_positive(message, "DELAY") ||
           (counts_timers &&
            (is_positive(message, "TIMER_DELAY_MS") || is_positive(message, "TIMER_DELAY_SEC") ||
             is_positive(message, "TIMER_DELIVER_MS")));
}

static rmq_property *append_property(rmq_message *message) {
    rmq_property *grown =
        rmq_grow(&message->allocator, message->properties, &message->property_capacity,
                 message->property_count + 1, sizeof *grown);
    if (!grown) {
        return NULL;
    }
    message->properties = grown;
    return &grown[message->property_count++];
}

rmq_status rmq_message_put_system_property(rmq_message *message, const char *name,
                                           const char *value) {
    if (message->references > 1) {
        return RMQ_ERR_BUSY;
    }
    rmq_property made = {rmq_span_of(name), rmq_span_of(value), rmq_java_hash(rmq_span_of(name))};
    rmq_property *slot = property_named(message, made.name);
    if (!name || !value || (!slot && message->property_count == RMQ_MAX_PROPERTIES)) {
        return RMQ_ERR_ARGUMENT;
    }
    char *text = rmq_new(&message->allocator, made.name.size + made.value.size + 2);
    if (text && !slot) {
        slot = append_property(message);
    }
    if (!text || !slot) {
        rmq_free(&message->allocator, text);
        return RMQ_ERR_MEMORY;
    }
    made.name.data = memcpy(text, name, made.name.size);
    made.value.data = memcpy(text + made.name.size + 1, value, made.value.size);
    rmq_free(&message->allocator, (void *)slot->name.data);
    *slot = made;
    bool is_keys = rmq_span_equals(made.name, RMQ_SPAN("KEYS"));
    if (!is_keys || !message->keys.data) {
        message->edition = ++message->body->last_edition;
    }
    message->keys = is_keys ? made.value : message->keys;
    return RMQ_OK;
}

static bool is_blank(const char *text) {
    while (text && *text && (uint8_t)*text <= ' ') {
        text++;
    }
    return !text || !*text;
}

rmq_status rmq_message_put_user_property(rmq_message *message, const char *name,
                                         const char *value) {
    if (is_blank(name) || is_blank(value)) {
        return RMQ_ERR_ARGUMENT;
    }
    for (size_t i = 0; i < RMQ_COUNT(RESERVED_NAMES); i++) {
        if (strcmp(name, RESERVED_NAMES[i]) == 0) {
            return RMQ_ERR_ARGUMENT;
        }
    }
    return rmq_message_put_system_property(message, name, value);
}

rmq_status rmq_message_set_tags(rmq_message *message, const char *tags) {
    return rmq_message_put_system_property(message, "TAGS", tags);
}

rmq_status rmq_message_set_keys(rmq_message *message, const char *keys) {
    if (message->references == 1 && keys && message->keys.data &&
        strlen(keys) == message->keys.size) {
        memmove((char *)message->keys.data, keys, message->keys.size);
        return RMQ_OK;
    }
    return rmq_message_put_system_property(message, "KEYS", keys);
}

rmq_status rmq_message_set_delay_level(rmq_message *message, int32_t level) {
    rmq_digits digits;
    return rmq_message_put_system_property(message, "DELAY",
                                           rmq_span_from_int(&digits, level).data);
}

rmq_status rmq_message_set_wait_store(rmq_message *message, bool wait) {
    return rmq_message_put_system_property(message, "WAIT", wait ? "true" : "false");
}

static bool is_reconsume_count(rmq_span name) {
    return rmq_span_equals(name, RMQ_SPAN("RECONSUME_TIME")) ||
           rmq_span_equals(name, RMQ_SPAN("MAX_RECONSUME_TIMES"));
}

/* NULL for a level of 0 too, which Java leaves in place. */
static const rmq_property *delay_level_of(const rmq_message *message) {
    const rmq_property *delay = property_named(message, RMQ_SPAN("DELAY"));
    int64_t level;
    return delay && rmq_span_to_int(delay->value, &level) && level != 0 ? delay : NULL;
}

void rmq_message_encode_properties(const rmq_message *message, const rmq_property_overlay *overlay,
                                   rmq_buffer *out) {
    rmq_property added[] = {
        {RMQ_SPAN("TRAN_MSG"), overlay->half_group.data ? RMQ_SPAN("true") : (rmq_span){0},
         rmq_java_spread(TRAN_MSG_HASH_CODE)},
        {RMQ_SPAN("PGROUP"), overlay->half_group, rmq_java_spread(PGROUP_HASH_CODE)},
        {RMQ_SPAN("UNIQ_KEY"), overlay->unique_key, rmq_java_spread(UNIQ_KEY_HASH_CODE)},
        {RMQ_SPAN("KEYS"), overlay->keys, rmq_java_spread(KEYS_HASH_CODE)},
        {RMQ_SPAN("INSTANCE_ID"), overlay->instance_id, rmq_java_spread(INSTANCE_ID_HASH_CODE)},
    };
    rmq_hashed order[RMQ_MAX_PROPERTIES + RMQ_COUNT(added)];
    size_t count = 0;
    for (; count < message->property_count; count++) {
        order[count] = (rmq_hashed){message->properties[count].hash, &message->properties[count]};
    }
    for (size_t i = 0; i < RMQ_COUNT(added); i++) {
        if (added[i].value.data) {
            const rmq_property *own = property_named(message, added[i].name);
            order[own ? (size_t)(own - message->properties) : count++] =
                (rmq_hashed){added[i].hash, &added[i]};
        }
    }
    const rmq_property *delay = overlay->hides_delay_level ? delay_level_of(message) : NULL;
    size_t held = delay && count > message->property_count ? count - 1 : count;
    rmq_java_hash_order(order, count, rmq_java_map_buckets(held));
    size_t start = out->size;
    for (size_t i = 0; i < count; i++) {
        const rmq_property *property = order[i].item;
        if (property != delay &&
            !(overlay->hides_reconsume_counts && is_reconsume_count(property->name))) {
            rmq_properties_put(out, property->name, property->value);
        }
    }
    out->size -= overlay->drops_last_separator && out->size > start;
}
