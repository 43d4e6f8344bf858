/* The query calls, where a real broker cannot be made to show the case. */
#include <stdio.h>

#include "rmq/query.h"
#include "stage/heap.h"
#include "stage/stage.h"
#include "wire/queries.h"

#define HOST_BYTES "\x0A\0\0\1\0\0\x2A\x9F"
#define OFFSET_ID "0A00000100002A9F0000000000000040"
#define PROPERTIES "KEYS\1k1 k2\2UNIQ_KEY\1MEMBER\2UNIQ_KEY\1BATCH"

static rmq_answer *answer;
static int64_t answered_ms;
static rmq_buffer reply_bytes;
static int32_t reply_code;
static rmq_buffer reply_body;

static void keep_answer(void *context, rmq_answer *given) {
    (void)context;
    CHECK(!answer);
    answer = given;
    answered_ms = stage.now_us / 1000;
}

static void forget_answer(void) {
    rmq_answer_destroy(answer);
    answer = NULL;
}

static rmq_status ask(rmq_query query) {
    forget_answer();
    return rmq_producer_query(stage.producer, stage.thread, clock_us(), &query, keep_answer, NULL);
}

/* Scripts the reply to each request for messages, now that its opaque is known. */
static void script_reply(void *context, const char *address, rmq_frame *request) {
    (void)context;
    if (request->code == RMQ_REQUEST_QUERY_MESSAGE || request->code == RMQ_REQUEST_VIEW_MESSAGE) {
        rmq_frame reply = {.code = reply_code,
                           .opaque = request->opaque,
                           .flag = RMQ_FLAG_REPLY,
                           .body = rmq_buffer_span(&reply_body)};
        rmq_buffer_clear(&reply_bytes);
        rmq_frame_encode(&reply, &reply_bytes);
        server_at(address)->raw_reply = rmq_buffer_span(&reply_bytes);
    }
}

static void open_with_script(const char *release) {
    stage_open(release, 0);
    set_route("orders", "broker-a:2");
    stage.producer = create_producer("checkout");
    stage.thread = rmq_thread_create(stage.runtime);
    rmq_producer_set_hooks(stage.producer, &(rmq_hooks){.before_request = script_reply});
    rmq_producer_start(stage.producer, clock_us());
}

static void store(const char *topic, int64_t stored_ms, int32_t sys_flag, rmq_span body) {
    rmq_record_put(&reply_body, &(rmq_record){.log_offset = 0x40,
                                              .sys_flag = sys_flag,
                                              .stored_ms = stored_ms,
                                              .born_host = RMQ_SPAN(HOST_BYTES),
                                              .store_host = RMQ_SPAN(HOST_BYTES),
                                              .body = body,
                                              .topic = rmq_span_of(topic),
                                              .properties = RMQ_SPAN(PROPERTIES)});
}

static void close_all(void) {
    forget_answer();
    rmq_buffer_free(&reply_bytes);
    rmq_buffer_free(&reply_body);
    reply_bytes = reply_body = (rmq_buffer){0};
    reply_code = 0;
    stage_close();
}

TEST(an_incomplete_query_is_not_accepted) {
    open_with_script("4.9.8");
    CHECK_INT(ask((rmq_query){RMQ_MAX_OFFSET, "orders"}), RMQ_ERR_ARGUMENT);
    CHECK_INT(ask((rmq_query){RMQ_CREATE_TOPIC, "orders"}), RMQ_ERR_ARGUMENT);
    CHECK_INT(ask((rmq_query){RMQ_VIEW_MESSAGE, "orders"}), RMQ_ERR_ARGUMENT);
    CHECK_INT(ask((rmq_query){RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, "orders"}), RMQ_OK);
    CHECK_INT(ask((rmq_query){RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, "orders"}), RMQ_ERR_BUSY);
    rmq_runtime_destroy(stage.runtime);
    stage.runtime = NULL;
    REQUIRE(answer);
    CHECK_INT(answer->error.exception, RMQ_NO_CALLBACK);
    close_all();
}

TEST(the_namespace_is_added_and_taken_off_again) {
    stage_open("4.9.8", 0);
    configure("namespace", "eu");
    set_route("eu%orders", "broker-a:1 broker-b:4:r broker-c:2");
    start();
    ask((rmq_query){RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, "orders"});
    run_until(100);
    REQUIRE(answer && answer->queue_count == 3);
    CHECK_STR(answer->queues[2].topic, "orders");
    CHECK_STR(answer->queues[2].broker, "broker-c");
    CHECK_INT(answer->queues[2].id, 1);
    close_all();
}

TEST(a_topic_is_created_if_any_master_takes_it_within_five_tries) {
    open_with_script("4.9.8");
    set_route("TBW102", "broker-a:8 broker-b:8 broker-c:8:s");
    server_at(BROKER_A)->mood = HANGS;
    ask((rmq_query){RMQ_CREATE_TOPIC, "fresh", .queue_count = 3});
    run_until(40000);
    REQUIRE(answer);
    CHECK_INT(answer->error.exception, RMQ_NO_EXCEPTION);
    CHECK_INT(count_requests(RMQ_REQUEST_CREATE_TOPIC), 5 + 1);
    CHECK_STR(field_of(last_request(RMQ_REQUEST_CREATE_TOPIC), "writeQueueNums"), "3");
    server_at(BROKER_B)->mood = HANGS;
    ask((rmq_query){RMQ_CREATE_TOPIC, "fresh", .queue_count = 3});
    run_until(120000);
    REQUIRE(answer);
    CHECK_INT(answer->error.exception, RMQ_CLIENT_EXCEPTION);
    close_all();
}

TEST(a_silent_broker_fails_an_offset_query_after_six_seconds) {
    open_with_script("4.9.8");
    run_until(2000); /* past the first heartbeat, whose timeout would close the connection */
    server_at(BROKER_A)->mood = HANGS;
    ask((rmq_query){RMQ_MIN_OFFSET, "orders", "broker-a"});
    run_until(9000);
    REQUIRE(answer);
    CHECK_INT(answer->error.cause, RMQ_TIMEOUT_EXCEPTION);
    CHECK_NEAR((double)answered_ms, 2000 + 6000, 5);
    close_all();
}

TEST(a_search_waits_out_its_time_for_a_broker_that_refuses_before_5_3) {
    static const struct {
        const char *release;
        double answered_ms;
    } ROWS[] = {{"4.9.8", 24000}, {"5.3.3", 0}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        open_with_script(ROWS[i].release);
        set_route("orders", "broker-a:2 broker-b:2");
        server_at(BROKER_B)->mood = REFUSES;
        store("orders", 1, 0, RMQ_SPAN("wanted"));
        store("other", 1, 0, RMQ_SPAN("a hash collision"));
        ask((rmq_query){RMQ_QUERY_MESSAGE, "orders", .key = "k2"});
        run_until(25000);
        REQUIRE(answer && answer->message_count == 1);
        CHECK_STR(answer->messages->body, "wanted");
        CHECK_NEAR((double)answered_ms, ROWS[i].answered_ms, 10);
        close_all();
    }
}

TEST(a_unique_key_finds_the_earliest_copy) {
    open_with_script("4.9.8");
    store("orders", 20, 0, RMQ_SPAN("again"));
    store("orders", 10, 0, RMQ_SPAN("first"));
    ask((rmq_query){RMQ_VIEW_MESSAGE, "orders", .key = "BATCH"});
    run_until(100);
    REQUIRE(answer && answer->message_count == 1);
    CHECK_STR(answer->messages->body, "first");
    CHECK_STR(answer->messages->offset_message_id, OFFSET_ID);
    CHECK_INT(answer->messages->property_count, 2);
    close_all();
}

TEST(a_damaged_message_is_an_error) {
    open_with_script("4.9.8");
    store("orders", 1, RMQ_SYS_COMPRESSED, RMQ_SPAN("not zlib"));
    for (int64_t step = 1; reply_body.size > 0; step++, reply_body.size--) {
        unit_note("%zu bytes", reply_body.size);
        ask((rmq_query){RMQ_VIEW_MESSAGE, .key = OFFSET_ID});
        run_until(step * 5);
        REQUIRE(answer);
        CHECK_INT(answer->error.exception, RMQ_COMMAND_EXCEPTION);
    }
    close_all();
}

TEST(offset_ids_name_a_broker) {
    static const char *const ROWS[][2] = {
        {OFFSET_ID, "10.0.0.1:10911"},
        {"fd00000000000000000000000000000100002a9f0000000000000040",
         "FD00:0000:0000:0000:0000:0000:0000:0001:10911"},
        {"0A000001123418B4AAC2000000000040", NULL}, /* a UNIQ_KEY: no port is that large */
        {"0A00000100002A9F000000000000004G", NULL},
        {"0A", NULL}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        rmq_buffer address = {0};
        int64_t log_offset = 0;
        bool is_id = rmq_offset_id_read(rmq_span_of(ROWS[i][0]), &address, &log_offset);
        CHECK_STR(is_id ? rmq_buffer_text(&address) : NULL, ROWS[i][1]);
        CHECK(!is_id || log_offset == 0x40);
        rmq_buffer_free(&address);
    }
}

TEST(any_allocation_may_fail) {
    static const rmq_query QUERIES[] = {{RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, "orders"},
                                        {RMQ_CREATE_TOPIC, "fresh", .queue_count = 1, "orders"},
                                        {RMQ_MAX_OFFSET, "orders", "broker-a"},
                                        {RMQ_VIEW_MESSAGE, "orders", .key = OFFSET_ID},
                                        {RMQ_QUERY_MESSAGE, "orders", .key = "k1"}};
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        for (size_t nth = 1, reached = 1; reached; nth++) {
            unit_note("query %zu, allocation %zu", i, nth);
            open_with_script("4.9.8");
            store("orders", 1, 0, RMQ_SPAN("x"));
            heap.fail_at = heap.requests + nth;
            rmq_status status = ask(QUERIES[i]);
            run_until(25000);
            CHECK_INT(status, answer ? RMQ_OK : RMQ_ERR_MEMORY);
            reached = heap.requests >= heap.fail_at;
            close_all();
        }
    }
}
