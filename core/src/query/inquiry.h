/* One query under way: MQAdminImpl. The runtime owns it, and it frees itself once answered. */
#ifndef RMQ_QUERY_INQUIRY_H
#define RMQ_QUERY_INQUIRY_H

#include "producer/producer.h"
#include "query/answer.h"

enum { RMQ_QUERY_TIMEOUT_MS = 6000 };

typedef struct rmq_inquiry rmq_inquiry;
typedef void rmq_inquiry_step(rmq_inquiry *inquiry);
typedef void rmq_inquiry_compose(const rmq_inquiry *inquiry, rmq_frame *request);

/* `reply` is NULL when `error` holds an exception. */
typedef void rmq_inquiry_reply(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply);

/* The request to one broker, of a search that asks them all at once. */
typedef struct rmq_search_leg {
    rmq_inquiry *inquiry;
    rmq_endpoint *endpoint;
    rmq_call call;
} rmq_search_leg;

struct rmq_inquiry {
    rmq_resource resource;
    rmq_producer *producer;
    rmq_thread *thread;
    rmq_query query;  /* its strings are the draft's; the topic has the namespace */
    rmq_draft *draft; /* NULL once it is handed over */
    rmq_on_answer *on_answer;
    void *context;
    size_t references;
    rmq_job job;
    bool is_finished;

    rmq_lookup lookup;
    rmq_inquiry_step *after_lookup;
    rmq_call call;
    rmq_inquiry_compose *compose;
    rmq_inquiry_reply *on_reply;
    struct { /* the query's numbers, as text */
        rmq_digits queue_id, queue_count, max_count, begin_ms, end_ms;
    } text;

    rmq_route route;
    size_t next_broker;
    /* createTopic */
    int tries;
    bool was_created;
    rmq_error last_error;
    /* viewMessage and queryMessage */
    const char *log_offset;
    rmq_search_leg *legs;
    size_t leg_count;
    size_t legs_unanswered;
    rmq_waiter latch;
};

static inline rmq_instance *rmq_inquiry_instance(const rmq_inquiry *inquiry) {
    return inquiry->producer->instance;
}

/* Hands the answer over, from a job. The error's text is static, or the draft's. */
void rmq_inquiry_finish(rmq_inquiry *inquiry, rmq_error error);

/* Finishes with an MQClientException that has `cause` behind it. */
void rmq_inquiry_fail(rmq_inquiry *inquiry, rmq_error cause);
void rmq_inquiry_release(rmq_inquiry *inquiry);

/* Where requests for the broker at `address` go. NULL when memory runs out. */
rmq_endpoint *rmq_inquiry_endpoint(const rmq_inquiry *inquiry, rmq_span address);

/* One sync request to a broker or, if `address` is null, a NameServer. */
void rmq_inquiry_ask(rmq_inquiry *inquiry, rmq_span address, rmq_inquiry_compose *compose,
                     rmq_inquiry_reply *on_reply);

/* The reply's code and remark as an exception. Its text lasts as long as the answer. */
rmq_error rmq_inquiry_refusal(rmq_inquiry *inquiry, rmq_exception exception,
                              const rmq_frame *reply);

/* Updates the cached route of the query's topic, leaving it in `lookup.topic`. */
void rmq_inquiry_refresh_route(rmq_inquiry *inquiry, rmq_inquiry_step *then);

/* NamespaceUtil.withoutNamespace, for any but retry and dead-letter topics. */
rmq_span rmq_inquiry_bare_topic(const rmq_inquiry *inquiry, rmq_span topic);

rmq_inquiry_step rmq_inquire_queues, rmq_inquire_creation, rmq_inquire_offset, rmq_inquire_view,
    rmq_inquire_search;

#endif
