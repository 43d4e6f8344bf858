/*
 * Java's threads and the ways in which they block. Where Java would wait, the core parks a waiter,
 * embedded in the operation that waits, and goes on in its `resume` function.
 */
#ifndef RMQ_RUNTIME_THREAD_H
#define RMQ_RUNTIME_THREAD_H

#include "runtime/runtime.h"

typedef enum rmq_wake { RMQ_WOKEN, RMQ_WAIT_TIMED_OUT, RMQ_WAIT_INTERRUPTED } rmq_wake;

typedef struct rmq_waiter rmq_waiter;
typedef void rmq_resume(rmq_waiter *waiter, rmq_wake how);

/* First come, first served. */
typedef struct rmq_semaphore {
    int64_t permits;
    rmq_list waiters;
} rmq_semaphore;

/* An unfair ReentrantLock: a thread that runs takes it before a waiter has woken. Zeroed is free.
 */
typedef struct rmq_lock {
    bool is_held;
    bool is_offered; /* `offer` is queued */
    rmq_list waiters;
    rmq_job offer;
} rmq_lock;

struct rmq_waiter {
    rmq_link link;
    rmq_list *queue;
    rmq_semaphore *semaphore;
    int64_t permits;
    rmq_thread *thread;
    rmq_resume *resume;
    rmq_wake how;
    bool is_woken; /* its job is queued */
    rmq_timer timer;
    rmq_job job;
};

struct rmq_thread {
    rmq_resource resource;
    rmq_runtime *runtime;
    uint32_t number; /* indexes its thread-local counters */
    bool is_in_call;
    bool is_interrupted;
    rmq_waiter *interruptible_wait;
    /* For a thread of a pool. */
    struct rmq_executor *executor;
    struct rmq_task *next_task;
    rmq_semaphore *owed_permit; /* optional: it gives one back when its task is over */
    rmq_link idle_link;
    int64_t idle_since_us;
    rmq_job job;
};

/* Thread.interrupted(): reads the flag and clears it. */
static inline bool rmq_thread_take_interrupt(rmq_thread *thread) {
    bool was_interrupted = thread->is_interrupted;
    thread->is_interrupted = false;
    return was_interrupted;
}

/* A timed wait. Resumes at once if the thread is interrupted already, or has no time. */
void rmq_wait(rmq_waiter *waiter, rmq_thread *thread, int64_t timeout_ms, rmq_resume *resume);

/* Joins `queue`, until it is woken. */
void rmq_wait_uninterruptibly(rmq_waiter *waiter, rmq_thread *thread, rmq_list *queue,
                              rmq_resume *resume);

/* Object.wait(): likewise, or until the thread is interrupted, as it may be already. */
void rmq_wait_for_notice(rmq_waiter *waiter, rmq_thread *thread, rmq_list *queue,
                         rmq_resume *resume);

/* Ends the wait and resumes it from a job. */
void rmq_waiter_wake(rmq_waiter *waiter, rmq_wake how);

/* Ends the wait without resuming it. */
void rmq_waiter_cancel(rmq_waiter *waiter);

/* Likewise, for a waiter that may have been woken already. It gives back any permits it got. */
void rmq_waiter_abandon(rmq_waiter *waiter);

/* Puts `to` in the place of `from`, which is parked in a queue. */
void rmq_waiter_move(rmq_waiter *from, rmq_waiter *to);

/* tryAcquire(permits, timeout). The permits are held when it resumes with RMQ_WOKEN. */
void rmq_semaphore_acquire(rmq_semaphore *semaphore, int64_t permits, rmq_waiter *waiter,
                           rmq_thread *thread, int64_t timeout_ms, rmq_resume *resume);
void rmq_semaphore_release(rmq_semaphore *semaphore, int64_t permits);

static inline bool rmq_lock_try(rmq_lock *lock) {
    bool was_free = !lock->is_held;
    lock->is_held = true;
    return was_free;
}

/* tryLock(timeout). The lock is held when it resumes with RMQ_WOKEN. */
void rmq_lock_acquire(rmq_lock *lock, rmq_waiter *waiter, rmq_thread *thread, int64_t timeout_ms,
                      rmq_resume *resume);
void rmq_lock_release(rmq_lock *lock);

#endif
