/* A broker's topics, with the next offset of each queue. It outlives crashes, like the disk. */
#ifndef SIM_MODEL_SERVERS_TOPIC_TABLE_H
#define SIM_MODEL_SERVERS_TOPIC_TABLE_H

#include "model/scenario/broker_settings.h"
#include "support/alloc.h"

typedef struct stored_topic {
    char *name;
    size_t name_size;
    topic_config config;
    VECTOR(int64_t) next_offsets;
} stored_topic;

/* A zeroed table is empty. Topics keep their addresses until it is freed. */
typedef struct topic_table {
    VECTOR(stored_topic *) topics;
    int64_t version; /* counts changes */
    int64_t commit_log_bytes;
} topic_table;

stored_topic *topic_table_find(const topic_table *topics, rmq_span name);

/* Creates the topic or changes it. */
stored_topic *topic_table_put(topic_table *topics, rmq_span name, topic_config config);
void topic_table_free(topic_table *topics);

/*
 * Appends a RegisterBrokerBody, of all topics where `only` is NULL. A restricted `broker_perm`
 * replaces each topic's own.
 */
void topic_table_encode(const topic_table *topics, const stored_topic *only, int32_t broker_perm,
                        rmq_buffer *out);

/* Fills an empty table from such a body. False when it is malformed. */
bool topic_table_decode(rmq_span body, topic_table *topics);

#endif
