#include "producer/auto_batch.h"

#include "wire/codes.h"

static int64_t body_bytes(const rmq_send *send) {
    return (int64_t)rmq_message_bytes(send->state.message).size;
}

/* canBatch counts the body first, and nothing takes it off again if the message goes by itself. */
static rmq_reason objection_to(const rmq_send *send) {
    const rmq_send_options *options = &send->state.options;
    const rmq_message *message = send->state.message;
    rmq_accumulator *accumulator = send->state.producer->accumulator;
    if (options->mode == RMQ_ONEWAY || options->timeout_ms) {
        return options->timeout_ms ? RMQ_REASON_HAS_TIMEOUT : RMQ_REASON_ONEWAY;
    }
    if (accumulator->total_bytes >= accumulator->most_total_bytes) {
        return RMQ_REASON_TOTAL_FULL;
    }
    accumulator->total_bytes += body_bytes(send);
    if (rmq_message_is_delayed(message, accumulator->runtime->release->auto_batch_skips_timers)) {
        return RMQ_REASON_DELAYED;
    }
    if (rmq_span_starts_with(rmq_buffer_span(&send->topic), RMQ_SPAN(RMQ_RETRY_PREFIX))) {
        return RMQ_REASON_RETRY_TOPIC;
    }
    return rmq_message_find(message, RMQ_SPAN("PGROUP")).data ? RMQ_REASON_HAS_GROUP
                                                              : RMQ_REASON_NONE;
}

static rmq_batch_key key_of(const rmq_send *send) {
    const rmq_queue *queue = send->state.queue;
    rmq_batch_key key = {.topic = rmq_buffer_span(&send->topic),
                         .tags = rmq_message_find(send->state.message, RMQ_SPAN("TAGS")),
                         .waits_for_store = rmq_message_waits_for_store(send->state.message)};
    if (queue) {
        key.broker = rmq_broker_of(queue);
        key.queue_topic = queue->topic ? key.topic : rmq_buffer_span(&send->remark);
        key.queue_id = queue->id;
    }
    return key;
}

static void return_interrupted(rmq_waiter *waiter, rmq_wake how) {
    (void)how;
    rmq_send_end_call(RMQ_OWNER(waiter, rmq_send, waiter), rmq_interruption());
}

static void return_outcome(rmq_waiter *waiter, rmq_wake how) {
    (void)how;
    rmq_send *member = RMQ_OWNER(waiter, rmq_send, waiter);
    rmq_send_end_call(member, member->state.last_error);
}

/* A sync member's loop in MessageAccumulation.add. One that is interrupted stays in the batch. */
static void take_turn(rmq_waiter *waiter, rmq_wake how) {
    rmq_send *member = RMQ_OWNER(waiter, rmq_send, waiter);
    rmq_auto_batch *batch = member->batch;
    rmq_resume *end = how == RMQ_WAIT_INTERRUPTED ? return_interrupted : return_outcome;
    if (batch && batch->is_locked) {
        rmq_wait_uninterruptibly(waiter, member->state.thread, &batch->waiters, end);
    } else if (!batch || batch->has_left || how == RMQ_WAIT_INTERRUPTED) {
        end(waiter, how);
    } else {
        rmq_batch_guard_alert(batch->guard);
        if (rmq_auto_batch_readiness(batch)) {
            rmq_auto_batch_leave(batch, member);
        } else {
            rmq_wait_for_notice(waiter, member->state.thread, &batch->waiters, take_turn);
        }
    }
}

static void join(rmq_send *send, rmq_auto_batch *batch) {
    send->state.references++;
    send->batch = batch;
    batch->bytes += body_bytes(send);
    rmq_list_append(&batch->members, &send->batch_link);
    rmq_send_emit(send, NULL, &(rmq_event){.kind = RMQ_EVENT_SEND_HELD});
    if (send->state.options.mode == RMQ_SYNC) {
        take_turn(&send->waiter, RMQ_WOKEN);
    } else if (rmq_auto_batch_readiness(batch)) {
        rmq_auto_batch_leave(batch, send);
    } else {
        rmq_batch_guard_alert(batch->guard);
        rmq_send_end_call(send, RMQ_NO_ERROR);
    }
}

void rmq_auto_batch_offer(rmq_send *send) {
    rmq_reason objection = objection_to(send);
    if (objection) {
        rmq_send_emit(send, NULL,
                      &(rmq_event){.kind = RMQ_EVENT_BATCH_BYPASSED, .reason = objection});
        rmq_send_directly(send);
        return;
    }
    rmq_error error = rmq_send_check_message(send);
    if (error.exception) {
        rmq_send_end_call(send, error);
        return;
    }
    rmq_send_take_unique_key(send);
    rmq_batch_key key = key_of(send);
    rmq_auto_batch *batch =
        send->unique_key.failed
            ? NULL
            : rmq_accumulator_batch(send->state.producer, send->state.options.mode, &key);
    if (batch) {
        join(send, batch);
    } else {
        rmq_send_end_call(send, rmq_out_of_memory());
    }
}

/* Its text may belong to the carrier, which can go before the member's callback has run. */
static rmq_error copy_error(rmq_send *member, rmq_error error) {
    if (error.exception && !member->state.is_finished) {
        rmq_buffer_clear(&member->remark);
        rmq_buffer_put(&member->remark, rmq_span_of(error.text));
        error.text = rmq_buffer_text(&member->remark);
    }
    return error;
}

/* Only the thread that sent a sync batch gets its exception. The others index a null array. */
static void tell_members(const rmq_auto_batch *batch, rmq_error error) {
    for (rmq_link *link = batch->members.first; link; link = link->next) {
        rmq_send *member = rmq_member_send(link);
        if (batch->guard->mode == RMQ_ASYNC) {
            rmq_send_finish(member, copy_error(member, error));
        } else if (member == batch->sender || !error.exception) {
            member->state.last_error = copy_error(member, error);
        } else {
            member->state.last_error =
                rmq_throw(RMQ_NULL_POINTER_EXCEPTION,
                          "the batch failed, and another thread got its exception");
        }
    }
}

void rmq_auto_batch_on_result(const rmq_send *carrier, rmq_error error) {
    rmq_auto_batch *batch = carrier->state.load;
    tell_members(batch,
                 error.exception ? error : rmq_auto_batch_split(batch, &carrier->state.result));
    /* An async send that throws skips this, and one that calls back twice does it twice. */
    if (!carrier->state.has_thrown && error.exception != RMQ_NO_CALLBACK) {
        batch->guard->accumulator->total_bytes -= batch->bytes;
    }
}

void rmq_auto_batch_on_return(rmq_auto_batch *batch) {
    batch->is_locked = false;
    while (batch->waiters.first) {
        rmq_waiter_wake(RMQ_OWNER(batch->waiters.first, rmq_waiter, link), RMQ_WOKEN);
    }
    if (!batch->sender) {
        rmq_batch_guard_go_on(batch->guard);
    } else {
        rmq_send_end_call(batch->sender, batch->sender->state.last_error);
    }
}

void rmq_auto_batch_on_release(rmq_auto_batch *batch) {
    for (rmq_link *link; (link = rmq_list_take(&batch->members));) {
        rmq_member_send(link)->batch = NULL;
        rmq_send_release(rmq_member_send(link));
    }
    rmq_auto_batch_drop_hold(batch);
}

static void address_carrier(rmq_send *carrier, const rmq_batch_key *key) {
    rmq_send_state *state = &carrier->state;
    rmq_buffer_put(&carrier->topic, key->topic);
    if (key->broker) {
        bool is_own_topic = rmq_span_equals(key->queue_topic, key->topic);
        state->own_queue = (rmq_queue){is_own_topic ? rmq_buffer_text(&carrier->topic) : NULL,
                                       key->broker->name, key->queue_id};
        state->queue = &state->own_queue;
    }
}

static void close_batch(rmq_auto_batch *batch, rmq_send *sender, void *carrier_context) {
    rmq_reason reason = rmq_auto_batch_readiness(batch);
    batch->has_left = true;
    batch->sender = sender;
    batch->is_locked = batch->guard->mode == RMQ_SYNC;
    for (rmq_link *link = batch->members.first; link; link = link->next) {
        rmq_send_emit(rmq_member_send(link), NULL,
                      &(rmq_event){.kind = RMQ_EVENT_BATCH_LEFT,
                                   .reason = reason,
                                   .carrier = carrier_context});
    }
}

void rmq_auto_batch_leave(rmq_auto_batch *batch, rmq_send *sender) {
    const rmq_send_options options = {
        .mode = batch->guard->mode,
        .context = rmq_member_send(batch->members.first)->state.options.context};
    close_batch(batch, sender, options.context);
    rmq_send *carrier = rmq_send_create(batch->producer, &options);
    if (!carrier) {
        batch->guard->accumulator->total_bytes -= batch->bytes;
        tell_members(batch, rmq_out_of_memory());
        rmq_auto_batch_on_return(batch);
        rmq_auto_batch_on_release(batch);
        return;
    }
    rmq_send_state *state = &carrier->state;
    state->load = batch;
    state->is_batch = true;
    state->caller = state->thread = sender ? sender->state.thread : batch->guard->thread;
    state->timeout_ms = batch->producer->config->send_timeout_ms;
    address_carrier(carrier, &batch->key);
    rmq_error error =
        carrier->topic.failed ? rmq_out_of_memory() : rmq_auto_batch_pack(batch, carrier);
    if (error.exception) {
        rmq_send_end_call(carrier, error);
    } else {
        rmq_send_directly(carrier);
    }
}
