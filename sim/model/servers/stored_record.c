/* A message as the commit log holds it, for those who may read it back. */
#include "model/servers/broker_parts.h"
#include "support/duration.h"
#include "wire/payload.h"

enum { IPV6_HOST_FLAGS = 16 | 32, TRANSACTION_FLAGS = RMQ_SYS_TRANSACTION_ROLLBACK };

rmq_record store_record_of(const broker *node, const stored_topic *topic,
                           const rmq_send_header *header, char *host) {
    const rmq_span *values = header->values;
    memcpy(host, node->service.self->ip, 4);
    rmq_store_big_endian(host + 4, node->port);
    return (rmq_record){.flag = (int32_t)number_or(values[RMQ_SEND_FLAG], 0),
                        .sys_flag = (int32_t)(number_or(values[RMQ_SEND_SYS_FLAG], 0) &
                                              ~(IPV6_HOST_FLAGS | TRANSACTION_FLAGS)),
                        .born_ms = number_or(values[RMQ_SEND_BORN_MS], 0),
                        .stored_ms = clock_wall_us(node->service.self->clock) / US_PER_MS,
                        .born_host = {host, STORE_HOST_BYTES},
                        .store_host = {host, STORE_HOST_BYTES},
                        .topic = {topic->name, topic->name_size}};
}

void store_put_properties(rmq_buffer *out, rmq_span properties) {
    rmq_buffer_put(out, properties);
    if (properties.size > 0 && properties.data[properties.size - 1] != '\2') {
        rmq_buffer_put_char(out, '\2');
    }
}

rmq_span store_fit_properties(const rmq_buffer *properties) {
    return (rmq_span){properties->data, properties->size < RMQ_MAX_PROPERTY_BYTES
                                            ? properties->size
                                            : RMQ_MAX_PROPERTY_BYTES};
}

/* A broker lays the batch's own properties over each member's, and then its cluster's name. */
static void log_message(const send_request *request, rmq_record record, rmq_batch_member message) {
    const broker *node = request->at;
    rmq_buffer *properties = &node->service.scratch->text;
    rmq_buffer_clear(properties);
    store_put_properties(properties, message.properties);
    store_put_properties(properties, request->header.values[RMQ_SEND_PROPERTIES]);
    rmq_properties_put(properties, RMQ_SPAN("CLUSTER"), rmq_span_of(node->settings->cluster));
    record.flag = message.flag;
    record.body = message.body;
    record.properties = store_fit_properties(properties);
    message_log_append(node->log, request->topic, &record);
}

void store_log_messages(const send_request *request) {
    char host[STORE_HOST_BYTES];
    rmq_record record = store_record_of(request->at, request->topic, &request->header, host);
    record.queue_id = request->queue_id;
    record.queue_offset = request->queue_offset;
    record.log_offset = request->commit_log_offset;
    record.sys_flag |= request->is_end ? RMQ_SYS_TRANSACTION_COMMIT : 0;
    rmq_batch_member message = {record.flag, request->body};
    if (!request->is_batch) {
        log_message(request, record, message);
    }
    for (rmq_cursor batch = {request->body};
         request->is_batch && rmq_batch_next(&batch, &message);) {
        log_message(request, record, message);
        record.queue_offset++;
        record.log_offset += store_record_bytes(request->topic, message.body, message.properties);
    }
}
