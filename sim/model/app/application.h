/* One instance of a producer: a Java process that runs its workloads, on any transport. */
#ifndef SIM_MODEL_APP_APPLICATION_H
#define SIM_MODEL_APP_APPLICATION_H

#include "model/app/transaction_listener.h"

typedef struct application {
    process *self;
    recorder *record;
    instance_id who;
    const producer_spec *spec;
    client *own_client;
    struct driver *drivers; /* one for each workload */
    task life;
    transaction_listener transactions;
} application;

/* It borrows its arguments, and must not move. */
void application_init(application *app, process *self, recorder *record, client_commons *commons,
                      instance_id who);

/* It starts at its own start time, or now if that has passed. */
void application_boot(application *app);

/* Calls shutdown(), and exits when that returns. */
void application_stop(application *app);
void application_kill(application *app);

/* Interrupts a thread that is sending, else the first. False when the process is down. */
bool application_interrupt(application *app);

bool application_has_more_to_send(const application *app);

/* Kills it, and makes its last reports to the recorder. */
void application_free(application *app);

#endif
