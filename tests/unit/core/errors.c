#include "rmq/error.h"
#include "unit.h"

TEST(exceptions_carry_their_java_names) {
    CHECK_STR(rmq_exception_name(RMQ_NO_EXCEPTION), NULL);
    CHECK_STR(rmq_exception_name(RMQ_CLIENT_EXCEPTION), "MQClientException");
    CHECK_STR(rmq_exception_name(RMQ_BROKER_EXCEPTION), "MQBrokerException");
    CHECK_STR(rmq_exception_name(RMQ_TOO_MUCH_REQUEST_EXCEPTION),
              "RemotingTooMuchRequestException");
    CHECK_STR(rmq_exception_name(RMQ_NO_CALLBACK + 1), NULL);
}
