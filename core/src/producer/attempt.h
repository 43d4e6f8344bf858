/* One request of a send. It holds the send, which it can outlive when Java does not wait for it. */
#ifndef RMQ_PRODUCER_ATTEMPT_H
#define RMQ_PRODUCER_ATTEMPT_H

#include "producer/send.h"

typedef struct rmq_attempt {
    rmq_resource resource;
    rmq_send *send;
    const rmq_broker *broker;
    bool is_in_kernel; /* sendKernelImpl is still on the stack of the thread that makes it */
    bool has_ended;
    rmq_call call;
} rmq_attempt;

typedef struct rmq_attempt_plan {
    const rmq_broker *broker;
    rmq_endpoint *endpoint;
    rmq_thread *thread;
    int32_t opaque;
    int64_t timeout_ms;
    bool is_in_kernel;
} rmq_attempt_plan;

static inline rmq_attempt *rmq_attempt_of(const rmq_call *call) {
    return RMQ_OWNER(call, rmq_attempt, call);
}

/* False when memory runs out; no handler is called then. */
bool rmq_attempt_start(rmq_send *send, const rmq_attempt_plan *plan,
                       const rmq_call_handlers *handlers);

/* These three fit rmq_call_handlers. */
void rmq_attempt_compose(rmq_call *call, rmq_frame *request, rmq_buffer *text);
void rmq_attempt_on_written(rmq_call *call);
void rmq_attempt_release(rmq_call *call);

/* processSendResponse: fills in the send's result, or returns the exception. */
rmq_error rmq_attempt_read_reply(const rmq_attempt *attempt, const rmq_frame *reply);

/* The body as it goes on the wire; null when memory runs out. */
rmq_span rmq_request_body(const rmq_send *send);

void rmq_attempt_announce_start(const rmq_send *send, const rmq_broker *broker, int32_t queue_id,
                                int64_t timeout_ms);
void rmq_attempt_announce_end(const rmq_send *send, const rmq_broker *broker, int64_t begin_ms,
                              rmq_error error);

/* sendMessageAsync. */
void rmq_attempt_start_async(rmq_send *send, const rmq_attempt_plan *plan);

#endif
