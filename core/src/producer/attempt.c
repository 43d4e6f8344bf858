#include "producer/attempt.h"

bool rmq_attempt_start(rmq_send *send, const rmq_attempt_plan *plan,
                       const rmq_call_handlers *handlers) {
    rmq_runtime *runtime = rmq_send_runtime(send);
    rmq_attempt *attempt = rmq_pool_take(runtime->workspace, &runtime->workspace->attempts,
                                         sizeof *attempt, &runtime->attempts);
    if (!attempt) {
        return false;
    }
    send->state.references++;
    attempt->send = send;
    attempt->broker = plan->broker;
    attempt->is_in_kernel = plan->is_in_kernel;
    attempt->has_ended = false;
    attempt->call.handlers = handlers;
    attempt->call.remoting = &send->state.producer->instance->remoting;
    attempt->call.thread = plan->thread;
    attempt->call.endpoint = plan->endpoint;
    attempt->call.mode = send->state.options.mode;
    attempt->call.opaque = plan->opaque;
    attempt->call.timeout_ms = plan->timeout_ms;
    rmq_call_start(&attempt->call);
    return true;
}

void rmq_attempt_release(rmq_call *call) {
    rmq_attempt *attempt = rmq_attempt_of(call);
    rmq_runtime *runtime = call->remoting->runtime;
    rmq_pool_give_back(&runtime->workspace->attempts, &attempt->resource, &runtime->attempts);
    rmq_send_release(attempt->send);
}

void rmq_attempt_on_written(rmq_call *call) {
    const rmq_attempt *attempt = rmq_attempt_of(call);
    rmq_send *send = attempt->send;
    /* A broker reads the members' keys even from a batch that travels as a plain message. */
    rmq_buffer *keys = send->state.is_batch ? &send->member_ids : &send->unique_key;
    rmq_send_emit(send, attempt->broker,
                  &(rmq_event){.kind = RMQ_EVENT_REQUEST_WRITTEN,
                               .address = call->channel->endpoint->address,
                               .message_id = rmq_buffer_text(keys)});
}

void rmq_attempt_announce_start(const rmq_send *send, const rmq_broker *broker, int32_t queue_id,
                                int64_t timeout_ms) {
    rmq_send_emit(send, broker,
                  &(rmq_event){.kind = RMQ_EVENT_ATTEMPT_STARTED,
                               .queue_id = queue_id,
                               .timeout_ms = timeout_ms});
}

void rmq_attempt_announce_end(const rmq_send *send, const rmq_broker *broker, int64_t begin_ms,
                              rmq_error error) {
    rmq_send_emit(
        send, broker,
        &(rmq_event){.kind = RMQ_EVENT_ATTEMPT_ENDED,
                     .latency_ms = rmq_send_now_ms(send) - begin_ms,
                     .error = error.exception ? &error : NULL,
                     .status = error.exception ? RMQ_SEND_OK : send->state.result.status});
}
