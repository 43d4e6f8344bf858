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

/* Copies the result's strings out of the reply and the message, which go away first. */
static bool keep_texts(rmq_send *send, rmq_span offset_id, rmq_span transaction_id) {
    rmq_result *result = &send->state.result;
    const rmq_span texts[] = {send->state.message->topic, offset_id, transaction_id};
    const char **places[] = {&result->queue.topic, &result->offset_message_id,
                             &result->transaction_id};
    rmq_buffer_clear(&send->result_text);
    char *at = rmq_buffer_reserve(&send->result_text,
                                  texts[0].size + texts[1].size + texts[2].size + RMQ_COUNT(texts));
    for (size_t i = 0; at && i < RMQ_COUNT(texts); i++) {
        *places[i] = at;
        at = rmq_span_copy(at, texts[i]);
        *at++ = '\0';
    }
    return at != NULL;
}

rmq_error rmq_attempt_read_reply(const rmq_attempt *attempt, const rmq_frame *reply) {
    rmq_send *send = attempt->send;
    rmq_result *result = &send->state.result;
    rmq_send_status status;
    if (!status_of(reply->code, &status)) {
        return broker_error(send, reply);
    }
    int64_t queue_id;
    int64_t queue_offset;
    if (!rmq_span_to_int(rmq_frame_get(reply, RMQ_SPAN("queueId")), &queue_id) ||
        !rmq_span_to_int(rmq_frame_get(reply, RMQ_SPAN("queueOffset")), &queue_offset)) {
        return rmq_throw(RMQ_NULL_POINTER_EXCEPTION, "the reply lacks its queue id or offset");
    }
    if (!keep_texts(send, rmq_frame_get(reply, RMQ_SPAN("msgId")),
                    rmq_frame_get(reply, RMQ_SPAN("transactionId")))) {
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
