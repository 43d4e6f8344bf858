#include "remoting/name_server_scan.h"

#include "remoting/dial.h"

enum { THREADS = 4, QUEUE_CAPACITY = 32 };

typedef struct visit {
    rmq_task task;
    rmq_endpoint *endpoint; /* NULL while it is unused */
    rmq_dial dial;
} visit;

typedef struct scan {
    rmq_resource resource;
    rmq_remoting *remoting;
    rmq_timer timer;
    int64_t due_us;
    rmq_executor executor;
    visit visits[THREADS + QUEUE_CAPACITY];
} scan;

static void end_visit(rmq_dial *dial, rmq_channel *channel, rmq_error error) {
    (void)error;
    rmq_channel_release(channel);
    RMQ_OWNER(dial, visit, dial)->endpoint = NULL;
    rmq_thread_finish_task(dial->thread);
}

static void run_visit(rmq_task *task, rmq_thread *thread) {
    visit *begun = RMQ_OWNER(task, visit, task);
    begun->dial.thread = thread;
    rmq_dial_start(&begun->dial, begun->endpoint);
}

static void submit_visit(scan *self, rmq_endpoint *endpoint) {
    for (visit *spare = self->visits; spare < self->visits + RMQ_COUNT(self->visits); spare++) {
        if (!spare->endpoint) {
            *spare = (visit){.endpoint = endpoint,
                             .dial = {self->remoting, .blocks = true, .done = end_visit}};
            rmq_executor_submit(&self->executor, &spare->task, run_visit);
            return;
        }
    }
}

static void await_round(scan *self, int64_t delay_ms);

static void run_round(rmq_timer *timer) {
    scan *self = RMQ_OWNER(timer, scan, timer);
    const rmq_remoting *remoting = self->remoting;
    if (remoting->is_shut_down) {
        return;
    }
    for (size_t i = 0; i < remoting->name_server_count; i++) {
        submit_visit(self, remoting->name_servers[i]);
    }
    await_round(self, remoting->config->connect_timeout_ms);
}

static void await_round(scan *self, int64_t delay_ms) {
    rmq_runtime *runtime = self->remoting->runtime;
    self->due_us += rmq_wheel_delay_ms(runtime->release, delay_ms) * 1000;
    rmq_timer_start(runtime, &self->timer, self->due_us, run_round);
}

void rmq_name_server_scan_start(rmq_remoting *remoting) {
    rmq_runtime *runtime = remoting->runtime;
    scan *self = rmq_resource_create(runtime, sizeof *self, NULL);
    if (self && rmq_executor_init(&self->executor, runtime, THREADS, SIZE_MAX)) {
        self->remoting = remoting;
        self->due_us = runtime->now_us;
        await_round(self, 0);
    }
}
