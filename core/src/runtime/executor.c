#include "runtime/executor.h"

bool rmq_executor_init(rmq_executor *executor, rmq_runtime *runtime, size_t thread_count,
                       size_t queue_capacity) {
    *executor = (rmq_executor){.queue_capacity = queue_capacity};
    for (size_t i = 0; i < thread_count; i++) {
        rmq_thread *thread = rmq_thread_create(runtime);
        if (!thread) {
            return false;
        }
        thread->executor = executor;
        rmq_list_append(&executor->idle_threads, &thread->idle_link);
    }
    return true;
}

bool rmq_executor_submit(rmq_executor *executor, rmq_task *task,
                         void (*run)(rmq_task *, rmq_thread *)) {
    if (executor->is_shut_down || executor->queue.count >= executor->queue_capacity) {
        return false;
    }
    task->run = run;
    rmq_link *idle = rmq_list_take(&executor->idle_threads);
    if (idle) {
        run(task, RMQ_OWNER(idle, rmq_thread, idle_link));
    } else {
        rmq_list_append(&executor->queue, &task->link);
    }
    return true;
}

static void run_next_task(rmq_job *job) {
    rmq_thread *thread = RMQ_OWNER(job, rmq_thread, job);
    thread->next_task->run(thread->next_task, thread);
}

void rmq_thread_finish_task(rmq_thread *thread) {
    rmq_executor *executor = thread->executor;
    if (!executor) {
        return;
    }
    rmq_link *next = rmq_list_take(&executor->queue);
    if (next) {
        thread->next_task = RMQ_OWNER(next, rmq_task, link);
        rmq_defer(thread->runtime, &thread->job, run_next_task);
    } else {
        rmq_list_append(&executor->idle_threads, &thread->idle_link);
    }
}
