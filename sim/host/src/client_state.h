/* What the client's files share: its state, its loop, and its pool of the core's threads. */
#ifndef RMQ_HOST_CLIENT_STATE_H
#define RMQ_HOST_CLIENT_STATE_H

#include "base/buffer.h"
#include "base/error.h"
#include "reactor.h"
#include "rmq/client.h"

#define RMQ_BLOCKS_IN_CALLBACK "a blocking call cannot be made from a callback"

/* One of the core's threads. The client makes as many as there are calls at one time. */
typedef struct caller {
    struct caller *next_idle;
    struct caller *next;
    rmq_thread *thread;
} caller;

struct rmq_client {
    rmq_reactor reactor;
    rmq_runtime *runtime;
    rmq_producer *producer;
    rmq_client_listener listener;
    void *transaction_argument; /* of the blocking call under way */
    caller *callers;
    caller *idle_callers;
    size_t sends_in_flight;
    int callback_depth;
    int64_t turned_us;
    bool is_waiting; /* for the blocking call under way */
    rmq_result result;
    rmq_buffer result_text;
    rmq_answer *answer;
    rmq_answer refused_answer;
};

static inline int64_t rmq_client_now_us(const rmq_client *client) {
    return rmq_reactor_now_us(&client->reactor);
}

/* Handles what happened while the application was away. Each call begins with it. */
void rmq_client_catch_up(rmq_client *client);

/* Each call ends with this. A callback's own sends go with the next turn of the loop. */
void rmq_client_write_out(rmq_client *client);

/* Runs the loop until a callback clears `is_waiting`. */
void rmq_client_block(rmq_client *client);

/* NULL when memory runs out. */
caller *rmq_client_take_caller(rmq_client *client);
void rmq_client_give_back(rmq_client *client, caller *idle); /* takes NULL too */

/* Copies `listener`, and gives it to the producer. */
void rmq_client_listen(rmq_client *client, const rmq_client_listener *listener);

rmq_error rmq_client_error_for(rmq_status status);

#endif
