#include "runtime/thread.h"

rmq_thread *rmq_thread_create(rmq_runtime *runtime) {
    rmq_thread *thread = rmq_resource_create(runtime, sizeof *thread, NULL);
    if (thread) {
        thread->runtime = runtime;
        thread->number = runtime->thread_count++;
    }
    return thread;
}

static void give_up(rmq_waiter *waiter, rmq_wake how) {
    rmq_waiter_wake(waiter, how);
    if (waiter->semaphore) { /* the next in line may need fewer permits */
        rmq_semaphore_release(waiter->semaphore, 0);
    }
}

void rmq_thread_interrupt(rmq_thread *thread, int64_t now_us) {
    bool is_outermost = rmq_runtime_enter(thread->runtime, now_us);
    if (thread->interruptible_wait && !thread->runtime->is_dying) {
        give_up(thread->interruptible_wait, RMQ_WAIT_INTERRUPTED);
    } else {
        thread->is_interrupted = true;
    }
    rmq_runtime_leave(thread->runtime, is_outermost);
}

static void park(rmq_waiter *waiter, rmq_thread *thread, rmq_list *queue, rmq_resume *resume) {
    waiter->queue = queue;
    waiter->semaphore = NULL;
    waiter->thread = thread;
    waiter->resume = resume;
    if (queue) {
        rmq_list_append(queue, &waiter->link);
    }
}

static void time_out(rmq_timer *timer) {
    give_up(RMQ_OWNER(timer, rmq_waiter, timer), RMQ_WAIT_TIMED_OUT);
}

static void limit_wait(rmq_waiter *waiter, int64_t timeout_ms) {
    rmq_runtime *runtime = waiter->thread->runtime;
    waiter->thread->interruptible_wait = waiter;
    rmq_timer_start(runtime, &waiter->timer, rmq_after_ms(runtime, timeout_ms), time_out);
}

void rmq_wait(rmq_waiter *waiter, rmq_thread *thread, int64_t timeout_ms, rmq_resume *resume) {
    if (rmq_thread_take_interrupt(thread)) {
        resume(waiter, RMQ_WAIT_INTERRUPTED);
    } else if (timeout_ms <= 0) {
        resume(waiter, RMQ_WAIT_TIMED_OUT);
    } else {
        park(waiter, thread, NULL, resume);
        limit_wait(waiter, timeout_ms);
    }
}

void rmq_wait_uninterruptibly(rmq_waiter *waiter, rmq_thread *thread, rmq_list *queue,
                              rmq_resume *resume) {
    park(waiter, thread, queue, resume);
}

void rmq_wait_for_notice(rmq_waiter *waiter, rmq_thread *thread, rmq_list *queue,
                         rmq_resume *resume) {
    if (rmq_thread_take_interrupt(thread)) {
        resume(waiter, RMQ_WAIT_INTERRUPTED);
    } else {
        park(waiter, thread, queue, resume);
        thread->interruptible_wait = waiter;
    }
}

void rmq_waiter_cancel(rmq_waiter *waiter) {
    if (waiter->queue) {
        rmq_list_remove(waiter->queue, &waiter->link);
        waiter->queue = NULL;
    }
    if (waiter->thread->interruptible_wait == waiter) {
        waiter->thread->interruptible_wait = NULL;
    }
    rmq_timer_stop(waiter->thread->runtime, &waiter->timer);
}

static void resume_from_job(rmq_job *job) {
    rmq_waiter *waiter = RMQ_OWNER(job, rmq_waiter, job);
    waiter->is_woken = false;
    waiter->resume(waiter, waiter->how);
}

void rmq_waiter_abandon(rmq_waiter *waiter) {
    rmq_waiter_cancel(waiter);
    if (waiter->is_woken) {
        waiter->is_woken = false;
        rmq_list_remove(&waiter->thread->runtime->jobs, &waiter->job.link);
        if (waiter->semaphore && waiter->how == RMQ_WOKEN) {
            rmq_semaphore_release(waiter->semaphore, waiter->permits);
        }
    }
}

void rmq_waiter_move(rmq_waiter *from, rmq_waiter *to) {
    *to = (rmq_waiter){.queue = from->queue,
                       .semaphore = from->semaphore,
                       .permits = from->permits,
                       .thread = from->thread,
                       .resume = from->resume};
    rmq_list_replace(from->queue, &from->link, &to->link);
    from->queue = NULL;
    if (rmq_heap_is_armed(&from->timer.node)) {
        rmq_timer_start(to->thread->runtime, &to->timer, from->timer.node.due_us, time_out);
        to->timer.overshot = from->timer.overshot;
    }
    rmq_waiter_cancel(from);
}

void rmq_waiter_wake(rmq_waiter *waiter, rmq_wake how) {
    rmq_waiter_cancel(waiter);
    waiter->how = how;
    waiter->is_woken = true;
    rmq_defer(waiter->thread->runtime, &waiter->job, resume_from_job);
}

void rmq_semaphore_acquire(rmq_semaphore *semaphore, int64_t permits, rmq_waiter *waiter,
                           rmq_thread *thread, int64_t timeout_ms, rmq_resume *resume) {
    if (rmq_thread_take_interrupt(thread)) {
        resume(waiter, RMQ_WAIT_INTERRUPTED);
    } else if (!semaphore->waiters.first && semaphore->permits >= permits) {
        semaphore->permits -= permits;
        resume(waiter, RMQ_WOKEN);
    } else if (timeout_ms <= 0) {
        resume(waiter, RMQ_WAIT_TIMED_OUT);
    } else {
        park(waiter, thread, &semaphore->waiters, resume);
        waiter->semaphore = semaphore;
        waiter->permits = permits;
        limit_wait(waiter, timeout_ms);
    }
}

void rmq_semaphore_release(rmq_semaphore *semaphore, int64_t permits) {
    semaphore->permits += permits;
    while (semaphore->waiters.first) {
        rmq_waiter *waiter = RMQ_OWNER(semaphore->waiters.first, rmq_waiter, link);
        if (waiter->permits > semaphore->permits) {
            break;
        }
        semaphore->permits -= waiter->permits;
        rmq_waiter_wake(waiter, RMQ_WOKEN);
    }
}

void rmq_lock_acquire(rmq_lock *lock, rmq_waiter *waiter, rmq_thread *thread, int64_t timeout_ms,
                      rmq_resume *resume) {
    if (rmq_thread_take_interrupt(thread)) {
        resume(waiter, RMQ_WAIT_INTERRUPTED);
    } else if (rmq_lock_try(lock)) {
        resume(waiter, RMQ_WOKEN);
    } else {
        park(waiter, thread, &lock->waiters, resume);
        limit_wait(waiter, timeout_ms);
    }
}

static void offer_lock(rmq_job *job) {
    rmq_lock *lock = RMQ_OWNER(job, rmq_lock, offer);
    lock->is_offered = false;
    if (lock->waiters.first && rmq_lock_try(lock)) {
        rmq_waiter *waiter = RMQ_OWNER(lock->waiters.first, rmq_waiter, link);
        rmq_waiter_cancel(waiter);
        waiter->resume(waiter, RMQ_WOKEN);
    }
}

void rmq_lock_release(rmq_lock *lock) {
    lock->is_held = false;
    if (lock->waiters.first && !lock->is_offered) {
        lock->is_offered = true;
        rmq_defer(RMQ_OWNER(lock->waiters.first, rmq_waiter, link)->thread->runtime, &lock->offer,
                  offer_lock);
    }
}
