/* Shorthand for making and classifying Java's exceptions. Texts given here must be static. */
#ifndef RMQ_BASE_ERROR_H
#define RMQ_BASE_ERROR_H

#include <stdbool.h>

#include "rmq/error.h"

#define RMQ_NO_ERROR ((rmq_error){0})

static inline rmq_error rmq_throw(rmq_exception exception, const char *text) {
    return (rmq_error){.exception = exception, .text = text};
}

static inline rmq_error rmq_client_error(int32_t code, rmq_exception cause, const char *text) {
    return (rmq_error){
        .exception = RMQ_CLIENT_EXCEPTION, .cause = cause, .code = code, .text = text};
}

/* An MQClientException with no code and no cause. */
static inline rmq_error rmq_refusal(const char *text) {
    return rmq_client_error(RMQ_CODE_NONE, RMQ_NO_EXCEPTION, text);
}

static inline rmq_error rmq_out_of_memory(void) {
    return rmq_throw(RMQ_OUT_OF_MEMORY_ERROR, "out of memory");
}

static inline rmq_error rmq_interruption(void) {
    return rmq_throw(RMQ_INTERRUPTED_EXCEPTION, "the thread was interrupted");
}

/* Whether it extends RemotingException. */
bool rmq_is_remoting_exception(rmq_exception exception);

#endif
