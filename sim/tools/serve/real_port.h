/* A real TCP port. It stays reserved while it refuses, and can also ignore whoever connects. */
#ifndef SIM_TOOLS_SERVE_REAL_PORT_H
#define SIM_TOOLS_SERVE_REAL_PORT_H

#include "model/engine/network.h"
#include "reactor.h"

typedef struct real_port {
    uint16_t port;
    int socket;
    port_state state;
    uv_poll_t arrivals;
    void (*on_accept)(void *context, int socket); /* it takes the socket over */
    void *context;
} real_port;

/* Binds, and refuses for now. Port 0 picks a free one. NULL on failure, with the cause in errno. */
real_port *real_port_open(rmq_reactor *reactor, const uint8_t ip[4], uint16_t port);

/* False, with errno set, when another process has taken the port meanwhile. */
bool real_port_set_state(real_port *outer, port_state state);

/* Frees it. Takes NULL too. */
void real_port_close(real_port *outer);

#endif
