/* Hosts the producer core in a process: gives it sockets, timers and randomness. */
#ifndef SIM_MODEL_CLIENTS_CLIENT_HOST_H
#define SIM_MODEL_CLIENTS_CLIENT_HOST_H

#include "model/clients/client_view.h"
#include "model/engine/process.h"

/* Set the first six fields and zero the rest. */
typedef struct client_host {
    process *self;
    const producer_spec *spec;
    client_view view;
    random_stream chance;
    random_stream overshoots;
    rmq_workspace *workspace;
    rmq_runtime *runtime; /* NULL while the process is down */
    rmq_producer *producer;
    const connection *last_written; /* may be stale: only prefetched */
    uint32_t boots;
    task timers;
} client_host;

/* Creates the runtime and starts the producer. `name_servers` is "host:port;...". */
void client_host_start(client_host *host, const char *name_servers);

/* Kills the process, if it is up. */
void client_host_kill(client_host *host);

static inline int64_t client_host_wall_us(const client_host *host) {
    return clock_wall_us(host->self->clock);
}

/* Asks the cache for what a send will need, which other instances have pushed out. */
void client_host_prefetch(const client_host *host);

/* Must follow every call into the core, which may have moved its deadline. */
void client_host_watch_deadline(client_host *host);

#endif
