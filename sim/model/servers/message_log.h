/* The newest messages of one broker, kept only where a client may ask for them. */
#ifndef SIM_MODEL_SERVERS_MESSAGE_LOG_H
#define SIM_MODEL_SERVERS_MESSAGE_LOG_H

#include "model/servers/topic_table.h"
#include "wire/queries.h"

typedef struct logged_message {
    rmq_link link;
    const stored_topic *topic;
    rmq_record record; /* it points into `bytes` */
    size_t size;
    char bytes[]; /* as the commit log holds it */
} logged_message;

/* Set the limit and zero the rest. */
typedef struct message_log {
    size_t max_bytes;
    size_t used_bytes;
    rmq_list messages; /* oldest first */
} message_log;

/* Copies the record, and forgets the oldest others if they no longer fit. */
void message_log_append(message_log *log, const stored_topic *topic, const rmq_record *record);
void message_log_free(message_log *log);

static inline const logged_message *logged_at(const rmq_link *link) {
    return RMQ_OWNER(link, const logged_message, link);
}

#endif
