/*
 * A message. Sending never changes it, so it can be sent any number of times, and each send gets
 * a UNIQ_KEY of its own. A send keeps the message alive; until it lets go, setters answer
 * RMQ_ERR_BUSY. All arguments are copied.
 */
#ifndef RMQ_MESSAGE_H
#define RMQ_MESSAGE_H

#include <stdbool.h>

#include "rmq/allocator.h"
#include "rmq/error.h"

RMQ_BEGIN_DECLS
typedef struct rmq_message rmq_message;

/* NULL when memory runs out. As in Java, the topic and body are checked by the send. */
rmq_message *rmq_message_create(const char *topic, const void *body, size_t body_size,
                                const rmq_allocator *allocator);

/* A copy that shares the body, and with it the work of compressing it. */
rmq_message *rmq_message_clone(const rmq_message *message);
void rmq_message_destroy(rmq_message *message);

rmq_status rmq_message_set_flag(rmq_message *message, int32_t flag);
rmq_status rmq_message_set_tags(rmq_message *message, const char *tags);
rmq_status rmq_message_set_keys(rmq_message *message, const char *keys);
rmq_status rmq_message_set_delay_level(rmq_message *message, int32_t level);
rmq_status rmq_message_set_wait_store(rmq_message *message, bool wait);

/* RMQ_ERR_ARGUMENT for a blank name or value, and for a name that RocketMQ reserves. */
rmq_status rmq_message_put_user_property(rmq_message *message, const char *name, const char *value);

/* Unchecked, like Java's MessageAccessor: for TRAN_MSG, RECONSUME_TIME and their kind. */
rmq_status rmq_message_put_system_property(rmq_message *message, const char *name,
                                           const char *value);

const char *rmq_message_topic(const rmq_message *message);
const void *rmq_message_body(const rmq_message *message, size_t *size);

/* NULL when absent. */
const char *rmq_message_property(const rmq_message *message, const char *name);

RMQ_END_DECLS
#endif
