/* Seeded storms of sends and faults in every release. However it goes, each send ends once. */
#include "stage/heap.h"
#include "stage/stage.h"

enum { SEEDS_PER_RELEASE = 30, STEPS = 150, THREADS = 4, SETTLE_MS = 600000 };

static const char *const ADDRESSES[] = {NS_1, NS_2, BROKER_A, BROKER_B, BROKER_C, "broker-a:10909"};

static uint64_t dice;
static bool has_shut_down;

#define ONE_OF(array) ((array)[unit_random(&dice, COUNT_OF(array))])

static void choose_settings(void) {
    static const char *const SETTINGS[][2] = {
        {"sendLatencyFaultEnable", "true"},
        {"retryAnotherBrokerWhenNotStoreOK", "true"},
        {"startDetectorEnable", "true"},
        {"enableBackpressureForAsyncMode", "true"},
        {"backPressureForAsyncSendNum", "10"},
        {"clientAsyncSemaphoreValue", "2"},
        {"clientOnewaySemaphoreValue", "1"},
        {"clientCallbackExecutorThreads", "1"},
        {"asyncSenderQueueCapacity", "2"},
        {"clientCloseSocketIfTimeout", "false"},
        {"clientChannelMaxIdleTimeSeconds", "2"},
        {"pollNameServerInterval", "5000"},
        {"sendMsgTimeout", "100"},
        {"sendMsgMaxTimeoutPerRequest", "50"},
        {"serializeType", "ROCKETMQ"},
        {"namesrvAddr", NS_1 ";" NS_2},
        {"autoBatch", "true"},
        {"batchMaxBytes", "12"},
        {"batchMaxDelayMs", "120"},
        {"checkThreadPoolMaxSize", "2"},
        {"checkRequestHoldMax", "1"},
    };
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++) {
        if (unit_random(&dice, 3) == 0) { /* a release that lacks one ignores it */
            rmq_config_set(stage.config, SETTINGS[i][0], SETTINGS[i][1]);
        }
    }
}

static rmq_listener_call *waiting_calls[STEPS];
static size_t waiting_count;

static void answer(rmq_listener_call *call) {
    uint32_t roll = unit_random(&dice, 5);
    if (roll <= RMQ_ROLLBACK_MESSAGE) {
        rmq_transaction_answer(call, clock_us(), (rmq_transaction_state)roll);
    } else if (roll % 2) {
        rmq_transaction_throw(call, clock_us(), "java.sql.SQLException");
    } else {
        rmq_transaction_answer_null(call, clock_us());
    }
}

static bool listener_may_wait;

static void check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    (void)context, (void)message;
    if (listener_may_wait && unit_random(&dice, 2)) {
        waiting_calls[waiting_count++] = call;
    } else {
        answer(call);
    }
}

static void execute(void *context, rmq_listener_call *call, const rmq_half_message *message,
                    void *send) {
    (void)send;
    check(context, call, message);
}

static void change_a_server(void) {
    static const server_mood MOODS[] = {SERVES, SERVES, SERVES, REFUSES, UNREACHABLE, HANGS};
    static const int32_t CODES[] = {0, 0, 0, 1, 2, 11, RMQ_REPLY_GO_AWAY};
    static const int64_t DELAYS_MS[] = {0, 1, 1, 100, 600, 2999, 3000, 4500};
    server *changed = server_at(ONE_OF(ADDRESSES));
    changed->mood = ONE_OF(MOODS);
    changed->code = ONE_OF(CODES);
    changed->connect_ms = ONE_OF(DELAYS_MS);
    changed->latency_ms = ONE_OF(DELAYS_MS);
    changed->is_full = unit_random(&dice, 4) == 0;
}

static void send_something(void) {
    static const rmq_queue QUEUE = {.broker = "broker-a"};
    static const rmq_send_mode MODES[] = {RMQ_SYNC, RMQ_ASYNC, RMQ_ASYNC, RMQ_ONEWAY};
    rmq_send_options options = {.mode = ONE_OF(MODES)};
    options.queue = unit_random(&dice, 5) == 0 ? &QUEUE : NULL;
    send_with(message_to(unit_random(&dice, 10) ? "orders" : "fresh"), options);
}

static void take_a_step(void) {
    static const char *const ROUTES[] = {"broker-a:2 broker-b:2 broker-c:1", "broker-a:1",
                                         "broker-a:2:r broker-b:3", "broker-b:2:s", ""};
    static const int64_t PAUSES_MS[] = {0, 0, 0, 1, 1, 50, 1000, 3000};
    uint32_t roll = unit_random(&dice, 400);
    if (roll < 200) {
        send_something();
    } else if (roll < 230) {
        send_in_transaction(message_to("orders"));
    } else if (roll < 255) {
        push_check(ONE_OF(ADDRESSES), HALF_OF("checkout", "M1"));
    } else if (roll < 280 && waiting_count > 0) {
        answer(waiting_calls[--waiting_count]);
    } else if (roll < 330) {
        change_a_server();
    } else if (roll < 360) {
        close_connections(ONE_OF(ADDRESSES), roll % 2 ? RMQ_CLOSED_BY_PEER : RMQ_CLOSED_BY_ERROR);
    } else if (roll < 375) {
        rmq_thread_interrupt(stage.thread, clock_us());
    } else if (roll < 390) {
        drain(ONE_OF(ADDRESSES));
    } else if (roll < 399) {
        set_route("orders", ONE_OF(ROUTES));
    } else {
        has_shut_down = true;
        rmq_producer_shutdown(stage.producer, clock_us(), NULL, NULL);
    }
    stage.random = unit_random(&dice, UINT64_C(1) << 32);
    stage.overshoot_us = unit_random(&dice, 1500);
    run_until(stage.now_us / 1000 + ONE_OF(PAUSES_MS));
}

/* A shutdown stops the guards, and what they hold then stays for good, as in Java. */
static bool strands_batches(void) {
    char batches[8];
    rmq_config_get(stage.config, "autoBatch", batches, sizeof batches);
    return has_shut_down && strcmp(batches, "true") == 0;
}

static void run_storm(const char *release, unsigned seed) {
    static const rmq_transaction_listener LISTENER = {.execute = execute, .check = check};
    unit_note("%s, seed %u", release, seed);
    dice = seed;
    stage_open(release, 0);
    stage.listener = &LISTENER;
    has_shut_down = false;
    waiting_count = 0;
    listener_may_wait = true;
    choose_settings();
    start();
    rmq_thread *threads[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        threads[i] = rmq_thread_create(stage.runtime);
    }
    for (int step = 0; step < STEPS; step++) {
        stage.thread = ONE_OF(threads);
        take_a_step();
    }
    if (seed % 3 && !strands_batches()) { /* the others are killed wherever they stand */
        listener_may_wait = false;
        while (waiting_count > 0) {
            answer(waiting_calls[--waiting_count]);
        }
        run_until(stage.now_us / 1000 + SETTLE_MS);
        for (int i = 0; i < stage.send_count; i++) {
            CHECK(stage.sends[i].result_count == 1 && stage.sends[i].return_count == 1);
        }
    }
    stage_close();
}

TEST(each_send_ends_once_and_nothing_leaks) {
    unsigned seed = 0;
    for (size_t i = 0; rmq_release_at(i); i++) {
        for (int run = 0; run < SEEDS_PER_RELEASE; run++) {
            run_storm(rmq_release_name(rmq_release_at(i)), seed++);
        }
    }
}
