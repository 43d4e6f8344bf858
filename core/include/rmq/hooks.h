/* Java's CheckForbiddenHook, SendMessageHook and RPCHook. A hook must not call into the runtime. */
#ifndef RMQ_HOOKS_H
#define RMQ_HOOKS_H

#include "rmq/producer.h"

RMQ_BEGIN_DECLS
typedef struct rmq_frame rmq_frame; /* a request or reply, valid during the hook */

typedef struct rmq_send_context {
    const char *group;
    const char *broker_address;
    const rmq_message *message;
    const char *message_id;
    rmq_queue queue;
    rmq_send_mode mode;
    /* For `after_send`. NULL when an async or oneway request has only been handed over. */
    const rmq_result *result;
} rmq_send_context;

/* Every function is optional. */
typedef struct rmq_hooks {
    void *context;
    /* True fails the attempt with an MQClientException. */
    bool (*is_forbidden)(void *context, const rmq_send_context *send);
    void (*before_send)(void *context, const rmq_send_context *send);
    void (*after_send)(void *context, const rmq_send_context *send);
    /* As in Java, the producer that starts a client instance supplies these two for all its users.
     */
    void (*before_request)(void *context, const char *address, rmq_frame *request);
    void (*after_reply)(void *context, const char *address, const rmq_frame *reply);
} rmq_hooks;

/* Copies `hooks`. Call it before rmq_producer_start(). */
void rmq_producer_set_hooks(rmq_producer *producer, const rmq_hooks *hooks);

int32_t rmq_frame_code(const rmq_frame *frame);
const void *rmq_frame_body(const rmq_frame *frame, size_t *size);

/* A header field's value, which is not NUL-terminated; NULL when absent. */
const char *rmq_frame_field(const rmq_frame *frame, const char *name, size_t *size);

/* The strings must last until the host's write is called. RMQ_ERR_ARGUMENT past 48 fields. */
rmq_status rmq_frame_add_field(rmq_frame *frame, const char *name, const char *value);

RMQ_END_DECLS
#endif
