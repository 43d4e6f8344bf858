/* Each allocation of the core fails in turn. stage_close() finds leaks and sends that end twice. */
#include <cjson/cJSON.h>

#include "stage/heap.h"
#include "stage/stage.h"

enum { STEP_MS = 10000 };

static const rmq_queue QUEUE_B1 = {"orders", "broker-b", 1};

/* cJSON takes its allocator from the process, not from the runtime. */
static void *allocate_json(size_t size) {
    return HEAP.resize(NULL, NULL, size);
}

static void free_json(void *block) {
    HEAP.resize(NULL, block, 0);
}

static int64_t select_last(void *context, const rmq_queue *queues, size_t count,
                           const rmq_message *message) {
    (void)context, (void)queues, (void)message;
    return (int64_t)count - 1;
}

static void wait_a_step(void) {
    run_until(stage.now_us / 1000 + STEP_MS);
    for (int i = 0; i < stage.send_count; i++) {
        CHECK(stage.sends[i].result_count == 1 && stage.sends[i].return_count == 1);
    }
}

static rmq_message *rich_message(void) {
    static const char BODY[5000];
    rmq_message *original = rmq_message_create("orders", BODY, sizeof BODY, &HEAP);
    if (!original) {
        return NULL;
    }
    rmq_status status = rmq_message_set_keys(original, "k1");
    CHECK_STR(rmq_message_property(original, "KEYS"), status == RMQ_OK ? "k1" : NULL);
    rmq_message *clone = rmq_message_clone(original);
    rmq_message_destroy(original);
    return clone;
}

static void send_a_batch(rmq_send_mode mode) {
    rmq_message *members[] = {message_to("orders"), message_to("orders")};
    send_batch(members, COUNT_OF(members), (rmq_send_options){.mode = mode});
}

static void send_in_every_form(void) {
    for (rmq_send_mode mode = RMQ_SYNC; mode <= RMQ_ONEWAY; mode++) {
        send_with(rich_message(), (rmq_send_options){.mode = mode});
        wait_a_step();
        send_with(message_to("orders"), (rmq_send_options){.mode = mode, .queue = &QUEUE_B1});
        wait_a_step();
        send_with(message_to("fresh"), (rmq_send_options){.mode = mode, .selector = select_last});
        wait_a_step();
        send_a_batch(mode);
        wait_a_step();
    }
}

static void send_through_faults(void) {
    static const int32_t CODES[] = {RMQ_REPLY_SYSTEM_ERROR, RMQ_REPLY_GO_AWAY};
    for (size_t i = 0; i < COUNT_OF(CODES); i++) {
        server_at(BROKER_A)->code = server_at(BROKER_B)->code = CODES[i];
        send_order(RMQ_ASYNC);
        send_order(RMQ_SYNC);
        wait_a_step();
    }
    server_at(BROKER_A)->mood = server_at(BROKER_B)->mood = HANGS;
    send_order(RMQ_ASYNC);
    send_order(RMQ_SYNC);
    close_connections(BROKER_A, RMQ_CLOSED_BY_ERROR);
    run_until(stage.now_us / 1000 + STEP_MS);
    wait_a_step();
}

static void commit(void *context, rmq_listener_call *call, const rmq_half_message *message,
                   void *send) {
    (void)context, (void)message, (void)send;
    rmq_transaction_answer(call, clock_us(), RMQ_COMMIT_MESSAGE);
}

static void fail_check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    (void)context, (void)message;
    rmq_transaction_throw(call, clock_us(), "java.sql.SQLException");
}

static void send_transactions(void) {
    send_in_transaction(rich_message());
    wait_a_step();
    send_in_transaction(message_to("orders"));
    wait_a_step();
    push_check(BROKER_A, HALF_OF("checkout", "M1"));
    push_frame(BROKER_A, &(rmq_frame){.code = RMQ_REQUEST_CONSUMER_RUNNING_INFO});
    wait_a_step();
}

/* Each mode twice, so that a batch takes the place of one that has left. */
static void send_in_automatic_batches(void) {
    rmq_thread *threads[] = {rmq_thread_create(stage.runtime), stage.thread};
    for (int round = 0; threads[0] && round < 4; round++) {
        server_at(BROKER_B)->code = round < 2 ? 0 : RMQ_REPLY_MESSAGE_ILLEGAL;
        for (size_t i = 0; i < COUNT_OF(threads); i++) {
            stage.thread = threads[i];
            send_with(rich_message(), (rmq_send_options){.mode = round % 2 ? RMQ_ASYNC : RMQ_SYNC,
                                                         .queue = &QUEUE_B1});
        }
        wait_a_step();
    }
}

static void check_recovery(void) {
    *server_at(BROKER_A) = (server){BROKER_A, .connect_ms = 1, .latency_ms = 1};
    *server_at(BROKER_B) = (server){BROKER_B, .connect_ms = 1, .latency_ms = 1};
    size_t fail_at = heap.fail_at;
    heap.fail_at = 0;
    const sent *send = send_order(RMQ_SYNC);
    wait_a_step();
    CHECK(send && !send->exception);
    heap.fail_at = fail_at;
}

static void send_plainly(void) {
    send_in_every_form();
    set_route("orders", "broker-a:3 broker-b:2");
    send_through_faults();
}

typedef struct session {
    const char *release;
    void (*send)(void);
    const char *setting; /* optional */
    const char *value;
} session;

/* Returns how many allocations were asked for. */
static size_t run_session(const session *plan, size_t fail_at, bool keeps_failing) {
    static const rmq_transaction_listener LISTENER = {.execute = commit, .check = fail_check};
    const char *release = plan->release;
    unit_note("%s with allocation %zu failing%s", release, fail_at,
              keeps_failing ? ", and all after it" : "");
    stage_open(release, 0);
    configure("sendLatencyFaultEnable", "true");
    rmq_config_set(stage.config, "startDetectorEnable", "true");
    if (plan->setting) {
        configure(plan->setting, plan->value);
    }
    stage.listener = &LISTENER;
    set_route(RMQ_DEFAULT_TOPIC, "broker-c:8");
    stage.read_size = 100;
    heap.requests = 0;
    heap.fail_at = fail_at;
    heap.keeps_failing = keeps_failing;
    stage.producer = create_producer("checkout");
    rmq_exception refusal = stage.producer
                                ? rmq_producer_start(stage.producer, clock_us()).exception
                                : RMQ_OUT_OF_MEMORY_ERROR;
    if (refusal) {
        CHECK_INT(refusal, RMQ_OUT_OF_MEMORY_ERROR);
    } else {
        plan->send();
        check_recovery();
        rmq_producer_shutdown(stage.producer, clock_us(), NULL, NULL);
        wait_a_step();
        CHECK_INT(rmq_producer_state(stage.producer), RMQ_SHUTDOWN_ALREADY);
    }
    stage_close();
    return heap.requests;
}

static void fail_each_allocation(session plan) {
    cJSON_InitHooks(&(cJSON_Hooks){allocate_json, free_json});
    size_t total = run_session(&plan, 0, false);
    CHECK(total > (plan.send == send_plainly ? 200 : 100));
    for (size_t fail_at = 1; fail_at <= total; fail_at++) {
        CHECK(run_session(&plan, fail_at, false) >= fail_at);
        run_session(&plan, fail_at, true);
    }
    cJSON_InitHooks(NULL);
}

TEST(every_allocation_can_fail_in_4_4_0) {
    fail_each_allocation((session){"4.4.0", send_plainly});
}

TEST(every_allocation_can_fail_in_4_9_8) {
    fail_each_allocation((session){"4.9.8", send_plainly});
}

TEST(every_allocation_can_fail_in_5_3_3) {
    fail_each_allocation((session){"5.3.3", send_plainly});
}

TEST(every_allocation_of_a_transaction_can_fail) {
    fail_each_allocation((session){"4.9.8", send_transactions, "compressType", "LZ4"});
    fail_each_allocation((session){"5.3.3", send_transactions, "compressType", "ZSTD"});
}

TEST(every_allocation_of_an_automatic_batch_can_fail) {
    fail_each_allocation((session){"5.1.4", send_in_automatic_batches, "autoBatch", "true"});
    fail_each_allocation((session){"5.3.3", send_in_automatic_batches, "autoBatch", "true"});
}

TEST(a_send_without_memory_says_so) {
    stage_open("4.9.8", 0);
    start_warm();
    rmq_message *message = rich_message();
    heap.fail_at = heap.requests + 2; /* the first of zlib's own */
    send_with(message, (rmq_send_options){0});
    EXPECT_TRACE("100 #1 => OutOfMemoryError");
    stage_close();
}
