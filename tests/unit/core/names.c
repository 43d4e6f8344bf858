/* The names that logs and reports print. */
#include "rmq/event.h"
#include "unit.h"

TEST(exceptions_carry_their_java_names) {
    CHECK_STR(rmq_exception_name(RMQ_NO_EXCEPTION), NULL);
    CHECK_STR(rmq_exception_name(RMQ_CLIENT_EXCEPTION), "MQClientException");
    CHECK_STR(rmq_exception_name(RMQ_BROKER_EXCEPTION), "MQBrokerException");
    CHECK_STR(rmq_exception_name(RMQ_TOO_MUCH_REQUEST_EXCEPTION),
              "RemotingTooMuchRequestException");
    CHECK_STR(rmq_exception_name(RMQ_NO_CALLBACK + 1), NULL);
}

TEST(every_event_reason_and_status_has_a_name) {
    for (rmq_event_kind kind = 0; kind <= RMQ_EVENT_BATCH_LEFT; kind++) {
        CHECK(rmq_event_kind_name(kind) != NULL);
    }
    for (rmq_reason reason = 0; reason <= RMQ_REASON_HAS_GROUP; reason++) {
        CHECK(rmq_reason_name(reason) != NULL);
    }
    for (rmq_send_status status = 0; status <= RMQ_SENT; status++) {
        CHECK(rmq_send_status_name(status) != NULL);
    }
    CHECK_STR(rmq_send_status_name(RMQ_SENT + 1), NULL);
    CHECK_STR(rmq_transaction_state_name(RMQ_ROLLBACK_MESSAGE), "ROLLBACK_MESSAGE");
    CHECK_STR(rmq_transaction_state_name(RMQ_ROLLBACK_MESSAGE + 1), NULL);
}
