/*
 * The calls of DefaultMQProducer that send no message. Like a send, each takes its thread until it
 * is answered. They use the producer's connections, namespace and VIP setting, and wait 6 s for
 * each reply.
 */
#ifndef RMQ_QUERY_H
#define RMQ_QUERY_H

#include "rmq/producer.h"

RMQ_BEGIN_DECLS
/* The comments name the fields of the query that count, and then those of the answer. */
typedef enum rmq_query_kind {
    RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, /* topic: queues */
    RMQ_CREATE_TOPIC,  /* topic, queue_count, key (a topic whose brokers to use; NULL: TBW102) */
    RMQ_MAX_OFFSET,    /* topic, broker, queue_id: offset */
    RMQ_MIN_OFFSET,    /* likewise */
    RMQ_SEARCH_OFFSET, /* topic, broker, queue_id, begin_ms: offset */
    RMQ_VIEW_MESSAGE,  /* key (an offset id or, given a topic, a UNIQ_KEY), topic: one message */
    RMQ_QUERY_MESSAGE  /* topic, key, max_count, begin_ms, end_ms: messages */
} rmq_query_kind;

/* The call copies it, strings included. */
typedef struct rmq_query {
    rmq_query_kind kind;
    const char *topic;
    const char *broker;
    int32_t queue_id;
    int32_t queue_count;
    const char *key;
    int32_t max_count; /* from each broker; 0 means 32 */
    int64_t begin_ms;  /* store times since the Unix epoch */
    int64_t end_ms;    /* 0 means no end */
} rmq_query;

typedef struct rmq_stored_property {
    const char *name;
    const char *value;
} rmq_stored_property;

/* Java's MessageExt. */
typedef struct rmq_stored_message {
    const char *topic;
    int32_t queue_id;
    int64_t queue_offset;
    const char *message_id; /* the UNIQ_KEY, else the offset id */
    const char *offset_message_id;
    int32_t flag;
    int32_t sys_flag;
    int64_t born_ms;
    int64_t stored_ms;
    const void *body; /* inflated if it was sent with zlib; LZ4 and zstd are left as stored */
    size_t body_size;
    const rmq_stored_property *properties;
    size_t property_count;
} rmq_stored_message;

/* It owns all that it points to, and may outlive the runtime. */
typedef struct rmq_answer {
    rmq_error error; /* the other fields count only when this holds no exception */
    int64_t offset;
    const rmq_queue *queues;
    size_t queue_count;
    const rmq_stored_message *messages;
    size_t message_count;
} rmq_answer;

/* The code of the MQClientException for a message that was not found. */
enum { RMQ_CODE_NO_MESSAGE = 208 };

/* The callee owns `answer`, and ends it with rmq_answer_destroy(). */
typedef void rmq_on_answer(void *context, rmq_answer *answer);

/* On RMQ_OK `on_answer` is called exactly once, perhaps before this returns; otherwise never. */
rmq_status rmq_producer_query(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                              const rmq_query *query, rmq_on_answer *on_answer, void *context);

void rmq_answer_destroy(rmq_answer *answer); /* takes NULL too */

/* NULL when absent. */
const char *rmq_stored_message_property(const rmq_stored_message *message, const char *name);

RMQ_END_DECLS
#endif
