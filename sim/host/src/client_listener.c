/* The application's transaction listener, whose functions return their answer. */
#include "client_state.h"

static void answer(rmq_client *client, rmq_listener_call *call, rmq_transaction_state state) {
    client->callback_depth--;
    rmq_transaction_answer(call, rmq_client_now_us(client), state);
}

static void execute(void *context, rmq_listener_call *call, const rmq_half_message *message,
                    void *send) {
    (void)send;
    rmq_client *client = context;
    client->callback_depth++;
    answer(
        client, call,
        client->listener.execute(client->listener.context, message, client->transaction_argument));
}

static void check(void *context, rmq_listener_call *call, const rmq_half_message *message) {
    rmq_client *client = context;
    client->callback_depth++;
    answer(client, call, client->listener.check(client->listener.context, message));
}

void rmq_client_listen(rmq_client *client, const rmq_client_listener *listener) {
    client->listener = *listener;
    rmq_producer_set_transaction_listener(client->producer,
                                          &(rmq_transaction_listener){client, execute, check});
}
