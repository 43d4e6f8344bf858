/* The threads that run one workload in one producer instance. */
#ifndef SIM_MODEL_APP_DRIVER_H
#define SIM_MODEL_APP_DRIVER_H

#include "model/app/application.h"

typedef struct sender {
    caller thread;
    struct driver *owner;
    bool is_in_call;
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

    sender *senders;
    timer prefetching;
    unsigned prefetch_step;
    bool is_running;
    int64_t started_count;

    /* For a rate */
    bool has_arrivals;
    VECTOR(sender *) idle;
    double next_arrival_us;
    task arrival;
} driver;

/* Starts sending, once its client has started; again after a restart. */
void driver_start(driver *work);

/* No further send starts. */
void driver_halt(driver *work);

/* Reports the arrivals that never got a thread, and frees what the driver holds. */
void driver_finish(driver *work);

/* A thread that is inside a call; NULL when there is none. */
const caller *driver_busy_caller(const driver *work);

static inline bool driver_may_start(const driver *work, int64_t at_us) {
    return at_us < work->workload->to_us && work->started_count < work->workload->count;
}

#endif
