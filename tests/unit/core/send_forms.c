/* Sends to a chosen queue, through a selector, and in batches; and calls that are not accepted. */
#include "stage/heap.h"
#include "stage/stage.h"
#include "wire/payload.h"

static const rmq_queue QUEUE_B1 = {"orders", "broker-b", 1};

TEST(a_chosen_queue_gets_one_attempt_a_raw_exception_and_no_isolation) {
    stage_open("4.9.8", SHOW_ATTEMPTS | SHOW_FAULTS);
    configure("sendLatencyFaultEnable", "true");
    start_warm();
    server_at(BROKER_B)->code = RMQ_REPLY_SYSTEM_ERROR;
    send_with(message_to("orders"), (rmq_send_options){.queue = &QUEUE_B1, .timeout_ms = 700});
    run_until(200);
    EXPECT_TRACE("100 #1 tries broker-b/1 with 700 ms",
                 "101 #1 gets MQBrokerException 1",
                 "101 #1 stops: fixedQueue",
                 "101 #1 => MQBrokerException 1");
    stage_close();
}

TEST(an_async_send_to_a_chosen_queue_retries_the_same_broker) {
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE);
    start_warm();
    send_with(message_to("orders"), (rmq_send_options){.mode = RMQ_ASYNC, .queue = &QUEUE_B1});
    close_connections(BROKER_B, RMQ_CLOSED_BY_ERROR);
    run_until(200);
    EXPECT_TRACE("100 broker-b:10911 <- send to queue 1",
                 "101 broker-b:10911 <- send to queue 1",
                 "102 #1 => SEND_OK broker-b/1");
    stage_close();
}

TEST(a_queue_of_another_topic_is_refused_unless_the_send_is_oneway) {
    stage_open("4.9.8", 0);
    start_warm();
    send_with(message_to("refunds"), (rmq_send_options){.queue = &QUEUE_B1});
    send_with(message_to("refunds"), (rmq_send_options){.queue = &QUEUE_B1, .mode = RMQ_ONEWAY});
    EXPECT_TRACE("100 #1 => MQClientException -1", "100 #2 => SENT broker-b/1");
    stage_close();
}

/* Picks the queue whose index is the send's number plus one. */
static int64_t select_by_number(void *context, const rmq_queue *queues, size_t count,
                                const rmq_message *message) {
    trace_line("selector sees %zu queues of %s from %s", count, rmq_message_topic(message),
               queues[0].broker);
    return ((const sent *)context)->number + 1;
}

TEST(a_selector_picks_from_the_route_in_every_mode) {
    static const rmq_send_mode MODES[] = {RMQ_ONEWAY, RMQ_ASYNC, RMQ_SYNC};
    stage_open("4.9.8", 0);
    start_warm();
    for (size_t i = 0; i < COUNT_OF(MODES); i++) {
        send_with(message_to("orders"),
                  (rmq_send_options){.mode = MODES[i], .selector = select_by_number});
        run_until(110 + 10 * (int64_t)i);
    }
    EXPECT_TRACE("100 selector sees 4 queues of orders from broker-a",
                 "100 #1 => SENT broker-b/0",
                 "110 selector sees 4 queues of orders from broker-a",
                 "111 #2 => SEND_OK broker-b/1",
                 "120 selector sees 4 queues of orders from broker-a",
                 "120 #3 => MQClientException -1");
    stage_close();
}

static sent *send_pair(rmq_message *first, rmq_message *second) {
    return send_batch((rmq_message *[]){first, second}, 2, (rmq_send_options){0});
}

TEST(a_batch_is_one_uncompressed_request_with_a_key_for_each_member) {
    static const char LARGE[5000];
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE);
    start_warm();
    rmq_message *flagged = rmq_message_create("orders", LARGE, sizeof LARGE, &HEAP);
    rmq_message_set_flag(flagged, 9);
    const sent *send = send_pair(message_to("orders"), flagged);
    run_until(200);
    EXPECT_TRACE("100 broker-a:10911 <- batch to queue 0", "101 #1 => SEND_OK broker-a/0");
    CHECK_STR(send->message_id,
              "0A0000071092CAFEF00D000000640002,0A0000071092CAFEF00D000000640003");
    const rmq_frame *request = last_request(RMQ_REQUEST_SEND_BATCH);
    CHECK_STR(field_of(request, "f"), "0");
    rmq_cursor body = {request->body};
    rmq_batch_member member;
    REQUIRE(rmq_batch_next(&body, &member) && rmq_batch_next(&body, &member));
    CHECK_INT(member.flag, 9);
    CHECK_INT(member.body.size, sizeof LARGE);
    CHECK_INT(body.rest.size, 0);
    stage_close();
}

TEST(a_batch_that_breaks_a_rule_is_refused_whole) {
    stage_open("4.9.8", SHOW_SENDS_ON_WIRE);
    configure("maxMessageSize", "100");
    start_warm();
    rmq_message *delayed = message_to("orders");
    rmq_message *hasty = message_to("orders");
    rmq_message_set_delay_level(delayed, 1);
    rmq_message_set_wait_store(hasty, false);
    CHECK_CONTAINS(send_pair(message_to("orders"), delayed)->error_text, "delayed");
    CHECK_CONTAINS(send_pair(message_to("orders"), hasty)->error_text, "waitStoreMsgOK");
    CHECK_CONTAINS(send_pair(message_to("orders"), message_to("refunds"))->error_text, "one topic");
    CHECK_CONTAINS(send_pair(message_to("%RETRY%g"), message_to("%RETRY%g"))->error_text, "retry");
    send_pair(message_to("orders"), rmq_message_create("orders", "", 0, &HEAP));
    send_pair(message_to("orders"), message_to("orders"));
    EXPECT_TRACE("100 #1 => MQClientException -1",
                 "100 #2 => MQClientException -1",
                 "100 #3 => MQClientException -1",
                 "100 #4 => MQClientException -1",
                 "100 #5 => MQClientException -1 from MQClientException",
                 "100 #6 => MQClientException 13");
    stage_close();
}

TEST(a_batch_members_properties_must_fit_their_length_field) {
    static char keys[RMQ_MAX_PROPERTY_BYTES];
    memset(keys, 'k', sizeof keys - 1);
    stage_open("4.9.8", 0);
    start_warm();
    rmq_message *wordy = message_to("orders");
    rmq_message_set_keys(wordy, keys);
    CHECK_CONTAINS(send_pair(message_to("orders"), wordy)->error_text, "over 32767 bytes");
    CHECK(send_pair(message_to("orders"), NULL) == NULL);
    stage_close();
}

TEST(a_call_that_java_lacks_is_not_accepted) {
    static const struct {
        rmq_send_options options;
        bool is_batch;
        rmq_status status;
    } ROWS[] = {
        {{.timeout_ms = -1}, false, RMQ_ERR_ARGUMENT},
        {{.queue = &QUEUE_B1, .selector = select_by_number}, false, RMQ_ERR_ARGUMENT},
        {{.mode = RMQ_ONEWAY, .timeout_ms = 5}, false, RMQ_ERR_UNSUPPORTED},
        {{.mode = RMQ_ONEWAY}, true, RMQ_ERR_UNSUPPORTED},
        {{.selector = select_by_number}, true, RMQ_ERR_UNSUPPORTED},
        {{.mode = RMQ_ASYNC}, true, RMQ_ERR_UNSUPPORTED},
        {{.mode = RMQ_SYNC}, false, RMQ_OK},
        {{.mode = RMQ_SYNC}, false, RMQ_ERR_BUSY},
    };
    stage_open("4.7.1", 0);
    start();
    rmq_message *message = message_to("orders");
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("row %zu", i);
        const rmq_send_options *options = &ROWS[i].options;
        CHECK_INT(ROWS[i].is_batch ? rmq_producer_send_batch(stage.producer, stage.thread,
                                                             clock_us(), &message, 1, options)
                                   : rmq_producer_send(stage.producer, stage.thread, clock_us(),
                                                       message, options),
                  ROWS[i].status);
    }
    rmq_message_destroy(message);
    stage_close();
}

static void send_again(void *context) {
    int *left = context;
    rmq_message *message = message_to("not a topic");
    if (--*left > 0) {
        rmq_producer_send(stage.producer, stage.thread, clock_us(), message,
                          &(rmq_send_options){.context = left, .on_return = send_again});
    }
    rmq_message_destroy(message);
}

TEST(a_callback_can_send_again_without_deepening_the_stack) {
    stage_open("4.9.8", 0);
    start();
    int left = 200000;
    send_again(&left);
    CHECK_INT(left, 0);
    stage_close();
}
