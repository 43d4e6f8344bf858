/* The life cycle of a broker's transactions, and what it hears of producers. */
#include "model/servers/transactions/transaction_parts.h"

static const int64_t HOUSEKEEPING_US = 10 * US_PER_SECOND;

static void forget_session(remoting_server *service, session *closed) {
    producers_forget(&RMQ_OWNER(service, broker, service)->transactions->producers, closed,
                     (rmq_span){0});
}

void transactions_attach(broker *node, half_store *store, int rank, random_stream chance) {
    node->transactions = must_allocate(1, sizeof *node->transactions);
    *node->transactions = (transaction_service){node, store, rank, chance};
    node->service.on_session_closed = forget_session;
    node->ends.service_times.stream = (random_stream){random_bits(&node->transactions->chance)};
}

void service_note(const transaction_service *own, half_step step, half_message *message) {
    own->store->observe(own->store->context,
                        &(half_note){step, own->rank, &message->facts, message->unique_key});
}

int64_t service_first_wait_us(transaction_service *own, int64_t wait_us, int64_t period_us) {
    return service_now_us(own) < 0 ? 1 + random_below(&own->chance, period_us) : wait_us;
}

static void keep_house(task *housekeeping) {
    transaction_service *own = RMQ_OWNER(housekeeping, transaction_service, housekeeping);
    service_after(own, housekeeping, HOUSEKEEPING_US, keep_house);
    producers_expire(&own->producers, service_now_us(own));
}

void transactions_start(broker *node) {
    transaction_service *own = node->transactions;
    own->is_running = true;
    own->role_id = NO_BROKER_ID;
    own->consumed = own->store->saved[own->rank];
    service_after(own, &own->housekeeping, HOUSEKEEPING_US, keep_house);
    ops_start(own);
}

void transactions_follow_role(broker *node) {
    transaction_service *own = node->transactions;
    if (!own->is_running || own->role_id == node->id) {
        return;
    }
    own->role_id = node->id;
    checker_stop(own);
    offsets_stop_syncing(own);
    if (node->id == RMQ_MASTER_ID) {
        own->ends = half_store_ends(own->store, own->rank);
        own->store->master_rank = own->rank;
        own->store->master_address = process_address(node->service.self, node->port);
        checker_start(own);
    } else if (node->id != NO_BROKER_ID) {
        offsets_start_syncing(own);
    }
}

void transactions_stop(broker *node, bool is_orderly) {
    transaction_service *own = node->transactions;
    if (!own->is_running) {
        return;
    }
    own->is_running = false;
    ops_stop(own, is_orderly);
    checker_stop(own);
    offsets_stop_syncing(own);
    task_stop(&own->housekeeping);
    task_stop(&own->saving);
    if (is_orderly) {
        offsets_save(own);
    }
}

void transactions_free(broker *node) {
    free(node->transactions->ops.pending.items);
    free(node->transactions);
}

void transactions_take_heartbeat(broker *node, const requester *asker, const rmq_frame *request) {
    if (node->transactions) {
        producers_see_heartbeat(&node->transactions->producers, asker->from, request->body,
                                broker_now_us(node));
    }
    server_reply_code(asker, RMQ_REPLY_SUCCESS, NULL);
}

void transactions_take_farewell(broker *node, const requester *asker, const rmq_frame *request) {
    rmq_span group = rmq_frame_get(request, RMQ_SPAN("producerGroup"));
    if (node->transactions && group.data) {
        producers_forget(&node->transactions->producers, asker->from, group);
    }
    server_reply_code(asker, RMQ_REPLY_SUCCESS, NULL);
}
