/* What the reply to a send means. */
#include "producer/attempt.h"
#include "wire/codes.h"

static bool status_of(int32_t code, rmq_send_status *status) {
    static const int32_t CODES[] = {
        [RMQ_SEND_OK] = RMQ_REPLY_SUCCESS,
        [RMQ_FLUSH_DISK_TIMEOUT] = RMQ_REPLY_FLUSH_DISK_TIMEOUT,
        [RMQ_FLUSH_SLAVE_TIMEOUT] = RMQ_REPLY_FLUSH_SLAVE_TIMEOUT,
        [RMQ_SLAVE_NOT_AVAILABLE] = RMQ_REPLY_SLAVE_NOT_AVAILABLE,
    };
    for (size_t i = 0; i < RMQ_COUNT(CODES); i++) {
        if (CODES[i] == code) {
            *status = (rmq_send_status)i;
            return true;
        }
    }
    return false;
}

static rmq_error broker_error(rmq_send *send, const rmq_frame *reply) {
    rmq_buffer_clear(&send->remark);
    rmq_buffer_put(&send->remark, reply->remark);
    return (rmq_error){.exception = RMQ_BROKER_EXCEPTION,
                       .code = reply->code,
                       .text = rmq_buffer_text(&send->remark)};
}

/* Each is null when absent. */
typedef struct reply_fields {
    rmq_span queue_id;
    rmq_span queue_offset;
    rmq_span offset_id;
    rmq_span transaction_id;
} reply_fields;

/* In one pass. Like rmq_frame_get(), it takes the first of a name. */
static reply_fields fields_of(const rmq_frame *reply) {
    reply_fields found = {0};
    for (const rmq_field *field = reply->fields + reply->field_count; field-- > reply->fields;) {
        if (rmq_span_equals(RMQ_SPAN("queueId"), field->name)) {
            found.queue_id = field->value;
        } else if (rmq_span_equals(RMQ_SPAN("queueOffset"), field->name)) {
            found.queue_offset = field->value;
        } else if (rmq_span_equals(RMQ_SPAN("msgId"), field->name)) {
            found.offset_id = field->value;
        } else if (rmq_span_equals(RMQ_SPAN("transactionId"), field->name)) {
            found.transaction_id = field->value;
        }
    }
    return found;
}

static inline const char *keep_text(char **at, rmq_span text) {
    const char *kept = *at;
    *at = rmq_span_copy(*at, text);
    *(*at)++ = '\0';
    return kept;
}

/* Copies the result's strings out of the reply and the message, which go away first. */
static bool keep_texts(rmq_send *send, rmq_span offset_id, rmq_span transaction_id) {
    rmq_result *result = &send->state.result;
    rmq_span topic = send->state.message->topic;
    rmq_buffer_clear(&send->result_text);
    char *at = rmq_buffer_reserve(&send->result_text,
                                  topic.size + offset_id.size + transaction_id.size + 2);
    if (!at) {
        return false;
    }
    result->queue.topic = keep_text(&at, topic);
    result->offset_message_id = keep_text(&at, offset_id);
    result->transaction_id = keep_text(&at, transaction_id);
    return true;
}

rmq_error rmq_attempt_read_reply(const rmq_attempt *attempt, const rmq_frame *reply) {
    rmq_send *send = attempt->send;
    rmq_result *result = &send->state.result;
    rmq_send_status status;
    if (!status_of(reply->code, &status)) {
        return broker_error(send, reply);
    }
    reply_fields fields = fields_of(reply);
    int64_t queue_id;
    int64_t queue_offset;
    if (!rmq_span_to_int(fields.queue_id, &queue_id) ||
        !rmq_span_to_int(fields.queue_offset, &queue_offset)) {
        return rmq_throw(RMQ_NULL_POINTER_EXCEPTION, "the reply lacks its queue id or offset");
    }
    if (!keep_texts(send, fields.offset_id, fields.transaction_id)) {
        return rmq_out_of_memory();
    }
    result->status = status;
    result->queue.broker = attempt->broker->name;
    result->queue.id = (int32_t)queue_id;
    result->queue_offset = queue_offset;
    result->message_id = rmq_send_message_id(send);
    send->state.has_status = true;
    return RMQ_NO_ERROR;
}
