/* How the checker's offsets reach the disk and the slaves. A new master goes on from those. */
#include "model/servers/replication/replica_parts.h"
#include "model/servers/transactions/transaction_parts.h"

static const int64_t FIRST_SAVE_US = 10 * US_PER_SECOND;
static const int64_t SYNC_TIMEOUT_US = 3 * US_PER_SECOND;

void offsets_save(transaction_service *own) {
    own->store->saved[own->rank] = own->consumed;
}

static void save(task *saving) {
    offsets_save(RMQ_OWNER(saving, transaction_service, saving));
}

void offsets_save_soon(transaction_service *own) {
    int64_t first_us = own->host->booted_us + FIRST_SAVE_US;
    int64_t now_us = service_now_us(own);
    task_start_by(own->host->service.self, &own->saving,
                  now_us < first_us
                      ? first_us
                      : next_tick_us(first_us, rules_of(own)->save_interval_us, now_us),
                  save);
}

/* Only replicas read it, so the reply is not RocketMQ's table of every consumer's offsets. */
void transactions_tell_offsets(broker *node, const requester *asker, const rmq_frame *request) {
    if (!node->transactions || !rmq_frame_get(request, RMQ_SPAN("checker")).data) {
        server_reply_not_supported(asker, request);
        return;
    }
    rmq_frame reply;
    rmq_frame_init(&reply, RMQ_REPLY_SUCCESS);
    reply.body = (rmq_span){(const char *)&node->transactions->consumed, sizeof(queue_offsets)};
    server_reply(asker, &reply);
}

/* Whether or not its own log reaches that far: SlaveSynchronize.syncConsumerOffset */
static void take_offsets(uplink *link, rmq_span bytes) {
    transaction_service *own = link->owner;
    rmq_buffer scratch = EMPTY_BUFFER;
    rmq_frame reply;
    if (rmq_frame_decode(bytes, &reply, &scratch) && reply.body.size == sizeof own->consumed) {
        memcpy(&own->consumed, reply.body.data, sizeof own->consumed);
        offsets_save(own);
    }
    rmq_buffer_free(&scratch);
}

/* From 5.0.0 it looks every 3 s whether 10 s have passed, or 60 s where nobody is elected. */
static int64_t sync_period_us(const broker_settings *settings) {
    if (!settings->release.syncs_offsets_slowly) {
        return 10 * US_PER_SECOND;
    }
    return (broker_elects_masters(settings) ? 12 : 63) * US_PER_SECOND;
}

static void ask_master(task *syncing) {
    transaction_service *own = RMQ_OWNER(syncing, transaction_service, syncing);
    service_after(own, syncing, sync_period_us(own->host->settings), ask_master);
    if (strcmp(own->master_address.text, own->store->master_address.text) != 0) {
        uplink_close(&own->to_master);
        own->master_address = own->store->master_address;
    }
    if (own->store->master_rank == own->rank || !own->master_address.text[0]) {
        return;
    }
    rmq_buffer *encoded = &own->host->service.scratch->encoded;
    rmq_frame request;
    rmq_frame_init(&request, REQUEST_CONSUMER_OFFSETS);
    rmq_frame_put(&request, RMQ_SPAN("checker"), RMQ_SPAN("true"));
    rmq_buffer_clear(encoded);
    rmq_frame_encode(&request, encoded);
    uplink_send(&own->to_master, rmq_buffer_span(encoded), SYNC_TIMEOUT_US);
}

void offsets_start_syncing(transaction_service *own) {
    int64_t period_us = sync_period_us(own->host->settings);
    bool has_just_booted = service_now_us(own) - own->host->booted_us < period_us;
    int64_t first_us = own->host->settings->release.syncs_offsets_slowly && has_just_booted
                           ? period_us
                           : 3 * US_PER_SECOND;
    own->to_master = (uplink){own->host->service.self, own->master_address.text, true,
                              .on_reply = take_offsets, .owner = own};
    service_after(own, &own->syncing, service_first_wait_us(own, first_us, period_us), ask_master);
}

void offsets_stop_syncing(transaction_service *own) {
    task_stop(&own->syncing);
    uplink_close(&own->to_master);
}
