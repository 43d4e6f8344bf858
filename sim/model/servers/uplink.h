/* A broker's connection to one NameServer. It connects when needed, and closes on a timeout. */
#ifndef SIM_MODEL_SERVERS_UPLINK_H
#define SIM_MODEL_SERVERS_UPLINK_H

#include "model/servers/server.h"

/* Set the first two fields and zero the rest. */
typedef struct uplink {
    process *self;
    const char *address; /* borrowed */
    connection *socket;
    bool is_connected;
    rmq_buffer unwritten;
    int64_t reply_timeout_us; /* of what is unwritten */
    task timeout;
    /* Optional: the request was answered, or has failed. */
    void (*on_done)(struct uplink *link);
    void *owner;
} uplink;

/* `timeout_us` is 0 for a oneway request. */
void uplink_send(uplink *link, rmq_span frame, int64_t timeout_us);
void uplink_close(uplink *link);

#endif
