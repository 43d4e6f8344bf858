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

/* Set the first four fields and zero the rest. */
typedef struct driver {
    application *app;
    const workload_spec *workload;
    random_stream arrival_gaps;
    random_stream queue_choices;
    bool is_running;
    sender *senders;
    int64_t started_count;
    /* For a rate */
    VECTOR(sender *) idle;
    task arrival;
    bool has_arrivals;
    double next_arrival_us;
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
