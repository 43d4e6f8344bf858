#include "cluster/send_request.h"

#include "wire/codes.h"
#include "wire/payload.h"

bool is_send_request(const rmq_frame *frame) {
    return frame->code == RMQ_REQUEST_SEND_V2 || frame->code == RMQ_REQUEST_SEND_BATCH ||
           frame->code == RMQ_REQUEST_SEND_V1;
}

static char *move_to(char *at, rmq_span *bytes) {
    rmq_span original = *bytes;
    bytes->data = original.data ? at : NULL;
    return rmq_span_copy(at, original);
}

void send_request_read(send_request *request, const rmq_frame *frame) {
    rmq_span *values = request->header.values;
    rmq_send_header_read(frame, &request->header);
    request->body = frame->body;
    request->is_batch = rmq_span_equals(values[RMQ_SEND_BATCH], RMQ_SPAN("true"));
    size_t size = request->body.size;
    for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
        size += values[i].size;
    }
    request->copy.allocator = &MUST_ALLOCATOR;
    char *at = move_to(rmq_buffer_reserve(&request->copy, size), &request->body);
    for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
        at = move_to(at, &values[i]);
    }
}

rmq_span send_request_unique_key(const send_request *request) {
    rmq_batch_member first = {.properties = request->header.values[RMQ_SEND_PROPERTIES]};
    if (request->is_batch) {
        rmq_batch_next(&(rmq_cursor){request->body}, &first);
    }
    return rmq_properties_get(first.properties, RMQ_SPAN("UNIQ_KEY"));
}
