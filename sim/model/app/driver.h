/* The threads that run one workload in one producer instance. */
#ifndef SIM_MODEL_APP_DRIVER_H
#define SIM_MODEL_APP_DRIVER_H

#include "model/app/message_set.h"
#include "model/clients/client_host.h"

typedef struct sender {
    struct driver *owner;
    rmq_thread *thread;
    task wake;
    bool is_in_call;
    int64_t called_us;
} sender;

/* Set the first four fields and zero the rest. */
typedef struct driver {
    client_host *host;
    message_set *messages;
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
    /* For a batch */
    VECTOR(rmq_message *) batch;
} driver;

/* Starts sending, once its host has started; again after a restart. */
void driver_start(driver *work);

/* No further send starts. */
void driver_halt(driver *work);

/* Reports the arrivals that never got a thread, and frees what the driver holds. */
void driver_finish(driver *work);

/* A thread that is inside a call; NULL when there is none. */
rmq_thread *driver_busy_thread(const driver *work);

/* send_call.c: makes one call on a free thread. `on_return` gets the send's record. */
void send_call(sender *caller, int64_t arrival_us, void (*on_return)(void *send));

#endif
