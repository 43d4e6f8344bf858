/* What every part of one process shares: the clock, timers, deferred jobs and the observer. */
#ifndef RMQ_RUNTIME_RUNTIME_H
#define RMQ_RUNTIME_RUNTIME_H

#include "base/buffer.h"
#include "base/error.h"
#include "base/list.h"
#include "base/timer_heap.h"
#include "message/unique_key.h"
#include "release/release.h"
#include "rmq/event.h"
#include "runtime/workspace.h"

/* Runs before the current call into the runtime returns, once the stack has unwound. */
typedef struct rmq_job {
    rmq_link link;
    void (*run)(struct rmq_job *job);
} rmq_job;

typedef struct rmq_timer {
    rmq_heap_timer node;
    void (*fire)(struct rmq_timer *timer);
    bool overshot;
} rmq_timer;

struct rmq_runtime {
    /* What each send reads comes first, to take few cache lines. */
    rmq_workspace *workspace;
    const rmq_release *release;
    int64_t now_us;
    int64_t now_ms;
    rmq_timer_heap timers;
    rmq_list jobs;
    rmq_list prompt_jobs;
    bool is_entered;
    bool is_dying;
    int32_t next_opaque;
    rmq_list sends; /* these two are on loan from the workspace, oldest first */
    rmq_list attempts;
    rmq_key_source keys;
    rmq_runtime_options options;

    rmq_allocator allocator;
    rmq_list resources; /* they last as long as the runtime */
    rmq_list instances;
    rmq_list accumulators;
    rmq_list listener_calls; /* on loan too */
    uint32_t thread_count;
    uint32_t instance_name_count;
};

/* These bracket each public call. `leave` runs the jobs, unless the call came from a callback. */
bool rmq_runtime_enter(rmq_runtime *runtime, int64_t now_us);
void rmq_runtime_leave(rmq_runtime *runtime, bool was_outermost);

static inline void rmq_defer(rmq_runtime *runtime, rmq_job *job, void (*run)(rmq_job *)) {
    job->run = run;
    rmq_list_append(&runtime->jobs, &job->link);
}

/* Ahead of those: for a thread that only goes on, but must leave the stack to call the application.
 */
static inline void rmq_defer_promptly(rmq_runtime *runtime, rmq_job *job, void (*run)(rmq_job *)) {
    job->run = run;
    rmq_list_append(&runtime->prompt_jobs, &job->link);
}

void rmq_timer_start(rmq_runtime *runtime, rmq_timer *timer, int64_t due_us,
                     void (*fire)(rmq_timer *));

static inline void rmq_timer_stop(rmq_runtime *runtime, rmq_timer *timer) {
    rmq_heap_cancel(&runtime->timers, &timer->node);
}

static inline int64_t rmq_after_ms(const rmq_runtime *runtime, int64_t delay_ms) {
    return runtime->now_us + delay_ms * 1000;
}

/* A zeroed object of `size` bytes that begins with an rmq_resource; NULL when memory runs out. */
void *rmq_resource_create(rmq_runtime *runtime, size_t size, void (*destroy)(rmq_resource *));

/* For a queue whose name came from rmq_broker_named(), as in every queue that the core makes. */
static inline const rmq_broker *rmq_broker_of(const rmq_queue *queue) {
    return RMQ_OWNER(queue->broker, const rmq_broker, name);
}

static inline int32_t rmq_random_int(const rmq_runtime *runtime) {
    return (int32_t)runtime->options.host.random(runtime->options.host.context);
}

/* Uniform enough in [0, bound) for the small bounds used here. */
static inline uint32_t rmq_random_below(const rmq_runtime *runtime, size_t bound) {
    return (uint32_t)((uint32_t)rmq_random_int(runtime) % bound);
}

/* Collections.shuffle */
void rmq_shuffle(const rmq_runtime *runtime, void *items, size_t count, size_t item_size);

static inline void rmq_emit(const rmq_runtime *runtime, const rmq_event *event) {
    if (runtime->options.observer) {
        runtime->options.observer(runtime->options.observer_context, event);
    }
}

/* The id of a new request. */
int32_t rmq_next_opaque(rmq_runtime *runtime);

#endif
