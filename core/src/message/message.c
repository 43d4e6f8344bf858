#include "message/message.h"

#include "release/validate.h"
#include "wire/compression.h"

static rmq_message *create_around(const char *topic, rmq_body *body,
                                  const rmq_allocator *allocator) {
    size_t topic_size = strlen(topic);
    rmq_message *message = rmq_new(allocator, sizeof *message + topic_size + 1);
    if (message) {
        message->allocator = rmq_allocator_copy(allocator);
        message->references = 1;
        message->topic = (rmq_span){memcpy(message + 1, topic, topic_size), topic_size};
        message->has_ordinary_topic = rmq_is_ordinary_topic(message->topic);
        message->body = body;
        body->references++;
    }
    return message;
}

rmq_message *rmq_message_create(const char *topic, const void *body, size_t body_size,
                                const rmq_allocator *allocator) {
    body_size = body ? body_size : 0;
    rmq_body *copy = rmq_new(allocator, sizeof *copy + body_size);
    rmq_message *message = copy ? create_around(topic ? topic : "", copy, allocator) : NULL;
    if (!message) {
        rmq_free(allocator, copy);
        return NULL;
    }
    copy->allocator = message->allocator;
    copy->size = body_size;
    memcpy(copy->bytes, body ? body : "", body_size);
    if (rmq_message_set_wait_store(message, true) != RMQ_OK) {
        rmq_message_destroy(message);
        return NULL;
    }
    return message;
}

rmq_message *rmq_message_clone(const rmq_message *message) {
    rmq_message *clone = create_around(message->topic.data, message->body, &message->allocator);
    if (!clone) {
        return NULL;
    }
    clone->flag = message->flag;
    for (size_t i = 0; i < message->property_count; i++) {
        const rmq_property *property = &message->properties[i];
        if (rmq_message_put_system_property(clone, property->name.data, property->value.data) !=
            RMQ_OK) {
            rmq_message_destroy(clone);
            return NULL;
        }
    }
    clone->edition = message->edition;
    return clone;
}

void rmq_message_destroy(rmq_message *message) {
    if (!message || --message->references > 0) {
        return;
    }
    rmq_allocator allocator = message->allocator;
    if (--message->body->references == 0) {
        rmq_stencil_free(message->body->header);
        rmq_buffer_free(&message->body->compressed);
        rmq_free(&allocator, message->body);
    }
    for (size_t i = 0; i < message->property_count; i++) {
        rmq_free(&allocator, (void *)message->properties[i].name.data); /* holds the value too */
    }
    rmq_free(&allocator, message->properties);
    rmq_free(&allocator, message);
}

rmq_status rmq_message_set_flag(rmq_message *message, int32_t flag) {
    if (message->references > 1) {
        return RMQ_ERR_BUSY;
    }
    message->flag = flag;
    message->edition = ++message->body->last_edition;
    return RMQ_OK;
}

const char *rmq_message_topic(const rmq_message *message) {
    return message->topic.data;
}

const void *rmq_message_body(const rmq_message *message, size_t *size) {
    *size = message->body->size;
    return message->body->bytes;
}

rmq_span rmq_message_bytes(const rmq_message *message) {
    return (rmq_span){message->body->bytes, message->body->size};
}

rmq_span rmq_message_compressed(rmq_message *message, int32_t sys_flag, int level) {
    rmq_body *body = message->body;
    int32_t type = sys_flag & RMQ_SYS_COMPRESSION_TYPE;
    if (!body->compressed.data || body->compressed_type != type ||
        body->compressed_level != level) {
        rmq_buffer fresh = {.allocator = &body->allocator};
        if (!rmq_compress(rmq_message_bytes(message), type, level, &fresh)) {
            rmq_buffer_free(&fresh);
            return (rmq_span){0};
        }
        rmq_buffer_free(&body->compressed);
        body->compressed = fresh;
        body->compressed_type = type;
        body->compressed_level = level;
    }
    return rmq_buffer_span(&body->compressed);
}
