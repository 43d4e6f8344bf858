/* The commit log's part in a send: refusing it, appending it, and waiting until it is safe. */
#include "model/servers/broker_parts.h"
#include "support/duration.h"
#include "wire/codes.h"
#include "wire/payload.h"

/* What CommitLog.calMsgLength adds to the body, topic and properties. */
enum { RECORD_OVERHEAD_BYTES = 91, IPV6_HOST_FLAGS = 16 | 32 };

bool store_is_page_cache_busy(const broker *node) {
    return node->blocked.first &&
           broker_now_us(node) - node->locked_us > node->settings->page_cache_busy_us;
}

/* DefaultMessageStore.checkStoreStatus */
verdict store_check_entry(const send_request *request) {
    const broker *node = request->at;
    if (node->id != RMQ_MASTER_ID || node->knows_disk_is_full) {
        return (verdict){RMQ_REPLY_SERVICE_NOT_AVAILABLE,
                         "service not available now: the disk is full, or this is a slave"};
    }
    if (store_is_page_cache_busy(node)) {
        return (verdict){node->settings->release.store_busy_code,
                         "[PC_SYNCHRONIZED]broker busy, start flow control for a while"};
    }
    return (verdict){0};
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
    return (verdict){0};
}

int64_t store_record_bytes(const send_request *request, rmq_span body, rmq_span properties) {
    return (int64_t)(RECORD_OVERHEAD_BYTES + body.size + request->topic->name_size +
                     properties.size);
}

static bool waits_for_store(const send_request *request) {
    rmq_span wait =
        rmq_properties_get(request->header.values[RMQ_SEND_PROPERTIES], RMQ_SPAN("WAIT"));
    return !wait.data || rmq_span_equals(wait, RMQ_SPAN("true"));
}

static void begin_waits(send_request *request) {
    const broker_settings *settings = request->at->settings;
    bool needs_slave = broker_waits_for_slave(settings);
    bool waits = (needs_slave || settings->flush == SYNC_FLUSH) && waits_for_store(request);
    request->awaits_flush = waits && settings->flush == SYNC_FLUSH;
    request->awaits_slave = waits && needs_slave;
    request->replicated_us = NEVER_US;
    if (request->awaits_slave && !settings->release.counts_replicas &&
        request->at->conditions.slaves_up == 0) {
        request->awaits_slave = false;
        request->code = RMQ_REPLY_SLAVE_NOT_AVAILABLE;
    }
}

/* A broker lays the batch's own properties over each member's, and then its cluster's name. */
static void log_message(const send_request *request, rmq_record record, rmq_batch_member message) {
    broker *node = request->at;
    rmq_span parts[] = {message.properties, request->header.values[RMQ_SEND_PROPERTIES]};
    rmq_buffer_clear(&node->service.scratch->text);
    for (size_t i = 0; i < RMQ_COUNT(parts); i++) {
        rmq_buffer_put(&node->service.scratch->text, parts[i]);
        if (parts[i].size > 0 && parts[i].data[parts[i].size - 1] != '\2') {
            rmq_buffer_put_char(&node->service.scratch->text, '\2');
        }
    }
    rmq_properties_put(&node->service.scratch->text, RMQ_SPAN("CLUSTER"),
                       rmq_span_of(node->settings->cluster));
    record.flag = message.flag;
    record.body = message.body;
    record.properties = (rmq_span){node->service.scratch->text.data,
                                   node->service.scratch->text.size < RMQ_MAX_PROPERTY_BYTES
                                       ? node->service.scratch->text.size
                                       : RMQ_MAX_PROPERTY_BYTES};
    message_log_append(node->log, request->topic, &record);
}

static void log_messages(const send_request *request) {
    const broker *node = request->at;
    const rmq_span *header = request->header.values;
    char host[8] = {[6] = (char)(node->port >> 8), [7] = (char)node->port};
    memcpy(host, node->service.self->ip, 4);
    rmq_record record = {.queue_id = request->queue_id,
                         .sys_flag =
                             (int32_t)(number_or(header[RMQ_SEND_SYS_FLAG], 0) & ~IPV6_HOST_FLAGS),
                         .queue_offset = request->queue_offset,
                         .log_offset = request->commit_log_offset,
                         .born_ms = number_or(header[RMQ_SEND_BORN_MS], 0),
                         .stored_ms = clock_wall_us(node->service.self->clock) / US_PER_MS,
                         .born_host = {host, sizeof host},
                         .store_host = {host, sizeof host},
                         .topic = {request->topic->name, request->topic->name_size}};
    rmq_batch_member message = {(int32_t)number_or(header[RMQ_SEND_FLAG], 0), request->body};
    if (!request->is_batch) {
        log_message(request, record, message);
    }
    for (rmq_cursor batch = {request->body};
         request->is_batch && rmq_batch_next(&batch, &message);) {
        log_message(request, record, message);
        record.queue_offset++;
        record.log_offset += store_record_bytes(request, message.body, message.properties);
    }
}

void store_append(send_request *request) {
    broker *node = request->at;
    stored_topic *topic = request->topic;
    VECTOR_EXTEND(&topic->next_offsets, (size_t)request->queue_id + 1);
    request->queue_offset = topic->next_offsets.items[request->queue_id];
    topic->next_offsets.items[request->queue_id] += request->message_count;
    request->commit_log_offset = node->store->commit_log_bytes;
    node->store->commit_log_bytes +=
        store_record_bytes(request, request->body, request->header.values[RMQ_SEND_PROPERTIES]) +
        (request->message_count - 1) * store_record_bytes(request, (rmq_span){0}, (rmq_span){0});
    request->stored_us = broker_now_us(node);
    begin_waits(request);
    if (node->log) {
        log_messages(request);
    }
    if (node->observer.on_stored) {
        node->observer.on_stored(node->observer.context, request);
    }
}

static int64_t draw_replication_time_us(broker *node) {
    const broker_settings *settings = node->settings;
    int64_t needed = settings->release.counts_replicas ? settings->in_sync_replicas - 1 : 1;
    int64_t at_us = broker_now_us(node);
    for (rmq_link *link = node->conditions.slave_lags.first; link; link = link->next) {
        const distribution *delay = RMQ_OWNER(link, slave_lag, link)->delay;
        if (!delay) {
            return NEVER_US;
        }
        at_us += distribution_draw_us(delay, &node->chance);
    }
    return node->conditions.slaves_up >= needed ? at_us : NEVER_US;
}

static int64_t await_flush(send_request *request) {
    const broker *node = request->at;
    int64_t deadline_us = request->stored_us + node->settings->flush_timeout_us;
    bool is_stalled = node->conditions.flush_stalls > 0;
    request->awaits_flush = is_stalled && broker_now_us(node) < deadline_us;
    if (is_stalled && !request->awaits_flush && request->code == RMQ_REPLY_SUCCESS) {
        request->code = RMQ_REPLY_FLUSH_DISK_TIMEOUT;
    }
    return request->awaits_flush ? deadline_us : NEVER_US;
}

/* The replica's status overrides the flush's: CommitLog.asyncPutMessage */
static int64_t await_slave(send_request *request) {
    broker *node = request->at;
    const broker_settings *settings = node->settings;
    int64_t deadline_us =
        request->stored_us + (settings->release.has_slave_timeout ? settings->slave_timeout_us
                                                                  : settings->flush_timeout_us);
    if (request->replicated_us == NEVER_US) {
        request->replicated_us = draw_replication_time_us(node);
    }
    int64_t end_us = earlier_us(request->replicated_us, deadline_us);
    request->awaits_slave = broker_now_us(node) < end_us;
    if (!request->awaits_slave && request->replicated_us > deadline_us) {
        request->code = RMQ_REPLY_FLUSH_SLAVE_TIMEOUT;
    }
    return request->awaits_slave ? end_us : NEVER_US;
}

int64_t store_await(send_request *request) {
    int64_t flush_us = request->awaits_flush ? await_flush(request) : NEVER_US;
    return earlier_us(flush_us, request->awaits_slave ? await_slave(request) : NEVER_US);
}
