#include "client/round.h"

static void ask_next(rmq_round *round);

static void compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    rmq_round *round = RMQ_OWNER(call, rmq_round, call);
    round->compose(round, request, text);
    rmq_call_encode(call, request);
}

static void on_return(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    (void)error;
    (void)reply;
    ask_next(RMQ_OWNER(call, rmq_round, call));
}

static void ask(rmq_round *round, rmq_endpoint *endpoint) {
    static const rmq_call_handlers HANDLERS = {.compose = compose, .on_return = on_return};
    rmq_remoting *remoting = round->routes->remoting;
    rmq_call_sync(&round->call, &HANDLERS, remoting, round->thread, endpoint,
                  remoting->config->api_timeout_ms);
}

/* Without memory the broker is left out. */
static void reach(rmq_round *round, const rmq_broker_addresses *known) {
    rmq_endpoint **grown = rmq_grow(&round->thread->runtime->allocator, round->endpoints,
                                    &round->capacity, known->count, sizeof(rmq_endpoint *));
    round->endpoints = grown ? grown : round->endpoints;
    round->count = 0;
    round->next = 0;
    for (size_t i = 0; grown && i < known->count; i++) {
        if (!round->masters_only || known->all[i] == known->master) {
            grown[round->count++] = known->all[i];
        }
    }
}

static void ask_next(rmq_round *round) {
    while (round->next == round->count) {
        const rmq_broker *broker = rmq_java_table_next(&round->routes->names, &round->brokers);
        if (!broker) {
            round->done(round);
            return;
        }
        const rmq_broker_addresses *known = &round->routes->brokers[broker->key];
        bool holds_old_node = known->old_node && known->old_node_number > round->old_nodes_before;
        reach(round, holds_old_node ? known->old_node : known);
        if (round->brokers.chain_doublings == round->routes->names.doublings) {
            round->old_nodes_before = round->routes->old_node_count;
        }
    }
    ask(round, round->endpoints[round->next++]);
}

void rmq_round_start(rmq_round *round, rmq_endpoint *only) {
    if (only) {
        ask(round, only);
    } else {
        round->brokers = rmq_java_table_walk(&round->routes->names);
        round->old_nodes_before = round->routes->old_node_count;
        ask_next(round);
    }
}
