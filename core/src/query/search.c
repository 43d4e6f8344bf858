/* queryMessage, and viewMessage by UNIQ_KEY: every broker of the topic is asked at once. */
#include "query/inquiry.h"

enum { LEG_TIMEOUT_MS = 3 * RMQ_QUERY_TIMEOUT_MS, SEARCH_TIMEOUT_MS = 4 * RMQ_QUERY_TIMEOUT_MS };

static void start_next_leg(rmq_inquiry *inquiry);

static rmq_inquiry *inquiry_of(rmq_call *call) {
    return RMQ_OWNER(call, rmq_search_leg, call)->inquiry;
}

static bool is_by_unique_key(const rmq_inquiry *inquiry) {
    return inquiry->query.kind == RMQ_VIEW_MESSAGE;
}

static void compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    (void)text;
    const rmq_inquiry *inquiry = inquiry_of(call);
    if (inquiry->is_finished) { /* a connect outlasted the search, and its strings are gone */
        return;
    }
    request->code = RMQ_REQUEST_QUERY_MESSAGE;
    rmq_frame_put(request, RMQ_SPAN(RMQ_UNIQUE_KEY_QUERY),
                  rmq_span_of(is_by_unique_key(inquiry) ? "true" : "false"));
    rmq_frame_put(request, RMQ_SPAN("topic"), rmq_span_of(inquiry->query.topic));
    rmq_frame_put(request, RMQ_SPAN("key"), rmq_span_of(inquiry->query.key));
    rmq_frame_put(request, RMQ_SPAN("maxNum"), rmq_span_of(inquiry->text.max_count.text));
    rmq_frame_put(request, RMQ_SPAN("beginTimestamp"), rmq_span_of(inquiry->text.begin_ms.text));
    rmq_frame_put(request, RMQ_SPAN("endTimestamp"), rmq_span_of(inquiry->text.end_ms.text));
    rmq_frame_sort_fields(request);
    rmq_call_encode(call, request);
}

/* A broker's index holds hashes, so it may return messages of other keys. */
static bool matches(const rmq_inquiry *inquiry, const rmq_record *record) {
    rmq_span key = rmq_span_of(inquiry->query.key);
    if (is_by_unique_key(inquiry)) {
        return rmq_span_equals(rmq_record_property(record, RMQ_SPAN("UNIQ_KEY")), key);
    }
    return rmq_span_equals(record->topic, rmq_span_of(inquiry->query.topic)) &&
           rmq_record_has_key(record, key);
}

static void collect(rmq_inquiry *inquiry, rmq_span body) {
    rmq_record record;
    for (rmq_cursor records = {.rest = body}; rmq_record_next(&records, &record);) {
        if (matches(inquiry, &record)) {
            rmq_draft_add_message(inquiry->draft, &record,
                                  rmq_inquiry_bare_topic(inquiry, record.topic));
        }
    }
}

static void keep_earliest(rmq_draft *draft) {
    for (size_t i = 1; i < draft->answer.message_count; i++) {
        if (draft->messages[i].stored_ms < draft->messages[0].stored_ms) {
            draft->messages[0] = draft->messages[i];
        }
    }
    draft->answer.message_count = 1;
}

static void conclude(rmq_waiter *latch, rmq_wake how) {
    rmq_inquiry *inquiry = RMQ_OWNER(latch, rmq_inquiry, latch);
    rmq_error error = RMQ_NO_ERROR;
    if (how == RMQ_WAIT_INTERRUPTED) {
        error = rmq_interruption();
    } else if (inquiry->draft->answer.message_count == 0) {
        error = rmq_client_error(RMQ_CODE_NO_MESSAGE, RMQ_NO_EXCEPTION, "no message has that key");
    } else if (is_by_unique_key(inquiry)) {
        keep_earliest(inquiry->draft);
    }
    rmq_inquiry_finish(inquiry, error);
}

static void count_down(rmq_inquiry *inquiry) {
    if (--inquiry->legs_unanswered == 0 && rmq_heap_is_armed(&inquiry->latch.timer.node)) {
        rmq_waiter_wake(&inquiry->latch, RMQ_WOKEN);
    }
}

static void on_callback(rmq_call *call, rmq_thread *thread, rmq_error error,
                        const rmq_frame *reply) {
    (void)error;
    rmq_inquiry *inquiry = inquiry_of(call);
    if (!inquiry->is_finished && reply && reply->code == RMQ_REPLY_SUCCESS) {
        collect(inquiry, reply->body);
    }
    count_down(inquiry);
    rmq_thread_finish_task(thread);
}

/* MQAdminImpl.queryMessage does not count a broker whose call throws, and so waits out its time. */
static void on_return(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    (void)reply;
    if (error.exception && call->failed_in_callback) {
        count_down(inquiry_of(call));
    }
    start_next_leg(inquiry_of(call));
}

static void on_release(rmq_call *call) {
    rmq_inquiry_release(inquiry_of(call));
}

static void start_next_leg(rmq_inquiry *inquiry) {
    static const rmq_call_handlers HANDLERS = {.compose = compose,
                                               .on_return = on_return,
                                               .on_callback = on_callback,
                                               .on_release = on_release};
    if (inquiry->next_broker < inquiry->leg_count) {
        rmq_search_leg *leg = &inquiry->legs[inquiry->next_broker++];
        leg->call = (rmq_call){.handlers = &HANDLERS,
                               .remoting = &rmq_inquiry_instance(inquiry)->remoting,
                               .thread = inquiry->thread,
                               .endpoint = leg->endpoint,
                               .mode = RMQ_ASYNC,
                               .opaque = rmq_next_opaque(inquiry->producer->runtime),
                               .timeout_ms = LEG_TIMEOUT_MS};
        inquiry->references++;
        rmq_call_start(&leg->call);
    } else if (inquiry->legs_unanswered > 0) {
        rmq_wait(&inquiry->latch, inquiry->thread, SEARCH_TIMEOUT_MS, conclude);
    } else {
        conclude(&inquiry->latch, RMQ_WOKEN);
    }
}

/* One leg for each broker name: to its master, else to a slave. */
static bool plan_legs(rmq_inquiry *inquiry, const rmq_route *route) {
    inquiry->legs = rmq_new(&inquiry->producer->runtime->allocator,
                            route->address_count * sizeof *inquiry->legs);
    for (size_t i = 0; inquiry->legs && i < route->address_count; i++) {
        const rmq_route_address *broker = &route->addresses[i];
        if (i == 0 || strcmp(broker[-1].broker, broker->broker) != 0) {
            rmq_endpoint *endpoint = rmq_inquiry_endpoint(inquiry, rmq_span_of(broker->address));
            if (!endpoint) {
                return false;
            }
            inquiry->legs[inquiry->leg_count++] = (rmq_search_leg){inquiry, endpoint};
        }
    }
    inquiry->legs_unanswered = inquiry->leg_count;
    return inquiry->legs != NULL;
}

static void search_route(rmq_inquiry *inquiry) {
    const rmq_route *route = rmq_topic_route(inquiry->lookup.topic);
    if (route->address_count == 0) {
        rmq_inquiry_finish(inquiry, rmq_client_error(RMQ_REPLY_TOPIC_NOT_EXIST, RMQ_NO_EXCEPTION,
                                                     "the topic has no route"));
    } else if (plan_legs(inquiry, route)) {
        start_next_leg(inquiry);
    } else {
        rmq_inquiry_finish(inquiry, rmq_out_of_memory());
    }
}

void rmq_inquire_search(rmq_inquiry *inquiry) {
    inquiry->lookup.topic = rmq_route_cache_topic(&rmq_inquiry_instance(inquiry)->routes,
                                                  rmq_span_of(inquiry->query.topic));
    if (inquiry->lookup.topic && inquiry->lookup.topic->info) {
        search_route(inquiry);
    } else {
        rmq_inquiry_refresh_route(inquiry, search_route);
    }
}
