#include "transaction/listener_call.h"

#include "wire/codes.h"

static void destroy(rmq_resource *resource) {
    rmq_listener_call *call = RMQ_OWNER(resource, rmq_listener_call, resource);
    rmq_buffer_free(&call->texts);
    rmq_buffer_free(&call->remark);
}

rmq_listener_call *rmq_listener_call_create(rmq_producer *producer, const rmq_listener_role *role) {
    rmq_workspace *workspace = producer->runtime->workspace;
    rmq_listener_call *call = rmq_pool_take(workspace, &workspace->listener_calls, sizeof *call,
                                            &producer->runtime->listener_calls);
    if (call) {
        call->resource.destroy = destroy;
        call->state = (rmq_listener_state){.role = role, .producer = producer};
        call->texts.allocator = call->remark.allocator = &workspace->allocator;
        rmq_buffer_clear(&call->texts);
        rmq_buffer_clear(&call->remark);
    }
    return call;
}

void rmq_listener_call_release(rmq_listener_call *call) {
    rmq_runtime *runtime = call->state.producer->runtime;
    rmq_pool_give_back(&runtime->workspace->listener_calls, &call->resource,
                       &runtime->listener_calls);
    if (call->state.send) {
        rmq_send_release(call->state.send);
    }
}

static void take_answer(rmq_listener_call *call, int64_t now_us, rmq_transaction_state state,
                        bool is_null) {
    rmq_runtime *runtime = call->state.producer->runtime;
    bool is_outermost = rmq_runtime_enter(runtime, now_us);
    if (!runtime->is_dying) {
        call->state.answer = rmq_transaction_state_name(state) ? state : RMQ_UNKNOW;
        call->state.role->on_answer(call, is_null);
    }
    rmq_runtime_leave(runtime, is_outermost);
}

void rmq_transaction_answer(rmq_listener_call *call, int64_t now_us, rmq_transaction_state state) {
    take_answer(call, now_us, state, false);
}

void rmq_transaction_answer_null(rmq_listener_call *call, int64_t now_us) {
    take_answer(call, now_us, RMQ_UNKNOW, true);
}

void rmq_transaction_throw(rmq_listener_call *call, int64_t now_us, const char *exception) {
    rmq_buffer_put(&call->remark, rmq_span_of(call->state.role->remark_prefix));
    rmq_buffer_put(&call->remark, rmq_span_of(exception));
    take_answer(call, now_us, RMQ_UNKNOW, false);
}

static rmq_listener_call *owner_of(rmq_call *request) {
    return RMQ_OWNER(request, rmq_listener_call, request);
}

static void compose(rmq_call *request, rmq_frame *frame, rmq_buffer *text) {
    const rmq_span names[RMQ_END_FIELD_COUNT] = {
        [RMQ_END_GROUP] = RMQ_SPAN("producerGroup"),
        [RMQ_END_BROKER_NAME] = RMQ_SPAN("bname"),
        [RMQ_END_LOG_OFFSET] = RMQ_SPAN("commitLogOffset"),
        [RMQ_END_TOPIC] = RMQ_SPAN("topic"),
        [RMQ_END_MESSAGE_ID] = RMQ_SPAN("msgId"),
        [RMQ_END_QUEUE_OFFSET] = RMQ_SPAN("tranStateTableOffset"),
        [RMQ_END_VERDICT] = RMQ_SPAN("commitOrRollback"),
        [RMQ_END_TRANSACTION_ID] = RMQ_SPAN("transactionId"),
        [RMQ_END_FROM_CHECK] = RMQ_SPAN("fromTransactionCheck"),
    };
    const rmq_listener_call *call = owner_of(request);
    frame->code = RMQ_REQUEST_END_TRANSACTION;
    frame->remark = call->remark.size ? rmq_buffer_span(&call->remark) : (rmq_span){0};
    text->failed |= call->remark.failed;
    for (size_t i = 0; i < RMQ_END_FIELD_COUNT; i++) {
        rmq_frame_put(frame, names[i], call->state.fields[i]);
    }
    rmq_call_encode(request, frame);
}

/* Only the first outcome counts. */
static void announce(rmq_listener_call *call, const rmq_endpoint *endpoint,
                     const rmq_error *error) {
    rmq_listener_state *state = &call->state;
    if (state->was_announced) {
        return;
    }
    state->was_announced = true;
    rmq_emit(state->producer->runtime,
             &(rmq_event){.kind = RMQ_EVENT_TRANSACTION_ENDED,
                          .send = state->send ? state->send->state.options.context : NULL,
                          .producer = state->producer,
                          .broker = state->broker ? state->broker->name : NULL,
                          .broker_key = state->broker ? state->broker->key : 0,
                          .address = endpoint ? endpoint->address : NULL,
                          .message_id = state->message.message_id,
                          .error = error,
                          .transaction_state = state->answer});
}

static void on_written(rmq_call *request) {
    announce(owner_of(request), request->channel->endpoint, NULL);
}

static void on_return(rmq_call *request, rmq_error error, const rmq_frame *reply) {
    (void)reply;
    rmq_listener_call *call = owner_of(request);
    if (error.exception) {
        announce(call, call->state.endpoint, &error);
    }
    call->state.role->on_ended(call);
}

/* A oneway call that does not wait for its connect hears nothing of what fails afterwards. */
static void on_release(rmq_call *request) {
    rmq_listener_call *call = owner_of(request);
    rmq_error error =
        rmq_throw(RMQ_SEND_REQUEST_EXCEPTION, "the request never reached a connection");
    announce(call, call->state.endpoint, &error);
    rmq_listener_call_release(call);
}

static void complete_fields(rmq_listener_state *state) {
    static const char *const VERDICTS[] = {
        [RMQ_UNKNOW] = "0", [RMQ_COMMIT_MESSAGE] = "8", [RMQ_ROLLBACK_MESSAGE] = "12"};
    const rmq_release *release = state->producer->runtime->release;
    state->fields[RMQ_END_GROUP] = state->producer->member.group;
    state->fields[RMQ_END_VERDICT] = rmq_span_of(VERDICTS[state->answer]);
    state->fields[RMQ_END_FROM_CHECK] = state->send ? RMQ_SPAN("false") : RMQ_SPAN("true");
    if (!release->end_names_topic) {
        state->fields[RMQ_END_TOPIC] = (rmq_span){0};
    }
    if (!release->sends_broker_name) {
        state->fields[RMQ_END_BROKER_NAME] = (rmq_span){0};
    }
}

void rmq_end_transaction(rmq_listener_call *call, int64_t timeout_ms) {
    static const rmq_call_handlers HANDLERS = {.compose = compose,
                                               .on_written = on_written,
                                               .on_return = on_return,
                                               .on_release = on_release};
    rmq_call *request = &call->request;
    complete_fields(&call->state);
    request->handlers = &HANDLERS;
    request->remoting = &call->state.producer->instance->remoting;
    request->thread = call->state.thread;
    request->endpoint = call->state.endpoint;
    request->mode = RMQ_ONEWAY;
    request->opaque = rmq_next_opaque(request->remoting->runtime);
    request->timeout_ms = timeout_ms;
    rmq_call_start(request);
}

void rmq_end_transaction_fails(rmq_listener_call *call, rmq_error error) {
    announce(call, call->state.endpoint, &error);
    call->state.role->on_ended(call);
    rmq_listener_call_release(call);
}
