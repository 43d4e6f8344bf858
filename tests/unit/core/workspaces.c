/* Runtimes that share a workspace. stage_close() finds leaks and sends that end twice. */
#include "rmq/workspace.h"
#include "stage/heap.h"
#include "stage/stage.h"

/* The stage drives one runtime at a time; the others stand still. */
typedef struct java_process {
    rmq_runtime *runtime;
    rmq_producer *producer;
    rmq_thread *thread;
} java_process;

static java_process start_another(void) {
    java_process parked = {stage.runtime, stage.producer, stage.thread};
    stage.runtime = NULL;
    start();
    return parked;
}

static void go_back_to(java_process parked) {
    rmq_runtime_destroy(stage.runtime);
    stage.runtime = parked.runtime;
    stage.producer = parked.producer;
    stage.thread = parked.thread;
}

static void open_with_workspace(unsigned shown) {
    stage_open("4.9.8", shown);
    stage.options.workspace = rmq_workspace_create(&HEAP);
    REQUIRE(stage.options.workspace);
}

static void close_with_workspace(void) {
    rmq_workspace_destroy(stage.options.workspace);
    stage_close();
}

TEST(a_workspace_lasts_until_its_last_runtime_ends) {
    open_with_workspace(0);
    start_warm();
    rmq_workspace_destroy(stage.options.workspace);
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("101 #1 => SEND_OK broker-a/0");
    stage_close();
}

TEST(each_runtime_keeps_its_own_route_and_settings) {
    open_with_workspace(0);
    start_warm();
    set_route("orders", "broker-c:2");
    configure("defaultTopicQueueNums", "7");
    java_process first = start_another();
    send_order(RMQ_SYNC);
    run_until(200);
    EXPECT_TRACE("104 #1 => SEND_OK broker-c/0");
    CHECK_STR(sent_field("d"), "7");

    go_back_to(first);
    send_order(RMQ_SYNC);
    run_until(300);
    EXPECT_TRACE("201 #2 => SEND_OK broker-a/0");
    CHECK_STR(sent_field("d"), "4");
    close_with_workspace();
}

TEST(the_end_of_a_runtime_spares_the_sends_of_another) {
    open_with_workspace(0);
    start_warm();
    server_at(BROKER_A)->mood = HANGS;
    const sent *survivor = send_order(RMQ_SYNC);
    java_process first = start_another();
    const sent *doomed = send_order(RMQ_SYNC);
    run_until(200);

    go_back_to(first);
    CHECK_INT(doomed->result_count, 1);
    CHECK_INT(survivor->result_count, 0);
    close_connections(BROKER_A, RMQ_CLOSED_BY_ERROR);
    run_until(300);
    CHECK_INT(survivor->result_count, 1);
    CHECK_INT(survivor->exception, RMQ_NO_EXCEPTION);
    close_with_workspace();
}
