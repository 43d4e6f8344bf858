#include "query/inquiry.h"

#include "release/validate.h"

enum { DEFAULT_MAX_COUNT = 32 };

static const struct {
    rmq_inquiry_step *start;
    bool needs_topic, needs_broker, needs_key;
} KINDS[] = {
    [RMQ_FETCH_PUBLISH_MESSAGE_QUEUES] = {rmq_inquire_queues, .needs_topic = true},
    [RMQ_CREATE_TOPIC] = {rmq_inquire_creation, .needs_topic = true},
    [RMQ_MAX_OFFSET] = {rmq_inquire_offset, .needs_topic = true, .needs_broker = true},
    [RMQ_MIN_OFFSET] = {rmq_inquire_offset, .needs_topic = true, .needs_broker = true},
    [RMQ_SEARCH_OFFSET] = {rmq_inquire_offset, .needs_topic = true, .needs_broker = true},
    [RMQ_VIEW_MESSAGE] = {rmq_inquire_view, .needs_key = true},
    [RMQ_QUERY_MESSAGE] = {rmq_inquire_search, .needs_topic = true, .needs_key = true},
};

static void hand_over(rmq_inquiry *inquiry) {
    rmq_draft *draft = inquiry->draft;
    inquiry->draft = NULL;
    inquiry->thread->is_in_call = false;
    if (draft->failed) {
        draft->answer.error = rmq_out_of_memory();
    }
    if (draft->answer.error.exception) {
        draft->answer = (rmq_answer){.error = draft->answer.error};
    }
    inquiry->on_answer(inquiry->context, &draft->answer);
}

static void destroy(rmq_resource *resource) {
    rmq_inquiry *inquiry = RMQ_OWNER(resource, rmq_inquiry, resource);
    const rmq_allocator *allocator = &inquiry->producer->runtime->allocator;
    if (inquiry->draft) {
        inquiry->draft->answer.error = rmq_throw(RMQ_NO_CALLBACK, "the process ended first");
        hand_over(inquiry);
    }
    rmq_route_free(&inquiry->route, allocator);
    rmq_free(allocator, inquiry->legs);
}

static void discard(rmq_job *job) {
    rmq_inquiry *inquiry = RMQ_OWNER(job, rmq_inquiry, job);
    rmq_runtime *runtime = inquiry->producer->runtime;
    destroy(&inquiry->resource);
    rmq_list_remove(&runtime->resources, &inquiry->resource.link);
    rmq_free(&runtime->allocator, inquiry);
}

void rmq_inquiry_release(rmq_inquiry *inquiry) {
    if (--inquiry->references == 0) {
        rmq_defer(inquiry->producer->runtime, &inquiry->job, discard);
    }
}

static void deliver(rmq_job *job) {
    rmq_inquiry *inquiry = RMQ_OWNER(job, rmq_inquiry, job);
    hand_over(inquiry);
    rmq_inquiry_release(inquiry);
}

void rmq_inquiry_finish(rmq_inquiry *inquiry, rmq_error error) {
    inquiry->is_finished = true;
    inquiry->draft->answer.error = error;
    rmq_defer(inquiry->producer->runtime, &inquiry->job, deliver);
}

void rmq_inquiry_fail(rmq_inquiry *inquiry, rmq_error cause) {
    inquiry->draft->failed |= cause.exception == RMQ_OUT_OF_MEMORY_ERROR;
    rmq_inquiry_finish(inquiry, rmq_client_error(RMQ_CODE_NONE, cause.exception, cause.text));
}

rmq_error rmq_inquiry_refusal(rmq_inquiry *inquiry, rmq_exception exception,
                              const rmq_frame *reply) {
    const char *remark = reply->remark.size ? rmq_draft_text(inquiry->draft, reply->remark) : NULL;
    return (rmq_error){.exception = exception,
                       .code = reply->code,
                       .text = remark ? remark : "the server refused the request"};
}

rmq_endpoint *rmq_inquiry_endpoint(const rmq_inquiry *inquiry, rmq_span address) {
    rmq_instance *instance = rmq_inquiry_instance(inquiry);
    rmq_endpoint *endpoint = rmq_endpoint_at(&instance->remoting, address);
    return endpoint ? rmq_endpoint_for_sends(&instance->remoting, endpoint,
                                             instance->config->vip_channel)
                    : NULL;
}

static void compose_call(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    (void)text;
    const rmq_inquiry *inquiry = RMQ_OWNER(call, rmq_inquiry, call);
    inquiry->compose(inquiry, request);
    rmq_call_encode(call, request);
}

static void on_call_returned(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    rmq_inquiry *inquiry = RMQ_OWNER(call, rmq_inquiry, call);
    inquiry->on_reply(inquiry, error, error.exception ? NULL : reply);
}

void rmq_inquiry_ask(rmq_inquiry *inquiry, rmq_span address, rmq_inquiry_compose *compose,
                     rmq_inquiry_reply *on_reply) {
    static const rmq_call_handlers HANDLERS = {.compose = compose_call,
                                               .on_return = on_call_returned};
    rmq_endpoint *endpoint = address.data ? rmq_inquiry_endpoint(inquiry, address) : NULL;
    if (address.data && !endpoint) {
        rmq_inquiry_finish(inquiry, rmq_out_of_memory());
        return;
    }
    inquiry->compose = compose;
    inquiry->on_reply = on_reply;
    rmq_call_sync(&inquiry->call, &HANDLERS, &rmq_inquiry_instance(inquiry)->remoting,
                  inquiry->thread, endpoint, RMQ_QUERY_TIMEOUT_MS);
}

static void on_looked_up(rmq_lookup *lookup, rmq_error error) {
    rmq_inquiry *inquiry = RMQ_OWNER(lookup, rmq_inquiry, lookup);
    if (error.exception) {
        rmq_inquiry_finish(inquiry, error);
    } else {
        inquiry->after_lookup(inquiry);
    }
}

void rmq_inquiry_refresh_route(rmq_inquiry *inquiry, rmq_inquiry_step *then) {
    rmq_lookup *lookup = &inquiry->lookup;
    inquiry->after_lookup = then;
    lookup->cache = &rmq_inquiry_instance(inquiry)->routes;
    lookup->thread = inquiry->thread;
    lookup->topic = rmq_route_cache_topic(lookup->cache, rmq_span_of(inquiry->query.topic));
    lookup->done = on_looked_up;
    if (lookup->topic) {
        rmq_lookup_start(lookup);
    } else {
        rmq_inquiry_finish(inquiry, rmq_out_of_memory());
    }
}

rmq_span rmq_inquiry_bare_topic(const rmq_inquiry *inquiry, rmq_span topic) {
    rmq_span space = rmq_span_of(inquiry->producer->config->name_space);
    bool has_space = space.size > 0 && topic.size > space.size &&
                     rmq_span_starts_with(topic, space) && topic.data[space.size] == '%';
    return has_space ? (rmq_span){topic.data + space.size + 1, topic.size - space.size - 1} : topic;
}

static const char *copy_if_given(rmq_draft *draft, const char *text) {
    return text ? rmq_draft_text(draft, rmq_span_of(text)) : NULL;
}

static void copy_query(rmq_inquiry *inquiry, const rmq_query *query) {
    rmq_draft *draft = inquiry->draft;
    rmq_buffer topic = {.allocator = &draft->allocator};
    rmq_put_with_namespace(&topic, inquiry->producer->config, rmq_span_of(query->topic));
    draft->failed |= topic.failed;
    inquiry->query = *query;
    inquiry->query.topic = copy_if_given(draft, query->topic ? rmq_buffer_text(&topic) : NULL);
    inquiry->query.broker = copy_if_given(draft, query->broker);
    inquiry->query.key = copy_if_given(draft, query->key);
    rmq_buffer_free(&topic);
}

static void write_number(rmq_digits *digits, int64_t value) {
    rmq_digits scratch;
    rmq_span text = rmq_span_from_int(&scratch, value);
    memcpy(digits->text, text.data, text.size + 1);
}

static void write_numbers(rmq_inquiry *inquiry, const rmq_query *query) {
    bool is_search = query->kind != RMQ_VIEW_MESSAGE;
    write_number(&inquiry->text.queue_id, query->queue_id);
    write_number(&inquiry->text.queue_count, query->queue_count);
    write_number(&inquiry->text.max_count,
                 is_search && query->max_count ? query->max_count : DEFAULT_MAX_COUNT);
    write_number(&inquiry->text.begin_ms, is_search ? query->begin_ms : 0);
    write_number(&inquiry->text.end_ms, is_search && query->end_ms ? query->end_ms : INT64_MAX);
}

static bool is_complete(const rmq_query *query) {
    return (size_t)query->kind < RMQ_COUNT(KINDS) &&
           (query->topic || !KINDS[query->kind].needs_topic) &&
           (query->broker || !KINDS[query->kind].needs_broker) &&
           (query->key || !KINDS[query->kind].needs_key) && query->max_count >= 0 &&
           (query->kind != RMQ_CREATE_TOPIC || query->queue_count > 0);
}

static void start(rmq_inquiry *inquiry, const rmq_query *query) {
    inquiry->references = 1;
    inquiry->thread->is_in_call = true;
    copy_query(inquiry, query);
    write_numbers(inquiry, query);
    if (inquiry->draft->failed) {
        rmq_inquiry_finish(inquiry, rmq_out_of_memory());
    } else if (inquiry->producer->state != RMQ_RUNNING) {
        rmq_inquiry_finish(inquiry, rmq_refusal("the producer is not running"));
    } else {
        KINDS[query->kind].start(inquiry);
    }
}

rmq_status rmq_producer_query(rmq_producer *producer, rmq_thread *thread, int64_t now_us,
                              const rmq_query *query, rmq_on_answer *on_answer, void *context) {
    rmq_runtime *runtime = producer->runtime;
    if (thread->runtime != runtime || !on_answer || !is_complete(query)) {
        return RMQ_ERR_ARGUMENT;
    }
    if (thread->is_in_call || runtime->is_dying) {
        return RMQ_ERR_BUSY;
    }
    rmq_draft *draft = rmq_draft_create(&runtime->allocator);
    rmq_inquiry *inquiry = draft ? rmq_resource_create(runtime, sizeof *inquiry, destroy) : NULL;
    if (!inquiry) {
        rmq_answer_destroy(draft ? &draft->answer : NULL);
        return RMQ_ERR_MEMORY;
    }
    inquiry->producer = producer;
    inquiry->thread = thread;
    inquiry->draft = draft;
    inquiry->on_answer = on_answer;
    inquiry->context = context;
    bool is_outermost = rmq_runtime_enter(runtime, now_us);
    start(inquiry, query);
    rmq_runtime_leave(runtime, is_outermost);
    return RMQ_OK;
}
