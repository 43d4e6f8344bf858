/* Which thread runs a send, and which of Java's overloads it goes through. */
#include "producer/auto_batch.h"
#include "release/validate.h"

static void begin(rmq_send *send) {
    const rmq_producer *producer = send->state.producer;
    if (producer->config->auto_batch && producer->accumulator && !send->state.is_batch &&
        !send->state.is_half) {
        rmq_auto_batch_offer(send);
    } else {
        rmq_send_directly(send);
    }
}

static rmq_error too_late(const char *text) {
    return rmq_throw(RMQ_TOO_MUCH_REQUEST_EXCEPTION, text);
}

static int64_t time_left_ms(const rmq_send *send) {
    return send->state.timeout_ms - (rmq_send_now_ms(send) - send->state.begin_ms);
}

/* `topic` is the message's own, with or without the namespace. */
static rmq_error check_message(const rmq_send *send, rmq_span topic) {
    const rmq_message *message = send->state.message;
    size_t body_size = rmq_message_bytes(message).size;
    return message->has_ordinary_topic && topic.size == message->topic.size
               ? rmq_check_body(rmq_send_config(send), body_size)
               : rmq_check_message(rmq_send_config(send), topic, body_size);
}

rmq_error rmq_send_check_message(const rmq_send *send) {
    return check_message(send, rmq_buffer_span(&send->topic));
}

/* DefaultMQProducer.send(Message) checks the bare message once before anything else. */
static rmq_error check_early(const rmq_send *send) {
    const rmq_send_state *state = &send->state;
    bool is_plain = state->options.mode == RMQ_SYNC && !state->options.timeout_ms &&
                    !state->options.selector && !state->queue && !state->is_batch;
    return is_plain ? check_message(send, state->message->topic) : RMQ_NO_ERROR;
}

static rmq_error check(const rmq_send *send) {
    const rmq_send_state *state = &send->state;
    if (rmq_send_runtime(send)->release->validates_before_state && check_early(send).exception) {
        return check_early(send);
    }
    if (state->producer->state != RMQ_RUNNING) {
        return rmq_refusal("the producer is not running");
    }
    rmq_error error = rmq_send_check_message(send);
    if (!error.exception && state->queue && !state->queue->topic &&
        state->options.mode != RMQ_ONEWAY) {
        return rmq_refusal("the message's topic is not the queue's");
    }
    return error;
}

static void after_fixed_attempt(rmq_send *send, rmq_error error) {
    rmq_send_state *state = &send->state;
    if (error.exception ||
        (state->options.mode == RMQ_SYNC && state->result.status != RMQ_SEND_OK)) {
        rmq_send_decide_retry(send, false,
                              state->options.mode == RMQ_ASYNC ? RMQ_REASON_ASYNC_NOT_STARTED
                                                               : RMQ_REASON_FIXED_QUEUE);
    }
    rmq_send_end_call(send, error);
}

static void send_to_fixed_queue(rmq_send *send) {
    const rmq_queue *queue = send->state.queue;
    rmq_send_emit(send, rmq_broker_of(queue),
                  &(rmq_event){.kind = RMQ_EVENT_QUEUE_CHOSEN,
                               .reason = RMQ_REASON_CALLER_CHOSE,
                               .queue_id = queue->id});
    rmq_send_run_kernel(send, time_left_ms(send), after_fixed_attempt);
}

/* Under a namespace the selector sees copies of the queues, whose topic lacks it. NULL: no memory.
 */
static const rmq_queue *queues_for_selector(rmq_send *send, const rmq_publish_info *info) {
    if (send->topic.size == send->state.message->topic.size) {
        return info->queues;
    }
    rmq_buffer_clear(&send->result_text);
    rmq_queue *copies =
        (void *)rmq_buffer_reserve(&send->result_text, info->queue_count * sizeof *copies);
    for (size_t i = 0; copies && i < info->queue_count; i++) {
        copies[i] = info->queues[i];
        copies[i].topic = send->state.message->topic.data;
    }
    return copies;
}

static rmq_error ask_selector(rmq_send *send) {
    rmq_send_state *state = &send->state;
    const rmq_publish_info *info = state->found_info;
    if (!rmq_publish_info_is_usable(info)) {
        return rmq_refusal("the topic has no route");
    }
    const rmq_queue *queues = queues_for_selector(send, info);
    if (!queues) {
        return rmq_out_of_memory();
    }
    int64_t index =
        state->options.selector(state->options.context, queues, info->queue_count, state->message);
    if (index < 0 || (size_t)index >= info->queue_count) {
        return rmq_refusal("the selector chose no queue");
    }
    state->own_queue = info->queues[index];
    state->queue = &state->own_queue;
    return time_left_ms(send) < 0 ? too_late("the route lookup used up the time") : RMQ_NO_ERROR;
}

static bool selects_on_callers_thread(const rmq_send *send) {
    const rmq_send_options *options = &send->state.options;
    return options->selector && !options->timeout_ms && options->mode != RMQ_ONEWAY &&
           rmq_send_runtime(send)->release->selects_before_sending;
}

static void after_selector_route(rmq_send *send, rmq_error error) {
    error = error.exception ? error : ask_selector(send);
    if (error.exception) {
        rmq_send_end_call(send, error);
    } else if (selects_on_callers_thread(send)) {
        begin(send); /* as a send to that queue, with a fresh budget */
    } else {
        send_to_fixed_queue(send);
    }
}

static void run(rmq_send *send) {
    rmq_send_state *state = &send->state;
    rmq_error error = check(send);
    /* Only the overload with a queue validates before it looks at the clock. */
    if (state->options.mode == RMQ_ASYNC && time_left_ms(send) <= 0 &&
        !(error.exception && state->queue)) {
        error = too_late("the send waited out its time in the executor's queue");
    }
    if (error.exception) {
        rmq_send_end_call(send, error);
    } else if (state->queue) {
        send_to_fixed_queue(send);
    } else if (state->options.selector) {
        rmq_send_find_route(send, after_selector_route);
    } else {
        rmq_send_run_loop(send);
    }
}

static void run_on_executor(rmq_task *task, rmq_thread *thread) {
    rmq_send *send = RMQ_OWNER(task, rmq_send, task);
    send->state.thread = thread;
    run(send);
}

static void submit(rmq_send *send) {
    rmq_producer *producer = send->state.producer;
    const rmq_release *release = producer->runtime->release;
    bool shares_callback_pool = !release->has_sender_executor && producer->instance;
    rmq_executor *executor = shares_callback_pool ? &producer->instance->remoting.callback_executor
                                                  : &producer->sender_executor;
    send->state.references++;
    if (rmq_executor_submit(executor, &send->task, run_on_executor)) {
        rmq_send_return(send);
    } else if (producer->config->back_pressure) {
        run(send); /* the caller runs what the executor rejects */
    } else {
        send->state.has_thrown = true;
        rmq_send_end_call(send, rmq_refusal("the async executor rejected the send"));
    }
    rmq_send_release(send);
}

static bool fail_without_permit(rmq_send *send, rmq_wake how) {
    if (how != RMQ_WOKEN) {
        send->state.has_thrown = how == RMQ_WAIT_INTERRUPTED;
        rmq_send_end_call(send,
                          how == RMQ_WAIT_INTERRUPTED
                              ? rmq_interruption()
                              : too_late("back-pressure held the send until its time was up"));
    }
    return how != RMQ_WOKEN;
}

static void acquire(rmq_send *send, rmq_semaphore *semaphore, int64_t permits, rmq_resume *resume) {
    if (time_left_ms(send) > 0) {
        rmq_semaphore_acquire(semaphore, permits, &send->waiter, send->state.thread,
                              time_left_ms(send), resume);
    } else {
        resume(&send->waiter, RMQ_WAIT_TIMED_OUT);
    }
}

static void on_byte_permits(rmq_waiter *waiter, rmq_wake how) {
    rmq_send *send = RMQ_OWNER(waiter, rmq_send, waiter);
    const rmq_release *release = rmq_send_runtime(send)->release;
    /* The callback that returns the send's first permit has not heard of it, or is not called. */
    if (release->back_pressure == RMQ_PERMITS_UNTIL_CALLBACK &&
        (how == RMQ_WAIT_INTERRUPTED || (how != RMQ_WOKEN && !release->guards_back_pressure))) {
        send->state.send_permits = 0;
    }
    if (!fail_without_permit(send, how)) {
        send->state.byte_permits = (int64_t)rmq_message_bytes(send->state.message).size;
        submit(send);
    }
}

static void on_send_permit(rmq_waiter *waiter, rmq_wake how) {
    rmq_send *send = RMQ_OWNER(waiter, rmq_send, waiter);
    if (!fail_without_permit(send, how)) {
        send->state.send_permits = 1;
        acquire(send, &send->state.producer->byte_permits,
                (int64_t)rmq_message_bytes(send->state.message).size, on_byte_permits);
    }
}

void rmq_send_directly(rmq_send *send) {
    rmq_producer *producer = send->state.producer;
    send->state.begin_ms = rmq_send_now_ms(send);
    if (send->state.options.mode != RMQ_ASYNC) {
        run(send);
    } else if (producer->config->back_pressure) {
        acquire(send, &producer->send_permits, 1, on_send_permit);
    } else {
        submit(send);
    }
}

void rmq_send_dispatch(rmq_send *send) {
    if (!selects_on_callers_thread(send)) {
        begin(send);
        return;
    }
    send->state.begin_ms = rmq_send_now_ms(send);
    rmq_error error = check(send);
    if (error.exception) {
        rmq_send_end_call(send, error);
    } else {
        rmq_send_find_route(send, after_selector_route);
    }
}
