/*
 * Joins each real connection to a virtual one, so that a real client meets the simulated network
 * and its faults. It passes on whole frames only, and bounds what any client can make it hold.
 */
#ifndef SIM_TOOLS_SERVE_GATEWAY_H
#define SIM_TOOLS_SERVE_GATEWAY_H

#include "model/deployment/deployment.h"
#include "tools/real_time/real_time.h"

/* docs/serve.md lists these. */
enum {
    MAX_CLIENT_CONNECTIONS = 1024,
    MAX_GATEWAY_BYTES = 64 << 20, /* of unfinished frames and unread replies, all together */
    MAX_INTAKE_BYTES = 64 << 20,  /* of requests that one server has not dealt with */
    MAX_UNSENT_BYTES = 32 << 20   /* of one server's replies that the network has no room for */
};

typedef enum drop_cause { DROP_BAD_FRAME, DROP_HOARDING, DROP_NO_ROOM, DROP_CAUSES } drop_cause;

/* Set the first three fields and zero the rest. */
typedef struct gateway {
    real_time *pace;
    endpoint *place; /* where the clients stand on the virtual network */
    size_t max_connections;
    rmq_list bridges;
    rmq_list closed;
    size_t held_bytes;
    size_t stalled_count;
    rmq_buffer decoded;
    int64_t accepted;
    int64_t dropped[DROP_CAUSES];
} gateway;

/* Takes over a socket that was accepted for that port of `server`. */
void gateway_accept(gateway *gate, int socket, machine *server, uint16_t port);

/* After each wait: closes the sockets that have ended, and reads on where there is room again. */
void gateway_tidy(gateway *gate);

/* Closes every connection. */
void gateway_free(gateway *gate);

#endif
