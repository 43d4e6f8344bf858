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

static void ask_next(rmq_round *round) {
    static const rmq_call_handlers HANDLERS = {.compose = compose, .on_return = on_return};
    if (round->next < round->count) {
        rmq_call_sync(&round->call, &HANDLERS, round->remoting, round->thread,
                      round->endpoints[round->next++], round->remoting->config->api_timeout_ms);
        return;
    }
    rmq_free(&round->remoting->runtime->allocator, round->endpoints);
    round->endpoints = NULL;
    round->done(round);
}

void rmq_round_start(rmq_round *round) {
    round->next = 0;
    ask_next(round);
}
