/* A scenario's cluster, offered to real clients in real time. */
#ifndef SIM_TOOLS_SERVE_SERVE_H
#define SIM_TOOLS_SERVE_SERVE_H

#include "model/world.h"
#include "tools/serve/gateway.h"
#include "tools/serve/real_port.h"

enum { MAX_STORE_BYTES = 64 << 20 }; /* of all brokers together */

typedef struct serve_options {
    uint8_t bind_ip[4];
    uint8_t advertised_ip[4];
    uint16_t port;       /* of the first NameServer; 0 for a free one */
    uint16_t ports_from; /* for all the others; 0 for free ones */
    bool waits_for_client;
} serve_options;

/* A real port, and the simulated one behind it. */
typedef struct served_port {
    struct served_cluster *cluster;
    real_port *outer;
    machine *server;
    uint16_t inner_port;
    bool is_vip;
} served_port;

typedef struct served_cluster {
    const scenario *plan;
    serve_options options;
    problem *trouble;
    real_time pace;
    world run;
    machine clients; /* stands for all the scenario's producers */
    gateway gate;
    VECTOR(served_port *) ports;
    int next_port;
    uint64_t port_changes; /* the network's count, when the real ports last followed it */
    bool faults_changed;
    run_listener listener;
    message_log *logs; /* by broker */
    uint64_t *recent_keys;
} served_cluster;

/*
 * The scenario in `source`, where `producers` is optional. NULL on failure, and for a fault that
 * sockets cannot show.
 */
scenario *serve_plan(cJSON *source, const char *file, problem *trouble);

/* Returns with every port ready; NULL on failure. All is borrowed, and `listeners` optional. */
served_cluster *serve_open(const scenario *plan, const serve_options *options,
                           run_listener *listeners, problem *trouble);

/* Serves for a moment. False once the scenario has ended, a signal has come, or on a problem. */
bool serve_turn(served_cluster *cluster);

/* Frees the cluster. The caller cJSON_Delete()s its report, which is NULL after a problem. */
cJSON *serve_close(served_cluster *cluster);

/* For the files of this module. */
bool serve_place(served_cluster *cluster, machine *server);
bool serve_update_ports(served_cluster *cluster);
void serve_note_accepted(void *port, int socket);

#endif
