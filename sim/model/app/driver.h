/* The threads that run one workload in one producer instance. */
#ifndef SIM_MODEL_APP_DRIVER_H
#define SIM_MODEL_APP_DRIVER_H

#include "model/app/application.h"

typedef struct sender {
    caller thread;
    struct driver *owner;
    void (*on_free)(struct sender *own); /* it is done with its request */
    bool is_in_call;
    bool awaits_retry;
    int64_t called_us;
    task wake;
} sender;

/* Set the first six fields and zero the rest. */
typedef struct driver {
    const workload_spec *workload;
    random_stream arrival_gaps;
    random_stream queue_choices;
    application *app;
    sim_clock *clock; /* these two are the application's, kept next to the timer that needs them */
    client *own_client;

    struct course *course; /* NULL unless the workload is managed */
    sender *senders;
    timer prefetching;
    unsigned prefetch_step;
    bool is_running;
    int64_t halted_us; /* or when the workload ended, if that was earlier */
    int64_t started_count;

    /* For a rate */
    bool has_arrivals;
    VECTOR(sender *) idle;
    double next_arrival_us;
    task arrival;
    rmq_list backlog; /* of requests, where it has a limit */
} driver;

/* Gives it a thread of the client, which has just started. */
void sender_init(sender *own, driver *work, void (*on_free)(sender *own));

/* Calls the client. The send counts from `wanted_us`. */
void sender_call(sender *own, request_record *request, int64_t wanted_us);

static inline sender *sender_of(const send_record *send) {
    return RMQ_OWNER(send->caller, sender, thread);
}

/* Starts sending, once its client has started; again after a restart. */
void driver_start(driver *work);

/* No further send starts. */
void driver_halt(driver *work, bool is_orderly);

/* Reports the arrivals that never got a thread, and frees what the driver holds. */
void driver_finish(driver *work);

/* A thread that is inside a call; NULL when there is none. */
const caller *driver_busy_caller(const driver *work);

static inline bool driver_may_start(const driver *work, int64_t at_us) {
    return at_us < work->workload->to_us && work->started_count < work->workload->count;
}

#endif
