/* sendMessageInTransaction, and the checks of a broker. */
#include "stage/stage.h"
#include "wire/payload.h"

enum { MOST_CALLS = 8 };

static rmq_listener_call *calls[MOST_CALLS];
static size_t call_count;

static void keep_call(rmq_listener_call *call) {
    REQUIRE(call_count < MOST_CALLS);
    calls[call_count++] = call;
}

static void execute(void *context, rmq_listener_call *call, const rmq_half_message *message,
                    void *send) {
    (void)context;
    CHECK_STR(message->topic, "orders");
    CHECK_STR(message->transaction_id, message->message_id);
    trace_line("#%d executes", ((const sent *)send)->number);
    keep_call(call);
}

static void check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    (void)context;
    trace_line("listener is asked about %s of %s: %.*s", message->message_id, message->topic,
               (int)message->body_size, (const char *)message->body);
    keep_call(call);
}

static void open_with_listener(const char *release) {
    static const rmq_transaction_listener LISTENER = {.execute = execute, .check = check};
    stage_open(release, SHOW_TRANSACTIONS);
    stage.listener = &LISTENER;
    call_count = 0;
}

static void answer_at(int64_t time_ms, size_t call, rmq_transaction_state state) {
    run_until(time_ms);
    REQUIRE(call < call_count);
    rmq_transaction_answer(calls[call], clock_us(), state);
}

static const char *end_field(const char *name) {
    return field_of(last_request(RMQ_REQUEST_END_TRANSACTION), name);
}

static bool half_has(const char *name, const char *value) {
    rmq_span found = rmq_properties_get(rmq_span_of(sent_field("i")), rmq_span_of(name));
    return value ? rmq_span_equals(found, rmq_span_of(value)) : !found.data;
}

TEST(a_commit_follows_the_half_message_and_the_local_transaction) {
    open_with_listener("5.3.3");
    start_warm();
    const sent *send = send_in_transaction(message_to("orders"));
    answer_at(120, 0, RMQ_COMMIT_MESSAGE);
    EXPECT_TRACE("101 #1 half: SEND_OK",
                 "101 #1 executes",
                 "120 #1 COMMIT_MESSAGE to broker-a:10911: written",
                 "120 #1 => SEND_OK broker-a/0");
    CHECK_INT(send->transaction_state, RMQ_COMMIT_MESSAGE);
    CHECK_STR(sent_field("f"), "4");
    CHECK(half_has("TRAN_MSG", "true") && half_has("PGROUP", "checkout"));
    CHECK_INT(last_request(RMQ_REQUEST_END_TRANSACTION)->flag, RMQ_FLAG_ONEWAY);
    CHECK_STR(end_field("commitOrRollback"), "8");
    CHECK_STR(end_field("commitLogOffset"), "4096");
    CHECK_STR(end_field("tranStateTableOffset"), "1");
    CHECK_STR(end_field("fromTransactionCheck"), "false");
    CHECK_STR(end_field("msgId"), send->message_id);
    CHECK_STR(end_field("topic"), "orders");
    stage_close();
}

TEST(a_half_that_was_not_stored_safely_is_rolled_back_without_an_exception) {
    open_with_listener("4.9.8");
    start_warm();
    server_at(BROKER_A)->code = RMQ_REPLY_FLUSH_SLAVE_TIMEOUT;
    const sent *send = send_in_transaction(message_to("orders"));
    run_until(200);
    EXPECT_TRACE("101 #1 half: FLUSH_SLAVE_TIMEOUT",
                 "101 #1 ROLLBACK_MESSAGE to broker-a:10911: written",
                 "101 #1 => FLUSH_SLAVE_TIMEOUT broker-a/0");
    CHECK_INT(send->transaction_state, RMQ_ROLLBACK_MESSAGE);
    stage_close();
}

TEST(a_half_that_fails_is_never_ended) {
    open_with_listener("4.9.8");
    start_warm();
    server_at(BROKER_A)->code = RMQ_REPLY_SYSTEM_BUSY;
    send_in_transaction(message_to("orders"));
    run_until(200);
    EXPECT_TRACE("101 #1 half: MQBrokerException 2",
                 "101 #1 => MQClientException -1 from MQBrokerException");
    CHECK_INT(count_requests(RMQ_REQUEST_END_TRANSACTION), 0);
    stage_close();
}

TEST(the_caller_never_hears_that_the_commit_was_lost) {
    open_with_listener("4.9.8");
    start_warm();
    send_in_transaction(message_to("orders"));
    run_until(110);
    server_at(BROKER_A)->mood = REFUSES;
    close_connections(BROKER_A, RMQ_CLOSED_BY_ERROR);
    answer_at(120, 0, RMQ_COMMIT_MESSAGE);
    run_until(200);
    EXPECT_TRACE("101 #1 half: SEND_OK",
                 "101 #1 executes",
                 "121 #1 COMMIT_MESSAGE to broker-a:10911: RemotingConnectException",
                 "121 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(the_end_leaves_the_vip_channel_and_4_3_1_ignores_the_listeners_answer) {
    open_with_listener("4.3.1");
    start_warm();
    send_in_transaction(message_to("orders"));
    answer_at(120, 0, RMQ_COMMIT_MESSAGE);
    run_until(200);
    EXPECT_TRACE("101 #1 half: SEND_OK",
                 "101 #1 executes",
                 "121 #1 UNKNOW to broker-a:10911: written",
                 "121 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(a_half_loses_its_delay_level_from_4_6_0) {
    static const char *const ROWS[][2] = {{"4.5.2", "3"}, {"4.6.0", NULL}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        open_with_listener(ROWS[i][0]);
        start_warm();
        rmq_message *message = message_to("orders");
        rmq_message_set_delay_level(message, 3);
        send_in_transaction(message);
        CHECK(half_has("DELAY", ROWS[i][1]));
        stage_close();
    }
}

TEST(one_message_goes_as_a_half_and_plainly_in_turn) {
    open_with_listener("5.3.3");
    start_warm();
    rmq_message *message = message_to("orders");
    for (size_t i = 0; i < 8; i++) {
        bool is_half = i / 3 == 1;
        if (is_half) {
            send_in_transaction(rmq_message_clone(message));
            answer_at(110 + 10 * (int64_t)i, i - 3, RMQ_COMMIT_MESSAGE);
        } else {
            send_with(rmq_message_clone(message), (rmq_send_options){0});
            run_until(110 + 10 * (int64_t)i);
        }
        CHECK(half_has("PGROUP", is_half ? "checkout" : NULL));
    }
    rmq_message_destroy(message);
    stage_close();
}

TEST(a_listener_that_throws_tells_the_broker_so) {
    open_with_listener("4.9.8");
    start_warm();
    const sent *send = send_in_transaction(message_to("orders"));
    run_until(110);
    rmq_transaction_throw(calls[0], clock_us(), "java.sql.SQLException");
    CHECK_INT(send->transaction_state, RMQ_UNKNOW);
    CHECK(rmq_span_equals(
        last_request(RMQ_REQUEST_END_TRANSACTION)->remark,
        RMQ_SPAN("executeLocalTransactionBranch exception: java.sql.SQLException")));
    stage_close();
}

TEST(a_producer_without_a_listener_neither_sends_nor_answers) {
    stage_open("4.9.8", SHOW_TRANSACTIONS);
    start_warm();
    send_in_transaction(message_to("orders"));
    push_check(BROKER_A, HALF_OF("checkout", "M1"));
    EXPECT_TRACE("100 #1 half: MQClientException -1",
                 "100 #1 => MQClientException -1",
                 "100 broker-a:10911 checks M1",
                 "100 M1 is dropped: noListener");
    stage_close();
}

TEST(a_check_is_answered_where_it_came_from) {
    open_with_listener("4.9.8");
    start_warm();
    push_check(BROKER_B, HALF_OF("checkout", "M1"));
    answer_at(105, 0, RMQ_ROLLBACK_MESSAGE);
    EXPECT_TRACE("100 broker-b:10911 checks M1",
                 "100 listener is asked about M1 of orders: hello",
                 "105 M1 ROLLBACK_MESSAGE to broker-b:10911: written");
    CHECK_STR(end_field("commitOrRollback"), "12");
    CHECK_STR(end_field("fromTransactionCheck"), "true");
    CHECK_STR(end_field("tranStateTableOffset"), "7");
    CHECK_STR(end_field("transactionId"), "from-the-broker");
    stage_close();
}

TEST(some_checks_get_no_answer) {
    open_with_listener("4.9.8");
    start_warm();
    push_check(BROKER_A, HALF_OF("billing", "M1"));
    push_frame(BROKER_A,
               &(rmq_frame){.code = RMQ_REQUEST_CHECK_TRANSACTION, .body = RMQ_SPAN("cut")});
    push_check(BROKER_A, HALF_OF("checkout", "M2"));
    rmq_transaction_answer_null(calls[0], clock_us());
    EXPECT_TRACE("100 broker-a:10911 checks M1",
                 "100 M1 is dropped: unknownGroup",
                 "100 broker-a:10911 checks ",
                 "100  is dropped: unreadable",
                 "100 broker-a:10911 checks M2",
                 "100 listener is asked about M2 of orders: hello",
                 "100 M2 is dropped: nullAnswer");
    CHECK_INT(count_requests(RMQ_REQUEST_END_TRANSACTION), 0);
    stage_close();
}

TEST(the_check_executor_grows_only_for_a_full_queue_and_then_rejects) {
    open_with_listener("4.9.8");
    configure("checkThreadPoolMaxSize", "2");
    configure("checkRequestHoldMax", "1");
    start_warm();
    push_check(BROKER_A, HALF_OF("checkout", "M1"));
    push_check(BROKER_A, HALF_OF("checkout", "M2"));
    push_check(BROKER_A, HALF_OF("checkout", "M3"));
    push_check(BROKER_A, HALF_OF("checkout", "M4"));
    answer_at(110, 1, RMQ_COMMIT_MESSAGE);
    EXPECT_TRACE("100 broker-a:10911 checks M1",
                 "100 listener is asked about M1 of orders: hello",
                 "100 broker-a:10911 checks M2",
                 "100 broker-a:10911 checks M3",
                 "100 listener is asked about M3 of orders: hello",
                 "100 broker-a:10911 checks M4",
                 "100 M4 is dropped: executorFull",
                 "110 M3 COMMIT_MESSAGE to broker-a:10911: written",
                 "110 listener is asked about M2 of orders: hello");
    stage_close();
}

TEST(a_check_pool_with_its_sizes_crossed_does_not_start) {
    open_with_listener("4.9.8");
    configure("checkThreadPoolMinSize", "2");
    CHECK_STR(rmq_producer_start(create_producer("checkout"), clock_us()).text,
              "checkThreadPoolMinSize is over checkThreadPoolMaxSize");
    stage_close();
}

TEST(a_request_of_an_unknown_code_is_refused) {
    stage_open("5.3.3", 0);
    start_warm();
    push_frame(BROKER_A, &(rmq_frame){.code = 999, .opaque = 5});
    const rmq_frame *reply = last_request(RMQ_REPLY_NOT_SUPPORTED);
    CHECK_INT(reply->opaque, 5);
    CHECK(rmq_span_equals(reply->remark, RMQ_SPAN(" request type 999 not supported")));
    stage_close();
}
