#include "base/error.h"

#include "base/list.h"

static const struct {
    const char *name;
    bool is_remoting;
} EXCEPTIONS[] = {
    [RMQ_CLIENT_EXCEPTION] = {"MQClientException", false},
    [RMQ_BROKER_EXCEPTION] = {"MQBrokerException", false},
    [RMQ_CONNECT_EXCEPTION] = {"RemotingConnectException", true},
    [RMQ_TIMEOUT_EXCEPTION] = {"RemotingTimeoutException", true},
    [RMQ_SEND_REQUEST_EXCEPTION] = {"RemotingSendRequestException", true},
    [RMQ_TOO_MUCH_REQUEST_EXCEPTION] = {"RemotingTooMuchRequestException", true},
    [RMQ_COMMAND_EXCEPTION] = {"RemotingCommandException", true},
    [RMQ_INTERRUPTED_EXCEPTION] = {"InterruptedException", false},
    [RMQ_ILLEGAL_STATE_EXCEPTION] = {"IllegalStateException", false},
    [RMQ_OUT_OF_MEMORY_ERROR] = {"OutOfMemoryError", false},
    [RMQ_NULL_POINTER_EXCEPTION] = {"NullPointerException", false},
    [RMQ_NO_CALLBACK] = {"NO_CALLBACK", false},
};

const char *rmq_exception_name(rmq_exception exception) {
    return (size_t)exception < RMQ_COUNT(EXCEPTIONS) ? EXCEPTIONS[exception].name : NULL;
}

bool rmq_is_remoting_exception(rmq_exception exception) {
    return EXCEPTIONS[exception].is_remoting;
}
