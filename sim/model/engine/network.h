/*
 * The virtual network: what an application can see of Linux's TCP. Bytes arrive in order, lost
 * packets are sent again with back-off, and data written before a close is still delivered.
 */
#ifndef SIM_MODEL_ENGINE_NETWORK_H
#define SIM_MODEL_ENGINE_NETWORK_H

#include "base/name_table.h"
#include "model/engine/distribution.h"
#include "model/engine/process.h"
#include "support/alloc.h"

typedef struct network_settings {
    distribution rtt;
    int64_t min_rto_us;
    int64_t socket_buffer_bytes; /* both kernels' buffers together */
    distribution zone_rtt;
    int64_t syn_linear_timeouts;
} network_settings;

typedef struct open_port {
    struct endpoint *owner; /* NULL until something has listened there */
    listener *acceptor;
} open_port;

/* Set the first five fields and zero the rest. */
typedef struct network {
    sim_clock *clock;
    const network_settings *settings;
    uint64_t seed;
    void (*on_discard)(void *context, rmq_span bytes); /* optional: a write that nobody will read */
    void *context;
    rmq_name_table addresses;
    VECTOR(open_port) ports; /* by the key of their address */
    rmq_list connections;
    rmq_stack spare_segments;
    uint32_t endpoint_count;
    uint64_t port_changes; /* counts the ports opened and closed */
} network;

/* A process on the network, with its kernel's side of its sockets. */
typedef struct endpoint {
    process self;
    rmq_list impairments;
    rmq_list inbox;       /* arrived, and not yet read */
    size_t inbound_bytes; /* about the memory of all that is on its way to it, or unread */
    random_stream jitter;
    network *net;
    size_t zone;              /* 0: none */
    int64_t own_buffer_bytes; /* set by the process; 0: its half of `socket_buffer_bytes` */
    size_t spot;              /* what an impairment's `peers` is indexed by */
    int64_t read_us;          /* to read one write of a backlog */
    rmq_list sockets;
    task reading;
    int64_t last_connect_us;
    int64_t connects_in_a_row;
} endpoint;

typedef enum impairment_effect { DROPS_PACKETS, DELAYS_REPLIES, REFUSES } impairment_effect;

enum { DIRECTION_IN = 1, DIRECTION_OUT = 2, DIRECTION_BOTH = DIRECTION_IN | DIRECTION_OUT };

/* Which of an endpoint's connections are meant. */
typedef struct traffic_filter {
    const bool *peers; /* borrowed; NULL for all */
    uint16_t port;     /* the server's; 0 for all */
    bool is_incoming_only;
} traffic_filter;

/* It is in force while it is in an endpoint's `impairments`. */
typedef struct impairment {
    rmq_link link;
    impairment_effect effect;
    traffic_filter filter;
    int directions;
    double probability;
    const distribution *delay;
    random_stream *chance;
    int64_t *hits; /* counts the packets that it touched */
} impairment;

/* Gives a zeroed endpoint an address of its own. `name` and `index` pick its random stream. */
void network_attach(network *net, endpoint *joining, const char *name, uint64_t index);

/* Resets both ends of the matching connections, and returns how many there were. */
int64_t network_reset_connections(endpoint *target, const traffic_filter *filter);

/* As a kernel that has lost power does: closing the sockets afterwards tells nobody. */
void network_forget_sockets(endpoint *target);

typedef enum port_state { PORT_ACCEPTS, PORT_REFUSES, PORT_IS_SILENT } port_state;

/* What a connect would meet now, leaving chance aside. */
port_state network_port_state(endpoint *client, endpoint *server, uint16_t port);

/* Every process has stopped by now; its endpoint is still allocated. */
void network_free(network *net);

#endif
