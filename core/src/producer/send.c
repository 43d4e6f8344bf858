#include "producer/send.h"

#include "producer/auto_batch.h"

static void call_back(rmq_send *send) {
    rmq_send_state *state = &send->state;
    if (state->owes_result) {
        state->owes_result = false;
        if (state->options.on_result) {
            state->options.on_result(state->options.context, &state->result);
        }
    }
    if (state->owes_return) {
        state->owes_return = false;
        if (state->options.on_return) {
            state->options.on_return(state->options.context);
        }
    }
}

static void let_go(rmq_send *send) {
    if (!send->state.load) {
        rmq_send_emit(send, NULL, &(rmq_event){.kind = RMQ_EVENT_SEND_RELEASED});
    } else if (!rmq_send_runtime(send)->is_dying) {
        rmq_auto_batch_on_release(send->state.load);
    }
    rmq_message_destroy(send->state.message);
    rmq_publish_info_release(send->state.found_info);
    rmq_publish_info_release(send->state.loop_info);
}

static void destroy(rmq_resource *resource) {
    rmq_send *send = RMQ_OWNER(resource, rmq_send, resource);
    rmq_send_state *state = &send->state;
    if (state->references > 0) {
        if (!state->is_finished) {
            state->result.error = rmq_throw(RMQ_NO_CALLBACK, "the process ended first");
            state->owes_result = true;
        }
        state->owes_return |= state->caller != NULL;
        call_back(send);
        let_go(send);
    }
    rmq_buffer *buffers[] = {&send->topic, &send->unique_key, &send->member_ids, &send->result_text,
                             &send->remark};
    for (size_t i = 0; i < RMQ_COUNT(buffers); i++) {
        rmq_buffer_free(buffers[i]);
    }
}

rmq_send *rmq_send_create(rmq_producer *producer, const rmq_send_options *options) {
    rmq_runtime *runtime = producer->runtime;
    rmq_workspace *workspace = runtime->workspace;
    rmq_send *send = rmq_pool_take(workspace, &workspace->sends, sizeof *send, &runtime->sends);
    if (!send) {
        return NULL;
    }
    bool is_new = !send->resource.destroy;
    send->resource.destroy = destroy;
    send->state = (rmq_send_state){.producer = producer, .options = *options, .references = 1};
    rmq_buffer *buffers[] = {&send->topic, &send->unique_key, &send->member_ids, &send->result_text,
                             &send->remark};
    for (size_t i = 0; i < RMQ_COUNT(buffers); i++) {
        if (is_new) {
            buffers[i]->allocator = &workspace->allocator;
        }
        rmq_buffer_clear(buffers[i]);
    }
    return send;
}

void rmq_send_release(rmq_send *send) {
    if (--send->state.references == 0) {
        rmq_runtime *runtime = rmq_send_runtime(send);
        let_go(send);
        rmq_pool_give_back(&runtime->workspace->sends, &send->resource, &runtime->sends);
    }
}

/* Callbacks run from a job, so that whatever they call finds the core at rest. */
static void deliver(rmq_job *job) {
    rmq_send *send = RMQ_OWNER(job, rmq_send, delivery);
    if (send->state.references == 1) { /* lets the callback change the message and send it again */
        rmq_message_destroy(send->state.message);
        send->state.message = NULL;
    }
    send->state.is_delivering = false;
    call_back(send);
    rmq_send_release(send);
}

static void schedule_delivery(rmq_send *send) {
    if (!send->state.is_delivering) {
        send->state.is_delivering = true;
        send->state.references++;
        rmq_defer(rmq_send_runtime(send), &send->delivery, deliver);
    }
}

static void release_permits(const rmq_send *send, int back_pressure) {
    const rmq_send_state *state = &send->state;
    if (state->send_permits > 0 &&
        rmq_send_runtime(send)->release->back_pressure == back_pressure) {
        rmq_semaphore_release(&state->producer->byte_permits, state->byte_permits);
        rmq_semaphore_release(&state->producer->send_permits, state->send_permits);
    }
}

void rmq_send_finish(rmq_send *send, rmq_error error) {
    rmq_send_state *state = &send->state;
    release_permits(send, RMQ_PERMITS_UNTIL_CALLBACK); /* a repeated callback does so again */
    if (state->load) {
        state->result.error = state->is_finished ? state->result.error : error;
        state->is_finished = true;
        rmq_auto_batch_on_result(send, error);
        return;
    }
    if (state->is_finished) {
        rmq_send_emit(send, NULL,
                      &(rmq_event){.kind = RMQ_EVENT_CALLBACK_REPEATED, .error = &error});
        return;
    }
    state->is_finished = true;
    state->owes_result = true;
    state->result.error = error;
    schedule_delivery(send);
}

void rmq_send_return(rmq_send *send) {
    release_permits(send, RMQ_PERMITS_UNTIL_QUEUED);
    if (send->state.load) {
        send->state.caller = NULL;
        rmq_auto_batch_on_return(send->state.load);
        return;
    }
    send->state.caller->is_in_call = false;
    send->state.caller = NULL;
    send->state.owes_return = true;
    schedule_delivery(send);
}

void rmq_send_end_call(rmq_send *send, rmq_error error) {
    rmq_send_state *state = &send->state;
    if (state->after_call) {
        rmq_step *then = state->after_call;
        state->after_call = NULL;
        then(send, error);
        return;
    }
    if (error.exception || state->options.mode != RMQ_ASYNC) {
        rmq_send_finish(send, error);
    }
    if (state->thread == state->caller) {
        rmq_send_return(send);
    } else {
        rmq_thread_finish_task(state->thread);
    }
    rmq_send_release(send);
}

void rmq_send_decide_retry(const rmq_send *send, bool is_allowed, rmq_reason reason) {
    rmq_send_emit(
        send, NULL,
        &(rmq_event){.kind = is_allowed ? RMQ_EVENT_RETRY_ALLOWED : RMQ_EVENT_RETRY_DENIED,
                     .reason = reason});
}

void rmq_send_report_fault(const rmq_send *send, const rmq_broker *broker, int64_t latency_ms,
                           rmq_reason reason, bool is_reachable) {
    rmq_fault_table_update(
        &send->state.producer->faults,
        &(rmq_fault_report){send->state.options.context, broker, latency_ms, reason, is_reachable});
}
