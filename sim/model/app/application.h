/* One instance of a producer: a Java process that runs its workloads, on any transport. */
#ifndef SIM_MODEL_APP_APPLICATION_H
#define SIM_MODEL_APP_APPLICATION_H

#include "model/app/driver.h"

typedef struct application {
    client_host host;
    const char *name_servers;
    driver *drivers; /* one for each workload */
    task life;
} application;

/* All is borrowed. */
typedef struct application_setup {
    recorder *record;
    size_t producer;
    int64_t instance;
    const char *name_servers; /* "host:port;..." */
    rmq_workspace *workspace;
    message_set *messages; /* one for each of the producer's workloads */
} application_setup;

void application_init(application *app, process *self, const application_setup *setup);

/* It starts at its own start time, or now if that has passed. */
void application_boot(application *app);

/* Calls shutdown(), and exits when that returns. */
void application_stop(application *app);
void application_kill(application *app);

/* Interrupts a thread that is sending, else the first. False when the process is down. */
bool application_interrupt(application *app);

/* Kills it, and makes its last reports to the recorder. */
void application_free(application *app);

#endif
