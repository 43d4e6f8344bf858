/* The client that is the producer core: what its files share. */
#ifndef SIM_MODEL_CLIENTS_JAVA_CLIENT_H
#define SIM_MODEL_CLIENTS_JAVA_CLIENT_H

#include "model/clients/client.h"
#include "model/clients/client_view.h"
#include "model/clients/message_pool.h"

struct client_commons {
    recorder *record;
    const char *name_servers;
    uint64_t seed;
    rmq_workspace *workspace;
    broker_index_map brokers;
    message_pool *messages; /* by workload number */
};

struct client {
    client_commons *commons;
    process *self;
    rmq_runtime *runtime; /* NULL while it is down */
    rmq_producer *producer;
    client_view view;
    task timers;
    random_stream chance;
    random_stream overshoots;
    uint32_t boots;
    client_listener *listening;
};

static inline int64_t client_wall_us(const client *own) {
    return clock_wall_us(own->self->clock);
}

/* Must follow every call into the core, which may have moved its deadline. */
void client_watch_deadline(client *own);

/* Before the producer starts. */
void client_listen_for_transactions(client *own);

#endif
