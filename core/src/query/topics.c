/* fetchPublishMessageQueues and createTopic. Both ask a NameServer, and leave the cache alone. */
#include "query/inquiry.h"
#include "release/validate.h"

enum { CREATE_TRIES = 5 };

static rmq_span model_topic(const rmq_inquiry *inquiry) {
    return inquiry->query.key ? rmq_span_of(inquiry->query.key)
                              : rmq_default_topic(inquiry->producer->runtime->release);
}

static void compose_lookup(const rmq_inquiry *inquiry, rmq_frame *request) {
    request->code = RMQ_REQUEST_ROUTE;
    rmq_frame_put(request, RMQ_SPAN("topic"),
                  inquiry->query.kind == RMQ_CREATE_TOPIC ? model_topic(inquiry)
                                                          : rmq_span_of(inquiry->query.topic));
}

/* False when it has failed the query instead. */
static bool take_route(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply) {
    if (reply && reply->code != RMQ_REPLY_SUCCESS) {
        error = rmq_inquiry_refusal(inquiry, RMQ_CLIENT_EXCEPTION, reply);
    } else if (reply && !rmq_route_parse(reply->body, &inquiry->route,
                                         &inquiry->producer->runtime->allocator)) {
        error = rmq_refusal("the route could not be read");
    }
    if (error.exception) {
        rmq_inquiry_fail(inquiry, error);
    }
    return !error.exception;
}

static void copy_queues(rmq_inquiry *inquiry, const rmq_publish_info *info) {
    rmq_draft *draft = inquiry->draft;
    const char *topic = rmq_inquiry_bare_topic(inquiry, rmq_span_of(inquiry->query.topic)).data;
    rmq_queue *queues = rmq_draft_allocate(draft, info->queue_count * sizeof *queues);
    for (size_t i = 0; queues && i < info->queue_count; i++) {
        const rmq_queue *queue = &info->queues[i];
        bool is_same_broker = i > 0 && queue[-1].broker == queue->broker;
        const char *broker = is_same_broker ? queues[i - 1].broker
                                            : rmq_draft_text(draft, rmq_span_of(queue->broker));
        queues[i] = (rmq_queue){topic, broker, queue->id};
    }
    draft->answer.queues = queues;
    draft->answer.queue_count = info->queue_count;
}

static void on_route_for_queues(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply) {
    if (!take_route(inquiry, error, reply)) {
        return;
    }
    rmq_publish_info *info =
        rmq_publish_info_create(inquiry->producer->runtime, inquiry->query.topic, &inquiry->route);
    if (rmq_publish_info_is_usable(info)) {
        copy_queues(inquiry, info);
    } else {
        error = rmq_refusal("the topic has no writable queue");
    }
    rmq_publish_info_release(info);
    rmq_inquiry_finish(inquiry, error);
}

void rmq_inquire_queues(rmq_inquiry *inquiry) {
    rmq_inquiry_ask(inquiry, (rmq_span){0}, compose_lookup, on_route_for_queues);
}

static void compose_creation(const rmq_inquiry *inquiry, rmq_frame *request) {
    rmq_span queue_count = rmq_span_of(inquiry->text.queue_count.text);
    request->code = RMQ_REQUEST_CREATE_TOPIC;
    rmq_frame_put(request, RMQ_SPAN("topic"), rmq_span_of(inquiry->query.topic));
    rmq_frame_put(request, RMQ_SPAN("defaultTopic"), model_topic(inquiry));
    rmq_frame_put(request, RMQ_SPAN("readQueueNums"), queue_count);
    rmq_frame_put(request, RMQ_SPAN("writeQueueNums"), queue_count);
    rmq_frame_put(request, RMQ_SPAN("perm"), RMQ_SPAN("6"));
    rmq_frame_put(request, RMQ_SPAN("topicFilterType"), RMQ_SPAN("SINGLE_TAG"));
    rmq_frame_put(request, RMQ_SPAN("topicSysFlag"), RMQ_SPAN("0"));
    rmq_frame_put(request, RMQ_SPAN("order"), RMQ_SPAN("false"));
    rmq_frame_sort_fields(request);
}

static void create_at_next_master(rmq_inquiry *inquiry);

static void on_creation_reply(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply) {
    bool is_created = reply && reply->code == RMQ_REPLY_SUCCESS;
    inquiry->was_created |= is_created;
    if (!is_created) {
        inquiry->last_error =
            reply ? rmq_inquiry_refusal(inquiry, RMQ_CLIENT_EXCEPTION, reply) : error;
    }
    if (is_created || ++inquiry->tries == CREATE_TRIES) {
        inquiry->tries = 0;
        inquiry->next_broker++;
    }
    create_at_next_master(inquiry);
}

/* MQAdminImpl.createTopic succeeds if any one broker took the topic. */
static void create_at_next_master(rmq_inquiry *inquiry) {
    const rmq_route *route = &inquiry->route;
    for (; inquiry->next_broker < route->address_count; inquiry->next_broker++) {
        const rmq_route_address *broker = &route->addresses[inquiry->next_broker];
        if (broker->id == RMQ_MASTER_ID) {
            rmq_inquiry_ask(inquiry, rmq_span_of(broker->address), compose_creation,
                            on_creation_reply);
            return;
        }
    }
    if (route->address_count == 0) {
        rmq_inquiry_fail(inquiry, rmq_refusal("no broker has the topic given as the key"));
    } else if (inquiry->last_error.exception && !inquiry->was_created) {
        rmq_inquiry_fail(inquiry, rmq_refusal(inquiry->last_error.text));
    } else {
        rmq_inquiry_finish(inquiry, RMQ_NO_ERROR);
    }
}

static void on_route_for_creation(rmq_inquiry *inquiry, rmq_error error, const rmq_frame *reply) {
    if (take_route(inquiry, error, reply)) {
        create_at_next_master(inquiry);
    }
}

void rmq_inquire_creation(rmq_inquiry *inquiry) {
    rmq_error error =
        rmq_check_message(inquiry->producer->config, rmq_span_of(inquiry->query.topic), 1);
    if (error.exception) {
        rmq_inquiry_finish(inquiry, error);
    } else {
        rmq_inquiry_ask(inquiry, (rmq_span){0}, compose_lookup, on_route_for_creation);
    }
}
