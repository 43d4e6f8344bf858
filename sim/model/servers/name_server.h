/* A NameServer. Its table is its own, and is lost when it dies. */
#ifndef SIM_MODEL_SERVERS_NAME_SERVER_H
#define SIM_MODEL_SERVERS_NAME_SERVER_H

#include "model/scenario/server_release.h"
#include "model/servers/route_table.h"

enum { NAME_SERVER_PORT = 9876 };

/* The fixed queue layout of an ordered topic, as "broker:count;...". */
typedef struct order_conf {
    const char *topic;
    const char *layout;
} order_conf;

typedef struct name_server {
    remoting_server service;
    const server_release *release;
    uint16_t port;
    const order_conf *ordered_topics; /* borrowed; optional */
    size_t ordered_topic_count;
    route_table routes;
    task scan;
} name_server;

/* It borrows its arguments, and is down until it is booted. */
void name_server_init(name_server *names, process *self, server_scratch *scratch,
                      const server_release *release);
void name_server_boot(name_server *names);
void name_server_kill(name_server *names);
void name_server_free(name_server *names);

#endif
