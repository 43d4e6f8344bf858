/*
 * Streams of bytes between processes. Servers and producers know only this interface, which the
 * virtual network and real sockets both provide. No function here calls a handler before it
 * returns.
 */
#ifndef SIM_MODEL_ENGINE_TRANSPORT_H
#define SIM_MODEL_ENGINE_TRANSPORT_H

#include "base/span.h"

struct process;
typedef struct connection connection;

typedef struct connection_handlers {
    void (*connected)(connection *link); /* of an outgoing connection */
    void (*received)(connection *link, rmq_span bytes);
    void (*drained)(connection *link); /* optional: what write() held back has gone out */
    void (*closed)(connection *link, bool is_error); /* the owner answers with close() */
} connection_handlers;

/* The transport allocates it, and frees it some time after close(). */
struct connection {
    const connection_handlers *handlers;
    void *owner;
    void *detail; /* the owner's */
};

/* Its owner keeps it alive while it listens. */
typedef struct listener {
    uint16_t port;
    void (*accept)(struct listener *acceptor,
                   connection *link); /* sets the handlers and the owner */
    void *owner;
    /* Only for a port that servers alone use: its address, whatever the process's own may be. */
    const char *private_address;
} listener;

typedef struct transport {
    void (*listen)(struct process *self, listener *acceptor);
    void (*unlisten)(struct process *self, listener *acceptor);
    /* `address` is "host:port". The caller sets the handlers and the owner. */
    connection *(*connect)(struct process *self, const char *address);
    /* Takes a copy. False: it waits for room, and `drained` will follow. */
    bool (*write)(connection *link, rmq_span bytes);
    /* No handler is called afterwards. */
    void (*close)(connection *link);
    /* Optional: a hint that a write follows soon. */
    void (*prefetch)(const connection *outgoing);
} transport;

#endif
