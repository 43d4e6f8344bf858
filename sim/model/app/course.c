#include "model/app/course.h"

#include "model/app/circuit_breaker.h"
#include "model/app/outbox.h"
#include "model/app/retry_policy.h"
#include "model/scenario/limits.h"

/* A sync retry sleeps on its own thread. An async one has none, and is made by the scheduler's. */
typedef struct planned_retry {
    rmq_link link;
    task due;
    course *owner;
    request_record *request;
    sender *sleeper;
} planned_retry;

struct course {
    driver *work;
    random_stream jitter;
    circuit_breaker breaker;
    breaker_state told_state;
    task breaker_timer;
    rmq_list waiting; /* retries */
    rmq_list overdue; /* those that wait for the scheduler's thread */
    sender scheduler;
    outbox kept;
};

static recorder *record_of(const course *own) {
    return own->work->app->record;
}

static int64_t now_us(const course *own) {
    return own->work->clock->now_us;
}

static bool has_breaker(const course *own) {
    return own->work->workload->breaker.window_size > 0;
}

static void run_breaker_timer(task *due);

static void follow_breaker(course *own) {
    const driver *work = own->work;
    breaker_state state = breaker_state_of(&own->breaker);
    int64_t deadline_us = breaker_deadline_us(&own->breaker);
    if (state != own->told_state) {
        own->told_state = state;
        recorder_breaker_changed(record_of(own), work->app->who, work->workload,
                                 breaker_state_name(state), state == BREAKER_OPEN);
    }
    if (deadline_us != INT64_MAX && work->is_running) {
        task_start_by(work->app->self, &own->breaker_timer, deadline_us - work->clock->epoch_us,
                      run_breaker_timer);
    }
}

static void run_breaker_timer(task *due) {
    course *own = RMQ_OWNER(due, course, breaker_timer);
    breaker_run_timer(&own->breaker, clock_wall_us(own->work->clock));
    follow_breaker(own);
}

/* A process that has died, or has not heard of the request, cannot put it into its outbox. */
void course_turn_away(course *own, request_record *request, request_obstacle obstacle,
                      int64_t answered_us) {
    bool has_failed = obstacle == OBSTACLE_EXCEPTION || obstacle == OBSTACLE_NO_RESULT;
    bool is_kept = request->workload->outbox.every_us > 0 && obstacle != OBSTACLE_NO_RESULT &&
                   obstacle != OBSTACLE_NO_THREAD;
    request_end end = has_failed ? REQUEST_FAILED : REQUEST_REJECTED;
    recorder_request_ended(record_of(own), request, is_kept ? REQUEST_OUTBOXED : end, obstacle,
                           answered_us);
    if (is_kept) {
        outbox_keep(&own->kept, request);
    } else {
        recorder_release_request(record_of(own), request);
    }
}

static request_obstacle obstacle_of(int failure) {
    if (failure == CALL_NOT_PERMITTED) {
        return OBSTACLE_BREAKER_OPEN;
    }
    return failure == RMQ_NO_CALLBACK ? OBSTACLE_NO_RESULT : OBSTACLE_EXCEPTION;
}

static void make_retry(task *due);

static void see_failure(course *own, sender *thread, request_record *request, int failure) {
    const driver *work = own->work;
    recorder *record = record_of(own);
    int64_t wait_us = retry_wait_us(&work->workload->retry, request->tries, failure, &own->jitter);
    int64_t due_us = now_us(own) + wait_us;
    if (wait_us == RETRY_GIVES_UP || !work->is_running || recorder_is_overrun(record) ||
        due_us > record->plan->duration_us + MAX_AFTERMATH_US) {
        course_turn_away(own, request, obstacle_of(failure), now_us(own));
        return;
    }
    planned_retry *retry = must_allocate(1, sizeof *retry);
    *retry = (planned_retry){.owner = own, .request = request};
    if (work->workload->mode != RMQ_ASYNC) {
        retry->sleeper = thread;
        thread->awaits_retry = true;
    }
    record->waiting_retries++;
    rmq_list_append(&own->waiting, &retry->link);
    task_start(work->app->self, &retry->due, due_us, make_retry);
    recorder_retry_planned(record, request, failure, due_us);
}

static bool is_permitted(course *own) {
    bool permits = breaker_permits(&own->breaker, clock_wall_us(own->work->clock));
    follow_breaker(own);
    return permits;
}

void course_begin(sender *thread, request_record *request) {
    course *own = thread->owner->course;
    bool is_first = ++request->tries == 1;
    if (!has_breaker(own) || is_permitted(own)) {
        sender_call(thread, request, is_first ? request->arrival_us : now_us(own));
        return;
    }
    see_failure(own, thread, request, CALL_NOT_PERMITTED);
    if (!thread->awaits_retry) {
        thread->on_free(thread);
    }
}

void course_see_result(const send_record *send) {
    sender *thread = sender_of(send);
    course *own = thread->owner->course;
    if (thread == &own->kept.relay) {
        outbox_see_result(&own->kept, send);
        return;
    }
    if (has_breaker(own) && send->exception != RMQ_NO_CALLBACK) {
        breaker_record(&own->breaker, clock_wall_us(own->work->clock),
                       send->end_us - send->start_us - send->waited_us, (int)send->exception);
        follow_breaker(own);
    }
    if (send->exception) {
        see_failure(own, thread, send->request, (int)send->exception);
    } else {
        recorder_request_ended(record_of(own), send->request, REQUEST_OK, OBSTACLE_NONE,
                               send->end_us);
        recorder_release_request(record_of(own), send->request);
    }
}

/* It has left its list. */
static request_record *end_wait(planned_retry *retry) {
    request_record *request = retry->request;
    record_of(retry->owner)->waiting_retries--;
    task_stop(&retry->due);
    free(retry);
    return request;
}

static planned_retry *take_first(rmq_list *retries) {
    return RMQ_OWNER(rmq_list_take(retries), planned_retry, link);
}

static void run_scheduler(task *wake) {
    course *own = RMQ_OWNER(wake, course, scheduler.wake);
    while (own->overdue.first && !own->scheduler.is_in_call) {
        course_begin(&own->scheduler, end_wait(take_first(&own->overdue)));
    }
}

static void wake_scheduler(sender *scheduler) {
    const driver *work = scheduler->owner;
    if (work->is_running && work->course->overdue.first) {
        task_start_by(work->app->self, &scheduler->wake, work->clock->now_us, run_scheduler);
    }
}

static void make_retry(task *due) {
    planned_retry *retry = RMQ_OWNER(due, planned_retry, due);
    course *own = retry->owner;
    sender *sleeper = retry->sleeper;
    rmq_list_remove(&own->waiting, &retry->link);
    if (sleeper) {
        sleeper->awaits_retry = false;
        course_begin(sleeper, end_wait(retry));
    } else {
        rmq_list_append(&own->overdue, &retry->link);
        wake_scheduler(&own->scheduler);
    }
}

course *course_create(driver *work, random_stream jitter) {
    course *own = must_allocate(1, sizeof *own);
    *own = (course){work, jitter, .kept = {work}};
    return own;
}

void course_start(course *own) {
    driver *work = own->work;
    breaker_free(&own->breaker);
    breaker_init(&own->breaker, &work->workload->breaker, clock_wall_us(work->clock));
    follow_breaker(own);
    if (work->workload->mode == RMQ_ASYNC && work->workload->retry.max_attempts > 1) {
        sender_init(&own->scheduler, work, wake_scheduler);
    }
    if (work->workload->outbox.every_us > 0) {
        outbox_start(&own->kept);
    }
}

void course_halt(course *own, bool is_orderly) {
    rmq_list *retries[] = {&own->overdue, &own->waiting};
    for (size_t i = 0; i < RMQ_COUNT(retries); i++) {
        while (retries[i]->first) {
            course_turn_away(own, end_wait(take_first(retries[i])),
                             is_orderly ? OBSTACLE_EXCEPTION : OBSTACLE_NO_RESULT, now_us(own));
        }
    }
    task_stop(&own->breaker_timer);
    task_stop(&own->scheduler.wake);
    outbox_halt(&own->kept);
}

bool course_has_outboxed(const course *own) {
    return own->kept.requests.first != NULL;
}

void course_free(course *own) {
    if (own) {
        outbox_free(&own->kept);
        breaker_free(&own->breaker);
        free(own);
    }
}
