/* CHECK_TRANSACTION_STATE, the one request that a broker makes of a producer. */
#include "model/servers/transactions/transaction_parts.h"
#include "wire/payload.h"

static void put_properties(rmq_buffer *out, const half_entry *half) {
    const half_message *message = half->message;
    rmq_digits digits;
    store_put_properties(out, message->header.values[RMQ_SEND_PROPERTIES]);
    rmq_properties_put(out, RMQ_SPAN("REAL_TOPIC"), rmq_span_of(message->topic->name));
    rmq_properties_put(out, RMQ_SPAN("REAL_QID"), rmq_span_from_int(&digits, message->queue_id));
    rmq_properties_put(out, RMQ_SPAN("TRANSACTION_CHECK_TIMES"),
                       rmq_span_from_int(&digits, half->check_times));
}

static void send_frame(transaction_service *own, const half_entry *half, session *to, rmq_span body,
                       rmq_span offset_id) {
    rmq_digits digits[2];
    rmq_frame request;
    rmq_frame_init(&request, RMQ_REQUEST_CHECK_TRANSACTION);
    rmq_frame_put(&request, RMQ_SPAN("offsetMsgId"), offset_id);
    rmq_frame_put(&request, RMQ_SPAN("commitLogOffset"),
                  rmq_span_from_int(&digits[0], half->log_offset));
    rmq_frame_put(&request, RMQ_SPAN("tranStateTableOffset"),
                  rmq_span_from_int(&digits[1], half->at.offset));
    rmq_frame_put(&request, RMQ_SPAN("msgId"), half->message->unique_key);
    rmq_frame_put(&request, RMQ_SPAN("transactionId"), half->message->unique_key);
    request.body = body;
    request.opaque = own->next_opaque = (own->next_opaque + 1) & INT32_MAX / 2;
    server_send_oneway(to, &request);
}

void check_request_write(transaction_service *own, const half_entry *half, session *to) {
    const half_message *message = half->message;
    char host[STORE_HOST_BYTES];
    rmq_buffer parts[] = {EMPTY_BUFFER, EMPTY_BUFFER, EMPTY_BUFFER};
    put_properties(&parts[0], half);
    rmq_record record = store_record_of(own->host, message->topic, &message->header, host);
    record.queue_id = message->queue_id;
    record.queue_offset = half->at.offset;
    record.log_offset = half->log_offset;
    record.body = message->body;
    record.properties = store_fit_properties(&parts[0]);
    rmq_record_put(&parts[1], &record);
    rmq_offset_id_put(&parts[2], &record);
    send_frame(own, half, to, rmq_buffer_span(&parts[1]), rmq_buffer_span(&parts[2]));
    for (size_t i = 0; i < RMQ_COUNT(parts); i++) {
        rmq_buffer_free(&parts[i]);
    }
}
