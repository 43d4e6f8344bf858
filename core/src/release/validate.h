/* Java's Validators, and its rules for names. */
#ifndef RMQ_RELEASE_VALIDATE_H
#define RMQ_RELEASE_VALIDATE_H

#include "base/buffer.h"
#include "base/error.h"
#include "release/config.h"

/* Only letters, digits and %|_- */
bool rmq_is_legal_name(rmq_span name);

/* Whether a send to `topic` is refused at this level of enum rmq_reserved_topics. */
bool rmq_is_reserved_topic(rmq_span topic, int level);

rmq_error rmq_check_group(const rmq_release *release, rmq_span group);
rmq_error rmq_check_message(const rmq_config *config, rmq_span topic, size_t body_size);

/* Every release takes such a topic, so only the body of its messages needs checking. */
bool rmq_is_ordinary_topic(rmq_span topic);
rmq_error rmq_check_body(const rmq_config *config, size_t body_size);

/* Appends a topic or group with the namespace worked in, if `config` is given and has one. */
void rmq_put_with_namespace(rmq_buffer *out, const rmq_config *config, rmq_span name);

/* NamespaceUtil.withoutNamespace */
void rmq_put_without_namespace(rmq_buffer *out, const rmq_config *config, rmq_span name);

#endif
