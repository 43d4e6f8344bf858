/* When each thread of a workload sends. */
#include "model/app/course.h"

#include "base/java.h"
#include "base/prefetch.h"
#include "support/duration.h"

/* A call that returns at once still takes about this long, so a loop of them moves time on. */
enum { SHORTEST_CALL_US = 20 };

/* A sparse workload still starts about when it is told to. */
enum { MAX_PHASE_US = 100000 };

enum { FEW_INSTANCES = 100, PREFETCH_LEAD_SENDS = 5 };

static int64_t now_us(const driver *work) {
    return work->clock->now_us;
}

/* The hash is that of SelectMessageQueueByHash, with the key as its argument. */
static int64_t select_queue(const send_record *send, size_t queue_count) {
    const workload_spec *workload = send->request->workload;
    size_t key_index = send->request->key_index;
    if (workload->selector == SELECT_RANDOM) {
        return random_below(&sender_of(send)->owner->queue_choices, (int64_t)queue_count);
    }
    if (workload->selector == SELECT_MODULO) {
        return (int64_t)(key_index % queue_count);
    }
    return llabs(rmq_java_hash_code(rmq_span_of(workload->keys.items[key_index])) %
                 (int64_t)queue_count);
}

static void on_return(const send_record *send) {
    sender *own = sender_of(send);
    own->is_in_call = false;
    if (!own->awaits_retry) {
        own->on_free(own);
    }
}

void sender_init(sender *own, driver *work, void (*on_free)(sender *own)) {
    *own =
        (sender){{select_queue, on_return, work->course ? course_see_result : NULL}, work, on_free};
    client_add_caller(work->own_client, &own->thread);
}

void sender_call(sender *own, request_record *request, int64_t wanted_us) {
    own->is_in_call = true;
    client_send(&own->thread, recorder_send_started(own->owner->app->record, request, wanted_us));
}

static request_record *open_request(driver *work, int64_t arrival_us) {
    const workload_spec *workload = work->workload;
    recorder *record = work->app->record;
    size_t first_message = (size_t)(work->started_count++ * later_us(workload->batch, 1));
    request_record wanted = {.from = work->app->who,
                             .workload = workload,
                             .key_index =
                                 workload->keys.count ? first_message % workload->keys.count : 0,
                             .arrival_us = arrival_us};
    if (!work->course) {
        return ledger_open_request(&record->book, &wanted);
    }
    work->started_count = recorder_is_overrun(record) ? workload->count : work->started_count;
    return recorder_request_opened(record, &wanted);
}

static void take_request(sender *own, request_record *request) {
    driver *work = own->owner;
    own->called_us = now_us(work);
    if (work->course) {
        course_begin(own, request);
    } else {
        sender_call(own, request, request->arrival_us);
        recorder_release_request(work->app->record, request);
    }
}

static void send_after_pause(task *wake);

static void pause_thread(sender *own) {
    driver *work = own->owner;
    int64_t pause_us = work->workload->pause_us;
    int64_t due_us = later_us(now_us(work) + pause_us, own->called_us + SHORTEST_CALL_US);
    if (work->is_running && due_us == now_us(work)) {
        send_after_pause(&own->wake);
    } else if (work->is_running) {
        task_start(work->app->self, &own->wake, due_us, send_after_pause);
    }
}

static void send_after_pause(task *wake) {
    sender *own = RMQ_OWNER(wake, sender, wake);
    if (driver_may_start(own->owner, now_us(own->owner))) {
        take_request(own, open_request(own->owner, now_us(own->owner)));
    }
}

static int64_t arrival_us(const driver *work) {
    return (int64_t)work->next_arrival_us;
}

static void draw_next_arrival(driver *work) {
    const workload_spec *workload = work->workload;
    double gaps =
        workload->arrivals == ARRIVALS_POISSON ? random_exponential(&work->arrival_gaps) : 1;
    work->next_arrival_us += gaps * US_PER_SECOND / workload->rate;
}

static void serve_arrivals(task *arrival);

/* In a fleet, what a send reads has left the cache. Fetched in steps, it comes while others work.
 */
static void prefetch(timer *prefetching) {
    driver *work = RMQ_OWNER(prefetching, driver, prefetching);
    unsigned step = work->prefetch_step++;
    if (step == 0) {
        rmq_prefetch(work, sizeof *work);
        rmq_prefetch(work->app, offsetof(application, drivers));
        rmq_prefetch(work->senders, offsetof(sender, wake));
    } else if (step == 1) {
        rmq_prefetch(work->idle.items, 1);
        rmq_prefetch(work->app->self, 2 * sizeof(process)); /* and what its transport adds */
    }
    client_prefetch(work->own_client, &work->senders->thread, step);
    if (work->prefetch_step < CLIENT_PREFETCH_STEPS) {
        timer_start_after_next(work->clock, prefetching);
    }
}

static void await_arrival(driver *work) {
    int64_t due_us = arrival_us(work);
    if (work->app->spec->instances > FEW_INSTANCES && due_us < work->workload->to_us &&
        due_us < timer_due_us(&work->arrival.alarm)) {
        double gap_us = US_PER_SECOND / (work->workload->rate * (double)work->app->spec->instances);
        work->prefetch_step = 0;
        timer_start(work->clock, &work->prefetching,
                    due_us - (int64_t)(PREFETCH_LEAD_SENDS * gap_us) - 1, prefetch);
    }
    task_start_by(work->app->self, &work->arrival, due_us, serve_arrivals);
}

static void rest_thread(sender *own) {
    driver *work = own->owner;
    if (!work->is_running) {
        return;
    }
    *VECTOR_ADD(&work->idle) = own;
    if (work->backlog.first) {
        task_start_by(work->app->self, &work->arrival, now_us(work), serve_arrivals);
    } else {
        await_arrival(work);
    }
}

static void place_request(driver *work, request_record *request) {
    if (work->idle.count > 0) {
        take_request(work->idle.items[--work->idle.count], request);
    } else if ((int64_t)work->backlog.count < work->workload->backlog) {
        rmq_list_append(&work->backlog, &request->link);
    } else {
        course_turn_away(work->course, request, OBSTACLE_BACKLOG_FULL, now_us(work));
    }
}

/* Without a limit, arrivals are drawn only as threads take them, so a backlog costs no memory. */
static void serve_arrivals(task *arrival) {
    driver *work = RMQ_OWNER(arrival, driver, arrival);
    while (work->backlog.first && work->idle.count > 0 &&
           now_us(work) < work->app->record->plan->duration_us) {
        place_request(work, RMQ_OWNER(rmq_list_take(&work->backlog), request_record, link));
    }
    while ((work->idle.count > 0 || work->workload->backlog != NO_BACKLOG_LIMIT) &&
           driver_may_start(work, later_us(now_us(work), arrival_us(work)))) {
        int64_t arrived_us = arrival_us(work);
        if (arrived_us > now_us(work)) {
            await_arrival(work);
            return;
        }
        draw_next_arrival(work);
        place_request(work, open_request(work, arrived_us));
    }
}

/* One that came after `given_up_us` has not waited at all. */
static void miss(driver *work, request_record *request, int64_t given_up_us) {
    course_turn_away(work->course, request, OBSTACLE_NO_THREAD,
                     later_us(request->arrival_us, given_up_us));
}

static void miss_arrivals_before(driver *work, int64_t until_us) {
    while (work->has_arrivals && arrival_us(work) < until_us &&
           driver_may_start(work, arrival_us(work))) {
        if (work->course) {
            miss(work, open_request(work, arrival_us(work)), work->halted_us);
        } else {
            recorder_arrival_missed(work->app->record, work->app->who, work->workload,
                                    arrival_us(work));
            work->started_count++;
        }
        draw_next_arrival(work);
    }
}

/*
 * Even arrivals of several instances interleave, as those of separate machines would. Their phase
 * is seeded: else a send would leave at the very microsecond of every fault set at a round time.
 */
static void begin_arrivals(driver *work, int64_t from_us) {
    const workload_spec *workload = work->workload;
    work->has_arrivals = true;
    work->next_arrival_us = (double)from_us;
    if (workload->arrivals == ARRIVALS_POISSON) {
        draw_next_arrival(work);
    } else {
        double slot_us = US_PER_SECOND / (workload->rate * (double)work->app->spec->instances);
        work->next_arrival_us += (double)work->app->who.instance * slot_us +
                                 random_fraction(&work->arrival_gaps) *
                                     (slot_us < MAX_PHASE_US ? slot_us : MAX_PHASE_US);
    }
}

void driver_start(driver *work) {
    const workload_spec *workload = work->workload;
    int64_t from_us = later_us(workload->from_us, now_us(work));
    if (!work->senders) {
        work->senders = must_allocate((size_t)workload->threads, sizeof(sender));
    }
    work->is_running = true;
    work->idle.count = 0;
    for (int64_t i = 0; i < workload->threads; i++) {
        sender *each = &work->senders[i];
        sender_init(each, work, workload->rate > 0 ? rest_thread : pause_thread);
        if (workload->rate > 0) {
            *VECTOR_ADD(&work->idle) = each;
        } else {
            task_start(work->app->self, &each->wake, from_us, send_after_pause);
        }
    }
    if (work->course) {
        course_start(work->course);
    }
    if (workload->rate > 0) {
        miss_arrivals_before(work, from_us);
        if (!work->has_arrivals) {
            begin_arrivals(work, from_us);
        }
        task_start(work->app->self, &work->arrival, from_us, serve_arrivals);
    }
}

void driver_halt(driver *work, bool is_orderly) {
    work->halted_us =
        work->is_running ? earlier_us(now_us(work), work->workload->to_us) : work->halted_us;
    work->is_running = false;
    while (work->backlog.first) {
        miss(work, RMQ_OWNER(rmq_list_take(&work->backlog), request_record, link),
             earlier_us(now_us(work), work->app->record->plan->duration_us));
    }
    if (work->course) {
        course_halt(work->course, is_orderly);
    }
    task_stop(&work->arrival);
    timer_stop(work->clock, &work->prefetching);
    for (int64_t i = 0; work->senders && i < work->workload->threads; i++) {
        task_stop(&work->senders[i].wake);
    }
}

void driver_finish(driver *work) {
    miss_arrivals_before(work, now_us(work));
    course_free(work->course);
    free(work->senders);
    free((void *)work->idle.items);
}

const caller *driver_busy_caller(const driver *work) {
    for (int64_t i = 0; work->senders && i < work->workload->threads; i++) {
        if (work->senders[i].is_in_call) {
            return &work->senders[i].thread;
        }
    }
    return NULL;
}
