/* One sync request to each of several brokers in turn, whatever they answer. */
#ifndef RMQ_CLIENT_ROUND_H
#define RMQ_CLIENT_ROUND_H

#include "remoting/call.h"

typedef struct rmq_round {
    rmq_remoting *remoting;
    rmq_thread *thread;
    void (*compose)(struct rmq_round *round, rmq_frame *request, rmq_buffer *text);
    void (*done)(struct rmq_round *round);
    rmq_endpoint **endpoints; /* the round frees them; its owner does if the runtime ends first */
    size_t count;
    /* Its own state. */
    size_t next;
    rmq_call call;
} rmq_round;

/* The caller fills in the first six fields, in a struct that was zeroed once. */
void rmq_round_start(rmq_round *round);

#endif
