#include "runtime/executor.h"

enum { KEEP_ALIVE_US = 60 * 1000 * 1000 };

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

static void end_idle_threads(rmq_growing_executor *executor, int64_t now_us) {
    rmq_list *idle = &executor->pool.idle_threads;
    while (idle->first && executor->thread_count > executor->min_threads &&
           RMQ_OWNER(idle->first, rmq_thread, idle_link)->idle_since_us + KEEP_ALIVE_US <= now_us) {
        rmq_list_append(&executor->ended_threads, rmq_list_take(idle));
        executor->thread_count--;
    }
}

static bool wants_another_thread(const rmq_growing_executor *executor) {
    const rmq_executor *pool = &executor->pool;
    size_t wanted =
        pool->queue.count >= pool->queue_capacity ? executor->max_threads : executor->min_threads;
    return !pool->is_shut_down && (executor->thread_count < wanted || executor->thread_count == 0);
}

bool rmq_growing_executor_submit(rmq_growing_executor *executor, rmq_runtime *runtime,
                                 rmq_task *task, void (*run)(rmq_task *, rmq_thread *)) {
    end_idle_threads(executor, runtime->now_us);
    rmq_thread *thread = NULL;
    if (wants_another_thread(executor)) {
        rmq_link *ended = rmq_list_take(&executor->ended_threads);
        thread = ended ? RMQ_OWNER(ended, rmq_thread, idle_link) : rmq_thread_create(runtime);
    }
    if (!thread) {
        return executor->thread_count > 0 && rmq_executor_submit(&executor->pool, task, run);
    }
    executor->thread_count++;
    thread->executor = &executor->pool;
    run(task, thread);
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
    if (thread->owed_permit) {
        rmq_semaphore_release(thread->owed_permit, 1);
        thread->owed_permit = NULL;
    }
    rmq_link *next = rmq_list_take(&executor->queue);
    if (next) {
        thread->next_task = RMQ_OWNER(next, rmq_task, link);
        rmq_defer(thread->runtime, &thread->job, run_next_task);
    } else {
        thread->idle_since_us = thread->runtime->now_us;
        rmq_list_append(&executor->idle_threads, &thread->idle_link);
    }
}
