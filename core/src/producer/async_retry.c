/*
 * MQClientAPIImpl.sendMessageAsync and onExceptionImpl. A retry runs on whichever thread saw the
 * failure, so one thread can make a chain of attempts before it is free again.
 */
#include "producer/attempt.h"
#include "producer/selection.h"

enum { ASSUMED_LATENCY_MS = 3000 }; /* what old releases record when a retry throws */

/* An attempt that failed, and the thread that deals with it. */
typedef struct failure {
    rmq_send *send;
    const rmq_broker *broker;
    rmq_thread *thread;
    bool is_in_kernel;
    int64_t left_ms;
    rmq_error error;
    rmq_reason objection; /* why it is never retried, if so */
} failure;

static void end_chain(rmq_send *send, rmq_thread *thread, bool is_in_kernel) {
    if (is_in_kernel) {
        rmq_send_end_kernel(send, RMQ_NO_ERROR);
    } else {
        rmq_thread_finish_task(thread);
    }
}

static int32_t retry_opaque(rmq_runtime *runtime) {
    int32_t opaque = rmq_next_opaque(runtime);
    /* createNewRequestId used incrementAndGet where a new request uses getAndIncrement. */
    return runtime->release->async_retry_skips_an_id ? runtime->next_opaque : opaque;
}

/* The broker is chosen anew, but the request keeps its queue id, and leaves the VIP channel. */
static void retry(const failure *failed) {
    rmq_send *send = failed->send;
    rmq_send_state *state = &send->state;
    rmq_attempt_plan plan = {.broker = failed->broker,
                             .thread = failed->thread,
                             .timeout_ms = failed->left_ms,
                             .is_in_kernel = failed->is_in_kernel};
    if (state->loop_info) {
        rmq_queue spare;
        plan.broker =
            rmq_broker_of(rmq_select_queue(&(rmq_selection){.faults = &state->producer->faults,
                                                            .info = state->loop_info,
                                                            .thread = failed->thread,
                                                            .last_broker = failed->broker,
                                                            .send = state->options.context,
                                                            .spare = &spare}));
    }
    /* With no address the request goes to a NameServer, as any request without one does. */
    plan.endpoint = rmq_route_cache_master(&state->producer->instance->routes, plan.broker);
    plan.opaque = retry_opaque(rmq_send_runtime(send));
    state->previous_broker = failed->broker;
    rmq_send_decide_retry(send, true, RMQ_REASON_REMOTING_ERROR);
    rmq_attempt_announce_start(send, plan.broker, send->request.queue_id, plan.timeout_ms);
    rmq_attempt_start_async(send, &plan);
}

static void on_exception(const failure *failed) {
    rmq_send *send = failed->send;
    rmq_reason objection = failed->objection;
    if (++send->state.async_failures > rmq_send_config(send)->async_retries && !objection) {
        objection = RMQ_REASON_NO_RETRIES_LEFT;
    }
    if (!objection && failed->left_ms <= 0 &&
        rmq_send_runtime(send)->release->async_retry_needs_time) {
        objection = RMQ_REASON_NO_TIME_LEFT;
    }
    if (!objection) {
        retry(failed);
        return;
    }
    rmq_send_decide_retry(send, false, objection);
    rmq_send_call_after_hook(send, failed->error, false);
    rmq_send_finish(send, failed->error);
    end_chain(send, failed->thread, failed->is_in_kernel);
}

static void announce_end(rmq_attempt *attempt, rmq_error error) {
    if (!attempt->has_ended) {
        attempt->has_ended = true;
        rmq_attempt_announce_end(attempt->send, attempt->broker, attempt->call.begin_ms, error);
    }
}

static failure failure_of(const rmq_attempt *attempt, rmq_thread *thread, rmq_error error) {
    const rmq_call *call = &attempt->call;
    bool gets_remainder = rmq_send_runtime(attempt->send)->release->async_retry_gets_remainder;
    int64_t left_ms = call->timeout_ms - (rmq_send_now_ms(attempt->send) - call->begin_ms);
    return (failure){.send = attempt->send,
                     .broker = attempt->broker,
                     .thread = thread,
                     .left_ms = gets_remainder ? left_ms : 0,
                     .error = error};
}

static int64_t callback_latency_ms(const rmq_attempt *attempt) {
    bool counts_connect = rmq_send_runtime(attempt->send)->release->sync_uses_async_path;
    return rmq_send_now_ms(attempt->send) -
           (counts_connect ? attempt->call.begin_ms : attempt->call.listed_ms);
}

static void fail_in_callback(const rmq_attempt *attempt, failure *failed, bool had_reply) {
    rmq_send_report_fault(attempt->send, attempt->broker, callback_latency_ms(attempt),
                          RMQ_REASON_ERROR, true);
    if (had_reply) {
        failed->objection = RMQ_REASON_ASYNC_REPLY;
    } else if (failed->error.exception == RMQ_OUT_OF_MEMORY_ERROR) {
        failed->objection = RMQ_REASON_UNCHECKED_EXCEPTION;
    } else {
        bool is_bare = attempt->call.failed_unwrapped ||
                       rmq_send_runtime(attempt->send)->release->unwraps_async_failure;
        rmq_exception cause = is_bare ? failed->error.exception : RMQ_NO_EXCEPTION;
        failed->objection =
            cause == RMQ_TOO_MUCH_REQUEST_EXCEPTION ? RMQ_REASON_NO_TIME_LEFT : RMQ_REASON_NONE;
        failed->error = rmq_client_error(RMQ_CODE_NONE, cause, failed->error.text);
    }
    on_exception(failed);
}

static void on_callback(rmq_call *call, rmq_thread *thread, rmq_error error,
                        const rmq_frame *reply) {
    rmq_attempt *attempt = rmq_attempt_of(call);
    rmq_send *send = attempt->send;
    error = reply ? rmq_attempt_read_reply(attempt, reply) : error;
    announce_end(attempt, error);
    if (error.exception && error.exception != RMQ_NO_CALLBACK) {
        failure failed = failure_of(attempt, thread, error);
        fail_in_callback(attempt, &failed, reply != NULL);
        return;
    }
    if (reply) {
        rmq_send_call_after_hook(send, error, true);
        rmq_send_report_fault(send, attempt->broker, callback_latency_ms(attempt),
                              RMQ_REASON_LATENCY, true);
    }
    rmq_send_finish(send, error);
    rmq_thread_finish_task(thread);
}

/* Before 4.9.3 onExceptionImpl catches what a retry throws, and blames the broker before it. */
static void catch_in_old_retry(const rmq_attempt *attempt, failure *failed) {
    failed->left_ms = attempt->call.timeout_ms;
    if (failed->error.exception == RMQ_TOO_MUCH_REQUEST_EXCEPTION) {
        failed->objection = RMQ_REASON_NO_TIME_LEFT;
    } else if (rmq_is_remoting_exception(failed->error.exception)) {
        rmq_send_report_fault(failed->send, failed->send->state.previous_broker, ASSUMED_LATENCY_MS,
                              RMQ_REASON_ERROR, true);
    }
    on_exception(failed);
}

static void on_return(rmq_call *call, rmq_error error, const rmq_frame *reply) {
    (void)reply;
    rmq_attempt *attempt = rmq_attempt_of(call);
    rmq_send *send = attempt->send;
    if (!error.exception) {
        end_chain(send, call->thread, attempt->is_in_kernel);
        return;
    }
    announce_end(attempt, error);
    failure failed = failure_of(attempt, call->thread, error);
    failed.is_in_kernel = attempt->is_in_kernel;
    failed.objection = error.exception == RMQ_OUT_OF_MEMORY_ERROR ? RMQ_REASON_UNCHECKED_EXCEPTION
                                                                  : RMQ_REASON_NONE;
    if (call->failed_in_callback) {
        fail_in_callback(attempt, &failed, false);
    } else if (rmq_send_runtime(send)->release->async_retries_any_throw) {
        rmq_send_report_fault(send, attempt->broker, rmq_send_now_ms(send) - call->begin_ms,
                              RMQ_REASON_ERROR, false);
        on_exception(&failed);
    } else if (attempt->is_in_kernel) {
        rmq_send_end_kernel(send, error);
    } else {
        catch_in_old_retry(attempt, &failed);
    }
}

void rmq_attempt_start_async(rmq_send *send, const rmq_attempt_plan *plan) {
    static const rmq_call_handlers HANDLERS = {.compose = rmq_attempt_compose,
                                               .on_written = rmq_attempt_on_written,
                                               .on_return = on_return,
                                               .on_callback = on_callback,
                                               .on_release = rmq_attempt_release};
    if (!rmq_attempt_start(send, plan, &HANDLERS)) {
        rmq_attempt_announce_end(send, plan->broker, rmq_send_now_ms(send), rmq_out_of_memory());
        on_exception(&(failure){send, plan->broker, plan->thread, plan->is_in_kernel, 0,
                                rmq_out_of_memory(), RMQ_REASON_UNCHECKED_EXCEPTION});
    }
}
