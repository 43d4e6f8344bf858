/* getAndCreateChannel: gets a thread its channel to a broker, or to one of the NameServers. */
#ifndef RMQ_REMOTING_DIAL_H
#define RMQ_REMOTING_DIAL_H

#include "remoting/channel.h"

typedef struct rmq_dial rmq_dial;

/*
 * The receiver takes over the reference to `channel`, which may have failed to connect, or still be
 * connecting if the dial does not block. NULL comes with an error.
 */
typedef void rmq_dial_done(rmq_dial *dial, rmq_channel *channel, rmq_error error);

struct rmq_dial {
    rmq_remoting *remoting;
    rmq_thread *thread;
    bool blocks;
    rmq_dial_done *done;
    /* Its own state. */
    rmq_channel *channel;
    bool holds_lock;
    size_t name_servers_tried;
    rmq_waiter waiter;
};

/* The caller fills in the first four fields. A NULL endpoint means a NameServer. */
void rmq_dial_start(rmq_dial *dial, rmq_endpoint *endpoint);

#endif
