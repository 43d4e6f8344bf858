/* maxOffset, minOffset and searchOffset. */
#include "query/inquiry.h"

static void compose(const rmq_inquiry *inquiry, rmq_frame *request) {
    static const int32_t CODES[] = {[RMQ_MAX_OFFSET] = RMQ_REQUEST_MAX_OFFSET,
                                    [RMQ_MIN_OFFSET] = RMQ_REQUEST_MIN_OFFSET,
                                    [RMQ_SEARCH_OFFSET] = RMQ_REQUEST_SEARCH_OFFSET};
    const rmq_query *query = &inquiry->query;
    request->code = CODES[query->kind];
    rmq_frame_put(request, RMQ_SPAN("topic"), rmq_span_of(query->topic));
    rmq_frame_put(request, RMQ_SPAN("queueId"), rmq_span_of(inquiry->text.queue_id.text));
    if (query->kind == RMQ_SEARCH_OFFSET) {
        rmq_frame_put(request, RMQ_SPAN("timestamp"), rmq_span_of(inquiry->text.begin_ms.text));
    }
    if (inquiry->producer->runtime->release->sends_broker_name) {
        rmq_frame_put(request, RMQ_SPAN("bname"), rmq_span_of(query->broker));
    }
    rmq_frame_sort_fields(request);
}

static void on_reply(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply) {
    if (!reply) {
        rmq_inquiry_fail(inquiry, error);
    } else if (reply->code != RMQ_REPLY_SUCCESS) {
        rmq_inquiry_fail(inquiry, rmq_inquiry_refusal(inquiry, RMQ_BROKER_EXCEPTION, reply));
    } else if (!rmq_span_to_int(rmq_frame_get(reply, RMQ_SPAN("offset")),
                                &inquiry->draft->answer.offset)) {
        rmq_inquiry_fail(inquiry, rmq_throw(RMQ_COMMAND_EXCEPTION, "the reply holds no offset"));
    } else {
        rmq_inquiry_finish(inquiry, RMQ_NO_ERROR);
    }
}

static const rmq_endpoint *master_of(rmq_inquiry *inquiry) {
    const rmq_broker *broker =
        rmq_broker_named(inquiry->producer->runtime->workspace, rmq_span_of(inquiry->query.broker));
    inquiry->draft->failed |= !broker;
    return broker ? rmq_route_cache_master(&rmq_inquiry_instance(inquiry)->routes, broker) : NULL;
}

static void ask_master(rmq_inquiry *inquiry) {
    const rmq_endpoint *master = master_of(inquiry);
    if (master) {
        rmq_inquiry_ask(inquiry, rmq_span_of(master->address), compose, on_reply);
    } else {
        rmq_inquiry_finish(inquiry, rmq_refusal("the topic's route has no master of that name"));
    }
}

void rmq_inquire_offset(rmq_inquiry *inquiry) {
    if (master_of(inquiry)) {
        ask_master(inquiry);
    } else {
        rmq_inquiry_refresh_route(inquiry, ask_master);
    }
}
