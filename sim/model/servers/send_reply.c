/* The reply to a send that was stored. */
#include "model/servers/broker_parts.h"
#include "wire/codes.h"
#include "wire/payload.h"

enum { MESSAGE_ID_DIGITS = 32 };

/* A message id is the broker's address and the record's place in the commit log. */
static void put_message_id(broker *node, int64_t commit_log_offset) {
    char *digits = rmq_buffer_reserve(&node->service.scratch->text, MESSAGE_ID_DIGITS);
    memcpy(digits, node->address_digits, sizeof node->address_digits);
    rmq_write_hex(digits + MESSAGE_ID_DIGITS / 2, (uint64_t)commit_log_offset,
                  MESSAGE_ID_DIGITS / 2);
    node->service.scratch->text.size += MESSAGE_ID_DIGITS;
}

static rmq_span message_ids(const send_request *request) {
    broker *node = request->at;
    int64_t offset = request->commit_log_offset;
    rmq_cursor batch = {request->body};
    rmq_batch_member member;
    rmq_buffer_clear(&node->service.scratch->text);
    put_message_id(node, offset);
    for (int64_t i = 1; i < request->message_count && rmq_batch_next(&batch, &member); i++) {
        offset += store_record_bytes(request->topic, member.body, member.properties);
        rmq_buffer_put_char(&node->service.scratch->text, ',');
        put_message_id(node, offset);
    }
    return rmq_buffer_span(&node->service.scratch->text);
}

enum { QUEUE_ID, MESSAGE_IDS, QUEUE_OFFSET };

static void describe_reply(rmq_frame *reply, int32_t code, const rmq_span *values) {
    rmq_frame_init(reply, code);
    rmq_frame_put(reply, RMQ_SPAN("queueId"), values[QUEUE_ID]);
    rmq_frame_put(reply, RMQ_SPAN("TRACE_ON"), RMQ_SPAN("true"));
    rmq_frame_put(reply, RMQ_SPAN("MSG_REGION"), RMQ_SPAN("DefaultRegion"));
    rmq_frame_put(reply, RMQ_SPAN("msgId"), values[MESSAGE_IDS]);
    rmq_frame_put(reply, RMQ_SPAN("queueOffset"), values[QUEUE_OFFSET]);
}

static rmq_stencil *cut_success_reply(const broker *node) {
    const rmq_span marks[] = {rmq_stencil_mark(QUEUE_ID), rmq_stencil_mark(MESSAGE_IDS),
                              rmq_stencil_mark(QUEUE_OFFSET)};
    rmq_frame reply;
    describe_reply(&reply, RMQ_REPLY_SUCCESS, marks);
    reply.version = node->service.wire_version;
    reply.flag = RMQ_FLAG_REPLY;
    return must_have(rmq_stencil_cut(&reply, &MUST_ALLOCATOR));
}

static void reply_afresh(const send_request *request) {
    rmq_digits digits[2];
    const rmq_span values[] = {[QUEUE_ID] = rmq_span_from_int(&digits[0], request->queue_id),
                               [MESSAGE_IDS] = message_ids(request),
                               [QUEUE_OFFSET] =
                                   rmq_span_from_int(&digits[1], request->queue_offset)};
    rmq_frame reply;
    describe_reply(&reply, request->code, values);
    server_reply(&request->asker, &reply);
}

static void reply_by_stencil(const send_request *request) {
    broker *node = request->at;
    node->success_reply = node->success_reply ? node->success_reply : cut_success_reply(node);
    rmq_stencil_set_number(node->success_reply, QUEUE_ID, request->queue_id);
    rmq_stencil_set_text(node->success_reply, MESSAGE_IDS, message_ids(request));
    rmq_stencil_set_number(node->success_reply, QUEUE_OFFSET, request->queue_offset);
    rmq_buffer_clear(&node->service.scratch->encoded);
    rmq_stencil_encode(node->success_reply, request->asker.opaque, (rmq_span){0},
                       &node->service.scratch->encoded);
    server_reply_encoded(&request->asker);
}

void store_reply(send_request *request) {
    if (request->code == RMQ_REPLY_SUCCESS && request->asker.header_type == RMQ_HEADER_JSON) {
        reply_by_stencil(request);
    } else if (code_means_stored(request->code)) {
        reply_afresh(request);
    } else if (request->code != NO_REPLY) {
        server_reply_code(&request->asker, request->code, request->remark);
    }
}
