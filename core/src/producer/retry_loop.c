/* sendDefaultImpl: attempts without a pause, from one route snapshot, within one time budget. */
#include "producer/selection.h"
#include "producer/send.h"
#include "release/validate.h"

static void try_next_queue(rmq_send *send);

static int64_t try_limit(const rmq_send *send) {
    return send->state.options.mode == RMQ_SYNC ? 1 + rmq_send_config(send)->sync_retries : 1;
}

/* A status that was not SEND_OK still beats any later error. */
static void end_with(rmq_send *send, rmq_reason reason, rmq_error error) {
    rmq_send_decide_retry(send, false, reason);
    rmq_send_end_call(send, send->state.has_status ? RMQ_NO_ERROR : error);
}

static rmq_error exhaustion_after(rmq_error last) {
    static const int32_t CODES[RMQ_NO_CALLBACK + 1] = {
        [RMQ_CONNECT_EXCEPTION] = RMQ_CODE_CONNECT_BROKER,
        [RMQ_TIMEOUT_EXCEPTION] = RMQ_CODE_ACCESS_BROKER_TIMEOUT,
        [RMQ_CLIENT_EXCEPTION] = RMQ_CODE_BROKER_NOT_EXIST,
    };
    int32_t code = CODES[last.exception] ? CODES[last.exception] : RMQ_CODE_NONE;
    return rmq_client_error(last.exception == RMQ_BROKER_EXCEPTION ? last.code : code,
                            last.exception, last.text);
}

/* It shows only in a half message, which in one release begins without. The room is there. */
static void restore_namespace(rmq_send *send) {
    send->state.strips_namespace = false;
    if (send->state.is_half) {
        rmq_buffer_clear(&send->topic);
        rmq_put_with_namespace(&send->topic, rmq_send_config(send), send->state.message->topic);
    }
}

static void retry(rmq_send *send, rmq_reason reason) {
    static const rmq_reason WHY_NOT[] = {[RMQ_SYNC] = RMQ_REASON_NO_RETRIES_LEFT,
                                         [RMQ_ASYNC] = RMQ_REASON_ASYNC_NOT_STARTED,
                                         [RMQ_ONEWAY] = RMQ_REASON_ONEWAY};
    rmq_send_state *state = &send->state;
    state->retry_reason = reason;
    if (state->tries < try_limit(send)) {
        restore_namespace(send);
        try_next_queue(send);
    } else {
        end_with(send, WHY_NOT[state->options.mode], exhaustion_after(state->last_error));
    }
}

static void report(const rmq_send *send, rmq_reason reason, bool is_reachable) {
    rmq_send_report_fault(send, rmq_broker_of(send->state.queue),
                          rmq_send_now_ms(send) - send->state.try_begin_ms, reason, is_reachable);
}

static bool is_retryable_code(const rmq_config *config, int32_t code) {
    for (size_t i = 0; i < config->retry_codes.count; i++) {
        if (config->retry_codes.items[i] == code) {
            return true;
        }
    }
    return false;
}

static void after_success(rmq_send *send) {
    const rmq_send_state *state = &send->state;
    /* An async hand-off counts as a fast success, which in 4.x erases the broker's isolation. */
    report(send, state->options.mode == RMQ_SYNC ? RMQ_REASON_LATENCY : RMQ_REASON_HAND_OFF, true);
    if (state->options.mode != RMQ_SYNC || state->result.status == RMQ_SEND_OK) {
        rmq_send_end_call(send, RMQ_NO_ERROR);
    } else if (rmq_send_config(send)->retry_when_not_store_ok) {
        retry(send, RMQ_REASON_NOT_STORE_OK);
    } else {
        end_with(send, RMQ_REASON_STATUS_ACCEPTED, RMQ_NO_ERROR);
    }
}

static void after_attempt(rmq_send *send, rmq_error error) {
    const rmq_config *config = rmq_send_config(send);
    if (!error.exception) {
        after_success(send);
        return;
    }
    send->state.last_error = error;
    if (rmq_is_remoting_exception(error.exception)) {
        report(send, RMQ_REASON_ERROR, !config->detector);
        retry(send, RMQ_REASON_REMOTING_ERROR);
    } else if (error.exception == RMQ_CLIENT_EXCEPTION) {
        report(send, config->release->client_error_isolates ? RMQ_REASON_ERROR : RMQ_REASON_LATENCY,
               true);
        retry(send, RMQ_REASON_CLIENT_ERROR);
    } else if (error.exception == RMQ_BROKER_EXCEPTION) {
        report(send, RMQ_REASON_ERROR, false);
        if (is_retryable_code(config, error.code)) {
            retry(send, RMQ_REASON_RETRYABLE_CODE);
        } else {
            end_with(send, RMQ_REASON_CODE_NOT_RETRYABLE, error);
        }
    } else {
        bool is_interrupt = error.exception == RMQ_INTERRUPTED_EXCEPTION;
        if (is_interrupt) {
            report(send, RMQ_REASON_LATENCY, true);
        }
        send->state.has_status = false;
        end_with(send, is_interrupt ? RMQ_REASON_INTERRUPTED : RMQ_REASON_UNCHECKED_EXCEPTION,
                 error);
    }
}

static void try_next_queue(rmq_send *send) {
    rmq_send_state *state = &send->state;
    /* Java selects before it looks at the clock, so a retry that never starts moves the counter. */
    state->queue = rmq_select_queue(&(rmq_selection){
        .faults = &state->producer->faults,
        .info = state->loop_info,
        .thread = state->thread,
        .last_broker = state->queue ? rmq_broker_of(state->queue) : NULL,
        .is_sync_retry = state->tries > 0,
        .send = state->options.context,
        .spare = &state->own_queue,
    });
    state->producer->last_info = state->loop_info;
    state->producer->last_queue = state->queue;
    state->try_begin_ms = rmq_send_now_ms(send);
    int64_t left_ms = state->timeout_ms - (state->try_begin_ms - state->begin_ms);
    if (left_ms < 0) {
        end_with(send, RMQ_REASON_NO_TIME_LEFT,
                 rmq_throw(RMQ_TOO_MUCH_REQUEST_EXCEPTION, "sendDefaultImpl call timeout"));
        return;
    }
    if (state->tries++ > 0) {
        rmq_send_decide_retry(send, true, state->retry_reason);
    }
    int64_t cap_ms = rmq_send_config(send)->request_cap_ms;
    bool is_capped = cap_ms >= 0 && cap_ms < left_ms && state->tries < try_limit(send);
    rmq_send_run_kernel(send, is_capped ? cap_ms : left_ms, after_attempt);
}

static void after_route(rmq_send *send, rmq_error error) {
    rmq_send_state *state = &send->state;
    if (!error.exception && !rmq_publish_info_is_usable(state->found_info)) {
        error = state->producer->instance->remoting.name_server_count > 0
                    ? rmq_client_error(RMQ_CODE_NOT_FOUND_TOPIC, RMQ_NO_EXCEPTION,
                                       "the topic has no route")
                    : rmq_client_error(RMQ_CODE_NO_NAME_SERVER, RMQ_NO_EXCEPTION,
                                       "no NameServer address is set");
    }
    if (error.exception) {
        rmq_send_end_call(send, error);
        return;
    }
    state->loop_info = state->found_info;
    state->found_info = NULL;
    try_next_queue(send);
}

void rmq_send_run_loop(rmq_send *send) {
    rmq_send_find_route(send, after_route);
}
