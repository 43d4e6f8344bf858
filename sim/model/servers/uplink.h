/* A broker's connection to one NameServer, or to its master. It connects when needed. */
#ifndef SIM_MODEL_SERVERS_UPLINK_H
#define SIM_MODEL_SERVERS_UPLINK_H

#include "model/servers/server.h"

/* Set the first three fields and zero the rest. */
typedef struct uplink {
    process *self;
    const char *address;    /* borrowed */
    bool closes_on_timeout; /* of a reply */
    connection *socket;
    bool is_connected;
    rmq_buffer unwritten;
    int64_t reply_timeout_us; /* of what is unwritten */
    task timeout;
    /* Optional: the request was answered, or has failed. */
    void (*on_done)(struct uplink *link);
    void (*on_reply)(struct uplink *link, rmq_span frame); /* optional */
    void *owner;
} uplink;

/* `timeout_us` is 0 where no reply is waited for. */
void uplink_send(uplink *link, rmq_span frame, int64_t timeout_us);
void uplink_close(uplink *link);

#endif
