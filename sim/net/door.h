/* A real TCP port. It stays reserved while it refuses, and can also ignore whoever connects. */
#ifndef SIM_NET_DOOR_H
#define SIM_NET_DOOR_H

#include "engine/network.h"
#include "reactor.h"

typedef struct door {
    uint16_t port;
    int socket;
    port_state state;
    uv_poll_t arrivals;
    void (*on_accept)(void *context, int socket); /* it takes the socket over */
    void *context;
} door;

/* Binds, and refuses for now. Port 0 picks a free one. NULL on failure, with the cause in errno. */
door *door_open(rmq_reactor *reactor, const uint8_t ip[4], uint16_t port);

/* False, with errno set, when another process has taken the port meanwhile. */
bool door_set_state(door *entrance, port_state state);

/* Frees it. Takes NULL too. */
void door_close(door *entrance);

#endif
