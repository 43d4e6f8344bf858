/* viewMessage. An offset id names its broker, so no route is needed. */
#include "query/inquiry.h"

/* Given a topic, DefaultMQProducer.viewMessage swallows any failure and tries the id as a key. */
static void fall_back(rmq_inquiry *inquiry, rmq_error error) {
    if (inquiry->query.topic) {
        rmq_inquire_search(inquiry);
    } else {
        rmq_inquiry_finish(inquiry, error);
    }
}

static void compose(const rmq_inquiry *inquiry, rmq_frame *request) {
    request->code = RMQ_REQUEST_VIEW_MESSAGE;
    rmq_frame_put(request, RMQ_SPAN("offset"), rmq_span_of(inquiry->log_offset));
    rmq_frame_put(request, RMQ_SPAN("topic"), rmq_span_of(inquiry->query.topic));
}

static bool take_message(rmq_inquiry *inquiry, rmq_span body) {
    rmq_record record;
    return rmq_record_next(&(rmq_cursor){.rest = body}, &record) &&
           rmq_draft_add_message(inquiry->draft, &record,
                                 rmq_inquiry_bare_topic(inquiry, record.topic));
}

static void on_reply(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply) {
    if (!reply) {
        fall_back(inquiry, error);
    } else if (reply->code != RMQ_REPLY_SUCCESS) {
        fall_back(inquiry, rmq_inquiry_refusal(inquiry, RMQ_BROKER_EXCEPTION, reply));
    } else if (take_message(inquiry, reply->body)) {
        rmq_inquiry_finish(inquiry, RMQ_NO_ERROR);
    } else {
        rmq_inquiry_finish(inquiry,
                           rmq_throw(RMQ_COMMAND_EXCEPTION, "the message could not be read"));
    }
}

void rmq_inquire_view(rmq_inquiry *inquiry) {
    rmq_buffer address = {.allocator = &inquiry->producer->runtime->allocator};
    int64_t log_offset = 0;
    bool is_offset_id = rmq_offset_id_read(rmq_span_of(inquiry->query.key), &address, &log_offset);
    rmq_digits digits;
    inquiry->log_offset = rmq_draft_text(inquiry->draft, rmq_span_from_int(&digits, log_offset));
    if (address.failed || !inquiry->log_offset) {
        rmq_inquiry_finish(inquiry, rmq_out_of_memory());
    } else if (is_offset_id) {
        rmq_inquiry_ask(inquiry, rmq_buffer_span(&address), compose, on_reply);
    } else {
        fall_back(inquiry, rmq_client_error(RMQ_CODE_NO_MESSAGE, RMQ_NO_EXCEPTION,
                                            "that is not an offset message id"));
    }
    rmq_buffer_free(&address);
}
