/* The steps of a call that call.c, transmit.c, go_away.c and orphan.c share. */
#ifndef RMQ_REMOTING_CALL_STEPS_H
#define RMQ_REMOTING_CALL_STEPS_H

#include "remoting/call.h"

static inline const rmq_release *rmq_call_release(const rmq_call *call) {
    return call->remoting->runtime->release;
}

static inline int64_t rmq_call_now_ms(const rmq_call *call) {
    return call->remoting->runtime->now_ms;
}

/* A reply's permit is given back when its callback is over, which a resend can put off. */
static inline void rmq_call_release_permit(rmq_call *call) {
    if (call->holds_permit) {
        call->holds_permit = false;
        rmq_semaphore_release(&call->remoting->async_permits, 1);
    }
}

/* The encoded request, in the runtime's buffer. Null when memory runs out. */
rmq_span rmq_call_request(rmq_call *call);

/* Takes a permit if the call needs one, lists the request and writes it, on `call->writer`. */
void rmq_call_transmit(rmq_call *call);

/* The request is on its way, or `error` says why not. */
void rmq_call_on_transmitted(rmq_call *call, rmq_error error);

/* The response table's listener. */
void rmq_call_on_outcome(void *listener, const rmq_outcome *outcome);

/* Ends the exchange with a reply or an error. `thread` may be NULL. */
void rmq_call_settle(rmq_call *call, rmq_thread *thread, rmq_error error, const rmq_frame *reply);

/* Reconnects and sends again, or settles the call. */
void rmq_call_on_go_away(rmq_call *call, rmq_thread *thread, const rmq_frame *reply);

/* Lets a sync call's request, listed or being resent, go on without it. False without memory. */
bool rmq_call_orphan(rmq_call *call);

#endif
