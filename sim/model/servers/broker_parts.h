/* What the files of the broker share. */
#ifndef SIM_MODEL_SERVERS_BROKER_PARTS_H
#define SIM_MODEL_SERVERS_BROKER_PARTS_H

#include "model/servers/broker.h"
#include "wire/codes.h"
#include "wire/queries.h"

/* A reply code with its remark; code 0 lets the send go on. */
typedef struct verdict {
    int32_t code;
    const char *remark;
} verdict;

static inline int64_t broker_now_us(const broker *node) {
    return process_now_us(node->service.self);
}

/* The last two bound what real clients can create. */
enum { MAX_TOPIC_BYTES = 127, MAX_CREATED_QUEUES = 1024, MAX_SERVED_TOPICS = 512 };

static inline bool broker_has_room_for_topic(const broker *node) {
    return !node->log || node->store->topics.count < MAX_SERVED_TOPICS;
}

static inline bool code_means_stored(int32_t code) {
    return code == RMQ_REPLY_SUCCESS ||
           (code >= RMQ_REPLY_FLUSH_DISK_TIMEOUT && code <= RMQ_REPLY_FLUSH_SLAVE_TIMEOUT);
}

typedef void request_handler(broker *node, const requester *asker, const rmq_frame *request);

/* broker_queries.c */
request_handler query_max_offset, query_min_offset, query_search_offset, query_view_message,
    query_messages, query_create_topic;

/* broker_registration.c */
void registration_start(broker *node, int64_t second_us);
void registration_announce_topic(broker *node, const stored_topic *topic);
void registration_announce(broker *node, bool is_oneway);
void registration_withdraw(broker *node, void (*on_done)(task *shutdown_step));
void registration_close(broker *node);

/* send_pool.c */
void send_pool_init(broker *node);
request_handler send_pool_accept_end;
void send_pool_accept(broker *node, const requester *asker, const rmq_frame *frame);
void send_pool_refuse(broker *node, const requester *asker, const rmq_frame *frame, verdict why);
void send_pool_resume(broker *node);
void send_pool_recheck(send_request *waiting);
void send_pool_abandon(broker *node);

/* send_check.c: finds the topic and queue, which may create the topic. */
verdict send_check(send_request *request);

/* send_store.c */
bool store_is_page_cache_busy(const broker *node);
verdict store_check_role(const broker *node);
verdict store_check_entry(const broker *node);
verdict store_check_message(send_request *request);
void store_append(send_request *request);
/* True once `request->code` is final. Else `recheck_us` is when to ask again, or NEVER_US. */
bool store_is_done(send_request *request, int64_t *recheck_us);
bool store_is_awaited(const send_request *request); /* its WAIT property */
verdict store_busy(const broker *node);
int64_t store_record_bytes(const stored_topic *topic, rmq_span body, rmq_span properties);

/* stored_record.c */
enum { STORE_HOST_BYTES = 8 };
/* With what the header gives, and no transaction's flags. It points into `host`, which it fills. */
rmq_record store_record_of(const broker *node, const stored_topic *topic,
                           const rmq_send_header *header, char *host);
void store_put_properties(rmq_buffer *out, rmq_span properties); /* so that more can follow */
rmq_span store_fit_properties(const rmq_buffer *properties);
void store_log_messages(const send_request *request);

/* replication/replica_wait.c: for a broker that has a replica */
verdict replica_check_send(send_request *request);
void replica_store(send_request *request, int64_t bytes);
bool replica_may_write(const broker *node);
bool replica_has_committed(const send_request *request);

/* send_reply.c */
void store_reply(send_request *request);

#endif
