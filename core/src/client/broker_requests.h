/* ClientRemotingProcessor: the requests that a broker makes of a client. */
#ifndef RMQ_CLIENT_BROKER_REQUESTS_H
#define RMQ_CLIENT_BROKER_REQUESTS_H

#include "client/instance.h"
#include "wire/queries.h"

/* CHECK_TRANSACTION_STATE. It lasts until the member's `on_check` returns. */
typedef struct rmq_check {
    rmq_endpoint *origin;
    const rmq_frame *request;
    rmq_record message; /* with its body as the producer wrote it */
    const char *message_id;
} rmq_check;

/* For rmq_remoting.on_request. */
void rmq_serve_broker_request(rmq_channel *channel, const rmq_frame *request, rmq_span bytes);

#endif
