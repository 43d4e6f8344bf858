/*
 * One TCP connection. Writes are gathered until the reactor next waits, so many frames cost one
 * system call. Handlers run only from rmq_reactor_turn(), and never after the close.
 */
#ifndef RMQ_HOST_TCP_H
#define RMQ_HOST_TCP_H

#include "base/span.h"
#include "reactor.h"

typedef struct rmq_tcp rmq_tcp;

typedef struct rmq_tcp_handlers {
    void (*on_connected)(void *context);
    void (*on_received)(void *context, rmq_span bytes);
    void (*on_drained)(void *context);
    /* `status` is UV_EOF or the failure. The owner still has to close the connection. */
    void (*on_ended)(void *context, int status);
} rmq_tcp_handlers;

typedef struct rmq_tcp_address {
    char host[256];
    int port;
} rmq_tcp_address;

/* Reads "host:port", where an IPv6 host may stand in brackets. */
bool rmq_tcp_address_parse(rmq_span text, rmq_tcp_address *address);

/* NULL when it cannot even try. `handlers` is borrowed. */
rmq_tcp *rmq_tcp_connect(rmq_reactor *reactor, const char *address,
                         const rmq_tcp_handlers *handlers, void *context);

/* Takes over a connected socket, unless it returns NULL. It is not reading yet. */
rmq_tcp *rmq_tcp_adopt(rmq_reactor *reactor, int socket, const rmq_tcp_handlers *handlers,
                       void *context);

/* Copies the bytes. False when the kernel has no room for them yet; on_drained will follow. */
bool rmq_tcp_write(rmq_tcp *tcp, rmq_span bytes);

/* Bytes written that the kernel has not taken. */
size_t rmq_tcp_backlog(const rmq_tcp *tcp);

/* While it is not reading, the kernel's buffers fill and then hold the peer back. */
void rmq_tcp_set_reading(rmq_tcp *tcp, bool is_reading);

/* Both free the connection. A close first hands the kernel what it has room for. */
void rmq_tcp_close(rmq_tcp *tcp);
void rmq_tcp_reset(rmq_tcp *tcp);

void rmq_tcp_flush_all(rmq_reactor *reactor);

#endif
