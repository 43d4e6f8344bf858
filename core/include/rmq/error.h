/* What can go wrong: misuse of this library (rmq_status), and Java's exceptions (rmq_error). */
#ifndef RMQ_ERROR_H
#define RMQ_ERROR_H

#include <stdint.h>

#include "rmq/version.h"

RMQ_BEGIN_DECLS
typedef enum rmq_status {
    RMQ_OK,
    RMQ_ERR_MEMORY,
    RMQ_ERR_ARGUMENT,    /* the value is malformed, reserved or out of range */
    RMQ_ERR_UNKNOWN,     /* nothing has that name */
    RMQ_ERR_IGNORED,     /* the release lacks or ignores that setting; nothing changed */
    RMQ_ERR_UNSUPPORTED, /* the release has no such call, or this library does not model it */
    RMQ_ERR_BUSY         /* the thread is inside a call, or the message is being sent */
} rmq_status;

/* One byte, so that an rmq_error fits two registers. */
typedef enum __attribute__((packed)) rmq_exception {
    RMQ_NO_EXCEPTION,
    RMQ_CLIENT_EXCEPTION,
    RMQ_BROKER_EXCEPTION,
    RMQ_CONNECT_EXCEPTION,
    RMQ_TIMEOUT_EXCEPTION,
    RMQ_SEND_REQUEST_EXCEPTION,
    RMQ_TOO_MUCH_REQUEST_EXCEPTION,
    RMQ_COMMAND_EXCEPTION,
    RMQ_INTERRUPTED_EXCEPTION,
    RMQ_ILLEGAL_STATE_EXCEPTION,
    RMQ_OUT_OF_MEMORY_ERROR,
    RMQ_NULL_POINTER_EXCEPTION,
    RMQ_NO_CALLBACK /* Java's caller would never hear of this send again */
} rmq_exception;

/* Response codes that the client itself gives an MQClientException. */
enum {
    RMQ_CODE_NONE = -1,
    RMQ_CODE_CONNECT_BROKER = 10001,
    RMQ_CODE_ACCESS_BROKER_TIMEOUT = 10002,
    RMQ_CODE_BROKER_NOT_EXIST = 10003,
    RMQ_CODE_NO_NAME_SERVER = 10004,
    RMQ_CODE_NOT_FOUND_TOPIC = 10005
};

typedef struct rmq_error {
    rmq_exception exception;
    rmq_exception cause;
    int32_t code;     /* getResponseCode() of a client or broker exception, else 0 */
    const char *text; /* NULL without an exception; lives as long as the struct that holds it */
} rmq_error;

/* Java's simple class name. NULL for RMQ_NO_EXCEPTION and past the last value. */
const char *rmq_exception_name(rmq_exception exception);

RMQ_END_DECLS
#endif
