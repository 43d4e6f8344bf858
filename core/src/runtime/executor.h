/* ThreadPoolExecutor. Its threads take turns, as those waiting on one queue do. */
#ifndef RMQ_RUNTIME_EXECUTOR_H
#define RMQ_RUNTIME_EXECUTOR_H

#include "runtime/thread.h"

/* `run` keeps the thread, through any waits, until it calls rmq_thread_finish_task(). */
typedef struct rmq_task {
    rmq_link link;
    void (*run)(struct rmq_task *task, rmq_thread *thread);
} rmq_task;

typedef struct rmq_executor {
    rmq_list idle_threads;
    rmq_list queue;
    size_t queue_capacity;
    bool is_shut_down;
} rmq_executor;

/* False when memory runs out. The runtime owns the threads. */
bool rmq_executor_init(rmq_executor *executor, rmq_runtime *runtime, size_t thread_count,
                       size_t queue_capacity);

static inline bool rmq_executor_is_busy(const rmq_executor *executor) {
    return !executor->idle_threads.first;
}

/* Runs the task now if a thread is idle. False when it is rejected. */
bool rmq_executor_submit(rmq_executor *executor, rmq_task *task,
                         void (*run)(rmq_task *, rmq_thread *));

/* One that starts its threads as it needs them: beyond `min_threads`, only for a full queue. */
typedef struct rmq_growing_executor {
    rmq_executor pool;
    size_t min_threads;
    size_t max_threads;
    size_t thread_count;
    rmq_list ended_threads; /* kept to be started again */
} rmq_growing_executor;

/* As rmq_executor_submit(). Without memory for a thread, it makes do with those that it has. */
bool rmq_growing_executor_submit(rmq_growing_executor *executor, rmq_runtime *runtime,
                                 rmq_task *task, void (*run)(rmq_task *, rmq_thread *));

/* Does nothing for a thread that belongs to no pool. */
void rmq_thread_finish_task(rmq_thread *thread);

#endif
