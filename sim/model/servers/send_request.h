/* One send at a broker, from its arrival to its reply. An END_TRANSACTION takes the same way. */
#ifndef SIM_MODEL_SERVERS_SEND_REQUEST_H
#define SIM_MODEL_SERVERS_SEND_REQUEST_H

#include "model/scenario/replica_terms.h"
#include "model/scenario/reply_codes.h"
#include "model/servers/server.h"
#include "model/servers/topic_table.h"
#include "wire/send_header.h"

typedef struct end_header {
    int64_t sys_flag;
    int64_t log_offset;
    int64_t queue_offset;
    bool answers_check;
    rmq_span unique_key;
} end_header;

typedef struct send_request {
    rmq_link link;
    struct broker *at;
    requester asker;
    frame_bytes bytes; /* the spans point into them */
    rmq_send_header header;
    rmq_span body;
    bool is_batch;
    bool is_half;
    bool is_end;
    bool holds_thread;
    struct thread_pool *pool;
    int64_t arrived_us;
    task step;
    /* Set by the checks */
    stored_topic *topic;
    int32_t queue_id;
    /* Set by the store */
    int64_t message_count;
    int64_t queue_offset;
    int64_t commit_log_offset;
    int64_t stored_us;
    log_place place; /* only where the broker has a replica, as are the next two */
    int64_t wanted_replicas;
    rmq_link transfer_link;
    bool awaits_flush;
    bool awaits_slave;
    int32_t code;
    const char *remark; /* of an error that is answered although it was stored */
    /* Only for an END_TRANSACTION */
    end_header end;
    struct half_message *half; /* that it commits; NULL until it is known to */
} send_request;

bool is_send_request(const rmq_frame *frame);

/* Fills in the header and the body, which borrow what the frame does. */
void send_request_read(send_request *request, const rmq_frame *frame);

/* The UNIQ_KEY of the message, or of a batch's first. Null when it has none. */
rmq_span send_request_unique_key(const send_request *request);

#endif
