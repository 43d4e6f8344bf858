/* The commit log's part in a send: refusing it, appending it, and waiting until it is safe. */
#include "model/servers/transactions/transactions.h"
#include "support/duration.h"
#include "wire/codes.h"
#include "wire/payload.h"

/* What CommitLog.calMsgLength adds to the body, topic and properties. */
enum { RECORD_OVERHEAD_BYTES = 91 };

bool store_is_page_cache_busy(const broker *node) {
    return node->blocked.first &&
           broker_now_us(node) - node->locked_us > node->settings->page_cache_busy_us;
}

static const verdict UNAVAILABLE = {
    RMQ_REPLY_SERVICE_NOT_AVAILABLE,
    "service not available now: the disk is full, or this is a slave"};

verdict store_busy(const broker *node) {
    return (verdict){node->settings->release.store_busy_code,
                     "[PC_SYNCHRONIZED]broker busy, start flow control for a while"};
}

verdict store_check_role(const broker *node) {
    if (node->id != RMQ_MASTER_ID) {
        return UNAVAILABLE;
    }
    return !node->copy || replica_may_write(node) ? (verdict){0} : store_busy(node);
}

/* DefaultMessageStore.checkStoreStatus */
verdict store_check_entry(const broker *node) {
    verdict why = node->knows_disk_is_full ? UNAVAILABLE : store_check_role(node);
    return why.code || !store_is_page_cache_busy(node) ? why : store_busy(node);
}

verdict store_check_message(send_request *request) {
    rmq_cursor batch = {request->body};
    rmq_batch_member member;
    request->message_count = !request->is_batch;
    while (request->is_batch && rmq_batch_next(&batch, &member)) {
        request->message_count++;
    }
    if (batch.overran || request->message_count == 0 ||
        (int64_t)request->body.size > request->at->settings->max_message_bytes ||
        request->header.values[RMQ_SEND_PROPERTIES].size > RMQ_MAX_PROPERTY_BYTES) {
        return (verdict){RMQ_REPLY_MESSAGE_ILLEGAL,
                         "the message is illegal: its body or properties are too long"};
    }
    request->is_half = request->at->transactions && half_is_sent_by(request);
    return request->is_half ? half_check_room(request->at) : (verdict){0};
}

int64_t store_record_bytes(const stored_topic *topic, rmq_span body, rmq_span properties) {
    return (int64_t)(RECORD_OVERHEAD_BYTES + body.size + topic->name_size + properties.size);
}

bool store_is_awaited(const send_request *request) {
    rmq_span wait =
        rmq_properties_get(request->header.values[RMQ_SEND_PROPERTIES], RMQ_SPAN("WAIT"));
    return !wait.data || rmq_span_equals(wait, RMQ_SPAN("true"));
}

static void enqueue(send_request *request) {
    broker *node = request->at;
    stored_topic *topic = request->topic;
    VECTOR_EXTEND(&topic->next_offsets, (size_t)request->queue_id + 1);
    request->queue_offset = topic->next_offsets.items[request->queue_id];
    topic->next_offsets.items[request->queue_id] += request->message_count;
    if (node->log) {
        store_log_messages(request);
    }
    if (node->observer.on_stored) {
        node->observer.on_stored(node->observer.context, request);
    }
    if (request->half) {
        request->half->facts.commits++;
    }
}

void store_append(send_request *request) {
    broker *node = request->at;
    const stored_topic *topic = request->topic;
    request->commit_log_offset = node->store->commit_log_bytes;
    int64_t bytes =
        store_record_bytes(topic, request->body, request->header.values[RMQ_SEND_PROPERTIES]) +
        (request->message_count - 1) * store_record_bytes(topic, (rmq_span){0}, (rmq_span){0});
    node->store->commit_log_bytes += bytes;
    request->stored_us = broker_now_us(node);
    request->awaits_flush = node->settings->flush == SYNC_FLUSH &&
                            !node->settings->replication.has_dledger && store_is_awaited(request);
    request->awaits_slave = false;
    if (node->copy) {
        replica_store(request, bytes);
    }
    (request->is_half ? half_enqueue : enqueue)(request);
}

static int64_t await_flush(send_request *request) {
    const broker *node = request->at;
    int64_t deadline_us = node->settings->release.has_flush_timeout
                              ? request->stored_us + node->settings->flush_timeout_us
                              : NEVER_US;
    bool is_held =
        node->conditions.flush_stalls > 0 || (node->copy && !replica_has_committed(request));
    request->awaits_flush = is_held && broker_now_us(node) < deadline_us;
    if (is_held && !request->awaits_flush && request->code == RMQ_REPLY_SUCCESS) {
        request->code = RMQ_REPLY_FLUSH_DISK_TIMEOUT;
    }
    return request->awaits_flush ? deadline_us : NEVER_US;
}

bool store_is_done(send_request *request, int64_t *recheck_us) {
    *recheck_us = request->awaits_flush ? await_flush(request) : NEVER_US;
    return !request->awaits_flush && !request->awaits_slave;
}
