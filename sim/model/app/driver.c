/* When each thread of a workload sends. */
#include "model/app/driver.h"

#include "base/prefetch.h"
#include "support/duration.h"

/* A call that returns at once still takes about this long, so a loop of them moves time on. */
enum { SHORTEST_CALL_US = 20 };

/* A sparse workload still starts about when it is told to. */
enum { MAX_PHASE_US = 100000 };

static const workload_spec *workload_of(const driver *work) {
    return work->messages->workload;
}

static int64_t now_us(const driver *work) {
    return process_now_us(work->host->self);
}

static bool may_start(const driver *work, int64_t at_us) {
    return at_us < workload_of(work)->to_us && work->started_count < workload_of(work)->count;
}

static sender *free_caller_of(void *send) {
    sender *caller = ((send_record *)send)->sender;
    caller->is_in_call = false;
    return caller;
}

static void send_after_pause(task *wake);

static void on_paced_return(void *send) {
    sender *caller = free_caller_of(send);
    driver *work = caller->owner;
    int64_t pause_us = workload_of(work)->pause_us;
    int64_t due_us = later_us(now_us(work) + pause_us, caller->called_us + SHORTEST_CALL_US);
    if (work->is_running && due_us == now_us(work)) {
        send_after_pause(&caller->wake);
    } else if (work->is_running) {
        task_start(work->host->self, &caller->wake, due_us, send_after_pause);
    }
}

static void send_after_pause(task *wake) {
    sender *caller = RMQ_OWNER(wake, sender, wake);
    if (may_start(caller->owner, now_us(caller->owner))) {
        send_call(caller, now_us(caller->owner), on_paced_return);
    }
}

static int64_t arrival_us(const driver *work) {
    return (int64_t)work->next_arrival_us;
}

static void draw_next_arrival(driver *work) {
    const workload_spec *workload = workload_of(work);
    double gaps =
        workload->arrivals == ARRIVALS_POISSON ? random_exponential(&work->arrival_gaps) : 1;
    work->next_arrival_us += gaps * US_PER_SECOND / workload->rate;
}

static void serve_arrivals(task *arrival);

static void on_rated_return(void *send) {
    sender *caller = free_caller_of(send);
    driver *work = caller->owner;
    if (work->is_running) {
        *VECTOR_ADD(&work->idle) = caller;
        task_start_by(work->host->self, &work->arrival, arrival_us(work), serve_arrivals);
    }
}

/* Arrivals are drawn only as threads take them, so a backlog costs no memory. */
static void serve_arrivals(task *arrival) {
    driver *work = RMQ_OWNER(arrival, driver, arrival);
    rmq_prefetch(work->senders, sizeof(sender));
    client_host_prefetch(work->host);
    while (work->idle.count > 0 && may_start(work, later_us(now_us(work), arrival_us(work)))) {
        int64_t arrived_us = arrival_us(work);
        if (arrived_us > now_us(work)) {
            task_start_by(work->host->self, arrival, arrived_us, serve_arrivals);
            return;
        }
        draw_next_arrival(work);
        send_call(work->idle.items[--work->idle.count], arrived_us, on_rated_return);
    }
}

static void miss_arrivals_before(driver *work, int64_t until_us) {
    const client_view *view = &work->host->view;
    while (work->has_arrivals && arrival_us(work) < until_us && may_start(work, arrival_us(work))) {
        recorder_arrival_missed(view->record, view->who, arrival_us(work));
        work->started_count++;
        draw_next_arrival(work);
    }
}

/*
 * Even arrivals of several instances interleave, as those of separate machines would. Their phase
 * is seeded: else a send would leave at the very microsecond of every fault set at a round time.
 */
static void begin_arrivals(driver *work, int64_t from_us) {
    const workload_spec *workload = workload_of(work);
    work->has_arrivals = true;
    work->next_arrival_us = (double)from_us;
    if (workload->arrivals == ARRIVALS_POISSON) {
        draw_next_arrival(work);
    } else {
        double slot_us = US_PER_SECOND / (workload->rate * (double)work->host->spec->instances);
        work->next_arrival_us += (double)work->host->view.who.instance * slot_us +
                                 random_fraction(&work->arrival_gaps) *
                                     (slot_us < MAX_PHASE_US ? slot_us : MAX_PHASE_US);
    }
}

void driver_start(driver *work) {
    const workload_spec *workload = workload_of(work);
    int64_t from_us = later_us(workload->from_us, now_us(work));
    if (!work->senders) {
        work->senders = must_allocate((size_t)workload->threads, sizeof(sender));
    }
    work->is_running = true;
    work->idle.count = 0;
    for (int64_t i = 0; i < workload->threads; i++) {
        sender *each = &work->senders[i];
        *each = (sender){work, must_have(rmq_thread_create(work->host->runtime))};
        if (workload->rate > 0) {
            *VECTOR_ADD(&work->idle) = each;
        } else {
            task_start(work->host->self, &each->wake, from_us, send_after_pause);
        }
    }
    if (workload->rate > 0) {
        miss_arrivals_before(work, from_us);
        if (!work->has_arrivals) {
            begin_arrivals(work, from_us);
        }
        task_start(work->host->self, &work->arrival, from_us, serve_arrivals);
    }
}

void driver_halt(driver *work) {
    work->is_running = false;
    task_stop(&work->arrival);
    for (int64_t i = 0; work->senders && i < workload_of(work)->threads; i++) {
        task_stop(&work->senders[i].wake);
    }
}

void driver_finish(driver *work) {
    miss_arrivals_before(work, now_us(work));
    free(work->senders);
    free((void *)work->idle.items);
    free((void *)work->batch.items);
}

rmq_thread *driver_busy_thread(const driver *work) {
    for (int64_t i = 0; work->senders && i < workload_of(work)->threads; i++) {
        if (work->senders[i].is_in_call) {
            return work->senders[i].thread;
        }
    }
    return NULL;
}
