#include "model/servers/send_request.h"

#include "wire/codes.h"
#include "wire/payload.h"

bool is_send_request(const rmq_frame *frame) {
    return frame->code == RMQ_REQUEST_SEND_V2 || frame->code == RMQ_REQUEST_SEND_BATCH ||
           frame->code == RMQ_REQUEST_SEND_V1;
}

void send_request_read(send_request *request, const rmq_frame *frame) {
    rmq_send_header_read(frame, &request->header);
    request->body = frame->body;
    request->is_batch = rmq_span_equals(RMQ_SPAN("true"), request->header.values[RMQ_SEND_BATCH]);
}

rmq_span send_request_unique_key(const send_request *request) {
    rmq_batch_member first = {.properties = request->header.values[RMQ_SEND_PROPERTIES]};
    if (request->is_batch) {
        rmq_batch_next(&(rmq_cursor){request->body}, &first);
    }
    return rmq_properties_get(first.properties, RMQ_SPAN("UNIQ_KEY"));
}

void server_scratch_free(server_scratch *scratch) {
    for (rmq_link *link; (link = rmq_stack_pop(&scratch->spare_requests));) {
        send_request *spare = RMQ_OWNER(link, send_request, link);
        frame_bytes_free(&spare->bytes);
        free(spare);
    }
    frame_bytes_free(&scratch->received);
    rmq_frame_decoder_free(&scratch->decoder);
    rmq_buffer_free(&scratch->encoded);
    rmq_buffer_free(&scratch->text);
}
