#include <stdio.h>

#include "backstage.h"
#include "heap.h"

/* 2026-03-01T00:00:00Z, so that the time in a UNIQ_KEY is the time in the trace. */
#define ORIGIN_MS INT64_C(1772323200000)

/* A counter starts after this value, and 24 is a multiple of each queue count in use. */
enum { FIRST_QUEUE_SEED = 23 };

stage_state stage;

void stage_open(const char *release, unsigned shown) {
    network_reset();
    servers_reset();
    trace_clear();
    heap = (heap_state){0};
    memset(&stage, 0, sizeof stage);
    stage.origin_ms = ORIGIN_MS;
    stage.random = FIRST_QUEUE_SEED;
    stage.shown = shown;
    stage.options = (rmq_runtime_options){.release = rmq_release_find(release),
                                          .host = network_host(),
                                          .allocator = &HEAP,
                                          .observer = trace_event,
                                          .ip = {10, 0, 0, 7},
                                          .pid = 4242,
                                          .class_loader_hash = 0xCAFEF00D};
    REQUIRE(stage.options.release);
    stage.config = rmq_config_create(stage.options.release, &HEAP);
    configure("namesrvAddr", NS_1);
    set_route("orders", "broker-a:2 broker-b:2");
}

void stage_close(void) {
    rmq_runtime_destroy(stage.runtime);
    rmq_config_destroy(stage.config);
    for (int i = 0; i < stage.send_count; i++) {
        CHECK_INT(stage.sends[i].result_count, 1);
        CHECK_INT(stage.sends[i].return_count, 1);
        CHECK(stage.sends[i].is_released || stage.options.observer != trace_event);
    }
    CHECK_INT(network_open_sockets(), 0);
    CHECK_INT(heap.live_blocks, 0);
}

void configure(const char *name, const char *value) {
    REQUIRE(rmq_config_set(stage.config, name, value) == RMQ_OK);
}

rmq_producer *create_producer(const char *group) {
    if (!stage.runtime) {
        stage.runtime = rmq_runtime_create(&stage.options);
        stage.thread = stage.runtime ? rmq_thread_create(stage.runtime) : NULL;
    }
    rmq_producer *producer =
        stage.thread ? rmq_producer_create(stage.runtime, group, stage.config) : NULL;
    if (producer && stage.listener) {
        rmq_producer_set_transaction_listener(producer, stage.listener);
    }
    return producer;
}

void start(void) {
    stage.producer = create_producer("checkout");
    REQUIRE(stage.producer);
    REQUIRE(!rmq_producer_start(stage.producer, clock_us()).exception);
}

void start_warm(void) {
    static const rmq_queue QUEUES[] = {{.broker = "broker-a"}, {.broker = "broker-b"}};
    start();
    for (size_t i = 0; i < COUNT_OF(QUEUES); i++) {
        const sent *send = send_with(message_to("orders"), (rmq_send_options){.queue = &QUEUES[i]});
        run_until(50 * (int64_t)(i + 1));
        REQUIRE(send && send->return_count == 1 && !send->exception);
    }
    stage.send_count = 0;
    trace_clear();
}

int64_t clock_us(void) {
    return stage.origin_ms * 1000 + stage.now_us;
}

void run_until(int64_t time_ms) {
    for (;;) {
        int64_t timer_us = rmq_runtime_deadline_us(stage.runtime) - stage.origin_ms * 1000;
        int64_t network_us = network_next_us();
        int64_t next_us = network_us <= timer_us ? network_us : timer_us;
        if (next_us > time_ms * 1000) {
            break;
        }
        stage.now_us = next_us > stage.now_us ? next_us : stage.now_us;
        if (next_us == network_us) {
            network_deliver_next();
        } else {
            rmq_runtime_run_timers(stage.runtime, clock_us());
        }
    }
    REQUIRE(stage.now_us <= time_ms * 1000);
    stage.now_us = time_ms * 1000;
}

static void on_result(void *context, const rmq_result *result) {
    sent *send = context;
    send->result_count++;
    send->exception = result->error.exception;
    send->code = result->error.code;
    if (send->exception) {
        snprintf(send->error_text, sizeof send->error_text, "%s", result->error.text);
    } else {
        send->status = result->status;
        send->transaction_state = result->transaction_state;
        send->queue_offset = result->queue_offset;
        snprintf(send->message_id, sizeof send->message_id, "%s", result->message_id);
        snprintf(send->offset_message_id, sizeof send->offset_message_id, "%s",
                 result->offset_message_id);
    }
    trace_result(send, result);
}

static void on_return(void *context) {
    sent *send = context;
    send->return_count++;
    if (stage.shown & SHOW_RETURNS) {
        trace_line("#%d returns", send->number);
    }
}

static sent *track(rmq_send_options *options) {
    REQUIRE(stage.send_count < MAX_SENDS);
    sent *send = &stage.sends[stage.send_count++];
    *send = (sent){.number = stage.send_count};
    options->context = send;
    options->on_result = on_result;
    options->on_return = on_return;
    return send;
}

static sent *if_accepted(sent *send, rmq_status status) {
    if (status == RMQ_OK) {
        return send;
    }
    CHECK_INT(send->result_count + send->return_count, 0);
    stage.send_count--;
    return NULL;
}

rmq_message *message_to(const char *topic) {
    return rmq_message_create(topic, "hello", 5, &HEAP);
}

sent *send_with(rmq_message *message, rmq_send_options options) {
    sent *send = track(&options);
    rmq_status status =
        rmq_producer_send(stage.producer, stage.thread, clock_us(), message, &options);
    rmq_message_destroy(message);
    return if_accepted(send, status);
}

sent *send_batch(rmq_message **messages, size_t count, rmq_send_options options) {
    sent *send = track(&options);
    rmq_status status = rmq_producer_send_batch(stage.producer, stage.thread, clock_us(), messages,
                                                count, &options);
    for (size_t i = 0; i < count; i++) {
        rmq_message_destroy(messages[i]);
    }
    return if_accepted(send, status);
}

sent *send_in_transaction(rmq_message *message) {
    rmq_send_options options = {0};
    sent *send = track(&options);
    rmq_status status = rmq_producer_send_in_transaction(stage.producer, stage.thread, clock_us(),
                                                         message, &options);
    rmq_message_destroy(message);
    return if_accepted(send, status);
}

sent *send_order(rmq_send_mode mode) {
    return send_with(message_to("orders"), (rmq_send_options){.mode = mode});
}

sent *send_order_at(int64_t time_ms, rmq_send_mode mode) {
    run_until(time_ms);
    return send_order(mode);
}
