/*
 * GuardForSyncSendService and GuardForAsyncSendService. Java's go round all the time. Keeping to
 * their beat only while a batch needs them lets idle time pass freely.
 */
#include "producer/auto_batch.h"

static void begin_round(rmq_timer *timer);

static int64_t sleep_ms_of(const rmq_accumulator *accumulator) {
    return accumulator->hold_ms > 1 ? accumulator->hold_ms / 2 : 1;
}

/* When the two are due together, they wake in the order in which they took up that beat. */
static void start_timer(rmq_batch_guard *guard) {
    rmq_runtime *runtime = guard->accumulator->runtime;
    rmq_timer_start(runtime, &guard->timer, guard->due_us, begin_round);
    guard->timer.overshot = runtime->options.overshoot_spares_batches;
}

static void arm(rmq_batch_guard *guard) {
    rmq_batch_guard *second = &guard->accumulator->guards[guard->accumulator->later_guard];
    start_timer(guard);
    if (guard != second && second->due_us == guard->due_us &&
        rmq_heap_is_armed(&second->timer.node)) {
        start_timer(second);
    }
}

static bool has_work(const rmq_batch_guard *guard) {
    for (rmq_link *link = guard->all.last; link; link = link->previous) {
        const rmq_auto_batch *batch = RMQ_OWNER(link, rmq_auto_batch, link);
        bool is_awaited = guard->mode == RMQ_ASYNC || batch->waiters.first;
        if (batch->is_locked || (!batch->has_left && is_awaited)) {
            return true;
        }
    }
    return false;
}

/* One that was blocked takes up a new beat: behind the other only if that has just gone to sleep.
 */
static void fall_asleep(rmq_batch_guard *guard) {
    rmq_accumulator *accumulator = guard->accumulator;
    const rmq_batch_guard *other =
        &accumulator->guards[guard->mode == RMQ_SYNC ? RMQ_ASYNC : RMQ_SYNC];
    guard->due_us = rmq_after_ms(accumulator->runtime, guard->sleep_ms);
    if (accumulator->runtime->now_us != guard->round_began_us) {
        accumulator->later_guard = other->due_us == guard->due_us ? guard->mode : other->mode;
    }
    if (guard->accumulator->is_running && has_work(guard)) {
        arm(guard);
    }
}

static void on_monitor_free(rmq_waiter *waiter, rmq_wake how) {
    (void)how;
    rmq_batch_guard_go_on(RMQ_OWNER(waiter, rmq_batch_guard, waiter));
}

/*
 * It sends nothing itself, but has two waiting threads look at the clock. For that it needs the
 * batch's monitor, so one slow broker keeps the batches of every other key waiting.
 */
static void visit_sync(rmq_batch_guard *guard, rmq_auto_batch *batch) {
    if (batch->is_locked) {
        guard->is_blocked = true;
        rmq_wait_uninterruptibly(&guard->waiter, guard->thread, &batch->waiters, on_monitor_free);
        return;
    }
    for (int notices = 0; notices < 2 && batch->waiters.first; notices++) {
        rmq_waiter_wake(RMQ_OWNER(batch->waiters.first, rmq_waiter, link), RMQ_WOKEN);
    }
}

static void visit_async(rmq_batch_guard *guard, rmq_auto_batch *batch) {
    if (!batch->has_left && rmq_auto_batch_readiness(batch)) {
        guard->is_blocked = true;
        rmq_auto_batch_leave(batch, NULL);
    }
}

void rmq_batch_guard_go_on(rmq_batch_guard *guard) {
    guard->is_blocked = false;
    if (guard->is_stepping) {
        return;
    }
    guard->is_stepping = true;
    for (rmq_auto_batch *batch;
         !guard->is_blocked && (batch = rmq_java_map_next(&guard->batches));) {
        (guard->mode == RMQ_SYNC ? visit_sync : visit_async)(guard, batch);
    }
    guard->is_stepping = false;
    if (!guard->is_blocked) {
        guard->is_in_round = false;
        fall_asleep(guard);
    }
}

static void begin_round(rmq_timer *timer) {
    rmq_batch_guard *guard = RMQ_OWNER(timer, rmq_batch_guard, timer);
    guard->sleep_ms = sleep_ms_of(guard->accumulator);
    guard->round_began_us = guard->accumulator->runtime->now_us;
    guard->is_in_round = true;
    rmq_java_map_rewind(&guard->batches);
    rmq_batch_guard_go_on(guard);
}

/* Counts off the rounds that had nothing to do. Each sleep overshoots, which shifts the beat. */
static void catch_up(rmq_batch_guard *guard) {
    const rmq_runtime *runtime = guard->accumulator->runtime;
    const rmq_host *host = &runtime->options.host;
    if (guard->due_us > runtime->now_us) {
        return;
    }
    bool is_late = host->timer_overshoot_us && !runtime->options.overshoot_spares_batches;
    int64_t late_us = is_late ? host->timer_overshoot_us(host->context) : 0;
    int64_t period_us = sleep_ms_of(guard->accumulator) * 1000 + late_us;
    int64_t passed_us = runtime->now_us - (guard->due_us + late_us);
    guard->due_us += passed_us < 0 ? 0 : (passed_us / period_us + 1) * period_us;
}

void rmq_batch_guard_alert(rmq_batch_guard *guard) {
    if (guard->accumulator->is_running && !guard->is_in_round &&
        !rmq_heap_is_armed(&guard->timer.node)) {
        catch_up(guard);
        arm(guard);
    }
}

void rmq_accumulator_start(rmq_accumulator *accumulator) {
    if (!accumulator || accumulator->is_running) {
        return;
    }
    accumulator->is_running = true;
    accumulator->later_guard = RMQ_ASYNC;
    for (size_t mode = 0; mode < RMQ_COUNT(accumulator->guards); mode++) {
        if (!accumulator->guards[mode].is_in_round) {
            begin_round(&accumulator->guards[mode].timer);
        }
    }
}

void rmq_accumulator_stop(rmq_accumulator *accumulator) {
    for (size_t mode = 0; accumulator && mode < RMQ_COUNT(accumulator->guards); mode++) {
        accumulator->is_running = false;
        rmq_timer_stop(accumulator->runtime, &accumulator->guards[mode].timer);
    }
}
