/* MQClientInstance.unregisterProducer */
#include "client/instance.h"
#include "wire/codes.h"

static bool takes_heartbeat_lock(const rmq_farewell *farewell) {
    return farewell->instance->runtime->release->unregister_awaits_heartbeat;
}

static void compose(rmq_round *round, rmq_frame *request, rmq_buffer *text) {
    (void)text;
    const rmq_farewell *farewell = RMQ_OWNER(round, rmq_farewell, round);
    request->code = RMQ_REQUEST_UNREGISTER_CLIENT;
    rmq_frame_put(request, RMQ_SPAN("producerGroup"), farewell->member->group);
    rmq_frame_put(request, RMQ_SPAN("clientID"), rmq_span_of(farewell->instance->client_id));
}

static void on_round_done(rmq_round *round) {
    rmq_farewell *farewell = RMQ_OWNER(round, rmq_farewell, round);
    if (takes_heartbeat_lock(farewell)) {
        rmq_lock_release(&farewell->instance->heartbeat.lock);
    }
    farewell->done(farewell);
}

static void unregister(rmq_waiter *waiter, rmq_wake how) {
    rmq_farewell *farewell = RMQ_OWNER(waiter, rmq_farewell, waiter);
    if (how != RMQ_WOKEN) {
        farewell->done(farewell);
        return;
    }
    farewell->round.routes = &farewell->instance->routes;
    farewell->round.compose = compose;
    farewell->round.done = on_round_done;
    rmq_round_start(&farewell->round, NULL);
}

void rmq_instance_leave(rmq_farewell *farewell) {
    rmq_list_remove(&farewell->instance->routes.members, &farewell->member->link);
    if (takes_heartbeat_lock(farewell)) {
        rmq_lock_acquire(&farewell->instance->heartbeat.lock, &farewell->waiter,
                         farewell->round.thread, RMQ_LOCK_TIMEOUT_MS, unregister);
    } else {
        unregister(&farewell->waiter, RMQ_WOKEN);
    }
}
