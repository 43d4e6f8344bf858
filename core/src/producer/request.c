/* A send on the wire: its request, and what the reply means. */
#include "producer/attempt.h"
#include "wire/codes.h"
#include "wire/send_header.h"

static rmq_span boolean(bool value) {
    return value ? RMQ_SPAN("true") : RMQ_SPAN("false");
}

rmq_span rmq_request_body(const rmq_send *send) {
    rmq_message *message = send->state.message;
    return send->request.sys_flag & RMQ_SYS_COMPRESSED
               ? rmq_message_compressed(message, (int)rmq_send_config(send)->compress_level)
               : rmq_message_bytes(message);
}

static int32_t request_code(const rmq_send *send) {
    if (rmq_send_travels_as_batch(send)) {
        return RMQ_REQUEST_SEND_BATCH;
    }
    return rmq_send_config(send)->short_send_header ? RMQ_REQUEST_SEND_V2 : RMQ_REQUEST_SEND_V1;
}

static rmq_span put_properties(const rmq_send *send, rmq_buffer *text) {
    const char *name_space = send->state.producer->instance->config.name_space;
    rmq_property_overlay overlay = {
        .unique_key = send->unique_key.size ? rmq_buffer_span(&send->unique_key) : (rmq_span){0},
        .instance_id = rmq_span_of(name_space[0] ? name_space : NULL),
        .hides_reconsume_counts = send->request.hides_reconsume_counts,
        .drops_last_separator = rmq_send_runtime(send)->release->drops_last_separator,
    };
    rmq_message_encode_properties(send->state.message, &overlay, text);
    return rmq_buffer_span(text);
}

static void add_reconsume_counts(const rmq_send *send, rmq_send_header *header) {
    if (rmq_span_starts_with(rmq_buffer_span(&send->topic), RMQ_SPAN(RMQ_RETRY_PREFIX)) &&
        !send->request.hides_reconsume_counts) {
        rmq_span times = rmq_message_find(send->state.message, RMQ_SPAN("RECONSUME_TIME"));
        header->values[RMQ_SEND_RECONSUME_TIMES] = times.data ? times : RMQ_SPAN("0");
        header->values[RMQ_SEND_MAX_RECONSUME_TIMES] =
            rmq_message_find(send->state.message, RMQ_SPAN("MAX_RECONSUME_TIMES"));
    }
}

void rmq_attempt_compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    const rmq_send *send = rmq_attempt_of(call)->send;
    const rmq_config *config = rmq_send_config(send);
    const rmq_request_facts *facts = &send->request;
    rmq_digits digits[5];
    rmq_send_header header = {{
        [RMQ_SEND_GROUP] = send->state.producer->member.group,
        [RMQ_SEND_TOPIC] = rmq_buffer_span(&send->topic),
        [RMQ_SEND_DEFAULT_TOPIC] = RMQ_SPAN(RMQ_DEFAULT_TOPIC),
        [RMQ_SEND_DEFAULT_QUEUE_COUNT] =
            rmq_span_from_int(&digits[0], config->default_topic_queues),
        [RMQ_SEND_QUEUE_ID] = rmq_span_from_int(&digits[1], facts->queue_id),
        [RMQ_SEND_SYS_FLAG] = rmq_span_from_int(&digits[2], facts->sys_flag),
        [RMQ_SEND_BORN_MS] = rmq_span_from_int(&digits[3], facts->born_ms),
        [RMQ_SEND_FLAG] = rmq_span_from_int(&digits[4], send->state.message->flag),
        [RMQ_SEND_PROPERTIES] = put_properties(send, text),
        [RMQ_SEND_RECONSUME_TIMES] = RMQ_SPAN("0"),
        [RMQ_SEND_UNIT_MODE] = boolean(config->unit_mode),
        [RMQ_SEND_BATCH] = boolean(send->state.is_batch),
        [RMQ_SEND_BROKER_NAME] = {config->release->sends_broker_name ? facts->broker->name : NULL,
                                  facts->broker->name_size},
    }};
    add_reconsume_counts(send, &header);
    request->code = request_code(send);
    request->body = rmq_request_body(send);
    rmq_send_header_write(&header, request);
    if (request->body.data) {
        rmq_call_encode(call, request);
    }
}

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
        return rmq_throw(RMQ_COMMAND_EXCEPTION, "the reply lacks its queue id or offset");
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
