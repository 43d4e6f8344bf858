/* Gives a transcript's inputs to the core, through its public calls only. */
#include <inttypes.h>

#include "process.h"

/* As in the oracle's Machine and Launcher. */
enum { PID = 4242, CLASS_LOADER_HASH = 0x0A0B0C0D, BODY_LETTERS = 23 };

void process_start(process *self, const rmq_release *release, const words *header) {
    self->release = release;
    self->start_us = self->now_us = word_number(header, 3);
    self->overshoot_us = word_number(header, 5);
    self->runtime = must_have(rmq_runtime_create(&(rmq_runtime_options){
        .release = release,
        .host = answering_host(self),
        .observer = answer_event,
        .observer_context = self,
        .ip = {127, 0, 0, 1},
        .pid = PID,
        .class_loader_hash = CLASS_LOADER_HASH,
        .cpus = (uint32_t)word_number(header, 4),
    }));
    for (size_t i = 0; i < MAX_THREADS; i++) {
        self->threads[i] = must_have(rmq_thread_create(self->runtime));
    }
}

void process_run_until(process *self, int64_t time_us) {
    time_us += self->start_us;
    for (int64_t due_us; (due_us = rmq_runtime_deadline_us(self->runtime)) <= time_us;) {
        self->now_us = due_us > self->now_us ? due_us : self->now_us;
        rmq_runtime_run_timers(self->runtime, self->now_us);
    }
    self->now_us = time_us;
}

static void drop_messages(process *self) {
    while (self->messages.count > 0) {
        rmq_message_destroy(self->messages.items[--self->messages.count]);
    }
}

void process_free(process *self) {
    rmq_runtime_destroy(self->runtime);
    drop_messages(self);
    for (size_t i = 0; i < MAX_PRODUCERS; i++) {
        free(self->producers[i].group);
        rmq_config_destroy(self->producers[i].config);
    }
    for (size_t i = 0; i < self->connections.count; i++) {
        free(self->connections.items[i]->name);
        free(self->connections.items[i]);
    }
    for (size_t i = 0; i < self->sends.count; i++) {
        free(self->sends.items[i]);
    }
    for (size_t i = 0; i < self->waiting_calls.count; i++) {
        free(self->waiting_calls.items[i].name);
    }
    free(self->waiting_calls.items);
    free(self->connections.items);
    free(self->sends.items);
    free(self->messages.items);
    lines_free(&self->answers);
}

static size_t index_below(const words *input, size_t word, int64_t limit) {
    int64_t index = word_number(input, word);
    if (index < 0 || index >= limit) {
        give_up("a number is out of range after", input->at[0].data);
    }
    return (size_t)index;
}

static producer_slot *producer_at(process *self, const words *input, size_t word) {
    return &self->producers[index_below(input, word, MAX_PRODUCERS)];
}

static void take_random(process *self, const words *input) {
    self->random = (uint32_t)word_number(input, 1);
}

static void take_producer(process *self, const words *input) {
    *producer_at(self, input, 1) =
        (producer_slot){self,
                        must_copy(input->at[2].data),
                        word_is(input, 3, "true"),
                        word_is(input, 4, "true"),
                        must_have(rmq_config_create(self->release, NULL)),
                        NULL};
}

static void take_setting(process *self, const words *input) {
    const char *name = input->at[2].data;
    rmq_status status =
        rmq_config_set(producer_at(self, input, 1)->config, name, input->at[3].data);
    if (status == RMQ_ERR_IGNORED && word_is(input, 0, "set")) {
        answer(self, "setting %s ignored", name);
    } else if (status != RMQ_OK && status != RMQ_ERR_IGNORED) {
        answer(self, "setting %s refused", name);
    }
}

static void take_question(process *self, const words *input) {
    char value[64] = "unknown";
    rmq_config_get(producer_at(self, input, 1)->config, input->at[2].data, value, sizeof value);
    answer(self, "setting %s %s", input->at[2].data, value);
}

static void take_start(process *self, const words *input) {
    producer_slot *slot = producer_at(self, input, 1);
    slot->producer = must_have(rmq_producer_create(self->runtime, slot->group, slot->config));
    if (slot->has_hooks) {
        rmq_hooks hooks = answering_hooks(self);
        rmq_producer_set_hooks(slot->producer, &hooks);
    }
    if (slot->has_listener) {
        rmq_transaction_listener listener = answering_listener(self);
        rmq_producer_set_transaction_listener(slot->producer, &listener);
    }
    rmq_error error = rmq_producer_start(slot->producer, self->now_us);
    if (error.exception) {
        answer_error(self, "producer", slot - self->producers, &error);
    }
}

static void take_shutdown(process *self, const words *input) {
    producer_slot *slot = producer_at(self, input, 1);
    rmq_producer_shutdown(slot->producer, self->now_us, answer_stopped, slot);
}

static void take_message(process *self, const words *input) {
    size_t size = index_below(input, 2, INT32_MAX);
    size_t number = index_below(input, 3, INT32_MAX);
    char *body = must_allocate(size + 1, 1);
    for (size_t i = 0; i < size; i++) {
        body[i] = (char)('a' + (number + i) % BODY_LETTERS);
    }
    rmq_message *message = must_have(rmq_message_create(input->at[1].data, body, size, NULL));
    free(body);
    rmq_message_set_flag(message, (int32_t)number);
    for (size_t i = 4; i + 1 < input->count; i += 2) {
        rmq_message_put_system_property(message, input->at[i].data, input->at[i + 1].data);
    }
    *VECTOR_ADD(&self->messages) = message;
}

static rmq_send_mode mode_of(const words *input, size_t word) {
    if (word_is(input, word, "oneway")) {
        return RMQ_ONEWAY;
    }
    return word_is(input, word, "async") ? RMQ_ASYNC : RMQ_SYNC;
}

static void take_send(process *self, const words *input) {
    enum { NUMBER = 1, PRODUCER, THREAD, MODE, TIMEOUT, IS_BATCH, SELECTION, TOPIC, BROKER, QUEUE };
    bool selects = input->at[SELECTION].size > 0;
    send_slot *send = must_allocate(1, sizeof *send);
    *send =
        (send_slot){self, word_number(input, NUMBER), selects ? word_number(input, SELECTION) : 0,
                    word_is(input, MODE, "transaction")};
    *VECTOR_ADD(&self->sends) = send;
    rmq_queue queue = {input->at[TOPIC].data, input->at[BROKER].data,
                       (int32_t)word_number(input, QUEUE)};
    rmq_send_options options = {.mode = mode_of(input, MODE),
                                .timeout_ms = word_number(input, TIMEOUT),
                                .queue = queue.broker[0] ? &queue : NULL,
                                .selector = selects ? answer_selection : NULL,
                                .context = send,
                                .on_result = answer_result,
                                .on_return = answer_return};
    rmq_producer *producer = producer_at(self, input, PRODUCER)->producer;
    rmq_thread *thread = self->threads[index_below(input, THREAD, MAX_THREADS)];
    rmq_status status =
        word_is(input, IS_BATCH, "true")
            ? rmq_producer_send_batch(producer, thread, self->now_us, self->messages.items,
                                      self->messages.count, &options)
            : (send->is_transaction ? rmq_producer_send_in_transaction : rmq_producer_send)(
                  producer, thread, self->now_us, self->messages.items[0], &options);
    if (status != RMQ_OK) {
        answer(self, "call%" PRId64 " %s", send->number,
               status == RMQ_ERR_UNSUPPORTED ? "unsupported" : "refused");
    }
    drop_messages(self);
}

static void take_interrupt(process *self, const words *input) {
    rmq_thread_interrupt(self->threads[index_below(input, 1, MAX_THREADS)], self->now_us);
}

/* The answers so far were the same, so the core has this connection open. */
static connection *connection_of(const process *self, const words *input) {
    for (size_t i = self->connections.count; i-- > 0;) {
        if (self->connections.items[i]->channel &&
            word_is(input, 1, self->connections.items[i]->name)) {
            return self->connections.items[i];
        }
    }
    give_up("no such connection", input->at[1].data);
}

static void take_connected(process *self, const words *input) {
    rmq_channel_connected(connection_of(self, input)->channel, self->now_us);
}

static void take_closed(process *self, const words *input) {
    connection *closed = connection_of(self, input);
    closed->was_closed_by_peer = true;
    rmq_channel_closed(closed->channel, self->now_us,
                       word_is(input, 2, "true") ? RMQ_CLOSED_BY_ERROR : RMQ_CLOSED_BY_PEER);
}

static void take_stall(process *self, const words *input) {
    connection_of(self, input)->is_stalled = true;
}

static void take_drain(process *self, const words *input) {
    connection *drained = connection_of(self, input);
    drained->is_stalled = false;
    rmq_channel_drained(drained->channel, self->now_us);
}

static void take_frame(process *self, const words *input) {
    rmq_span header = input->at[3];
    rmq_span body = input->at[4];
    rmq_buffer frame = EMPTY_BUFFER;
    rmq_buffer_put_big_endian(&frame, 4 + header.size + body.size, 4);
    rmq_buffer_put_big_endian(&frame, (uint64_t)word_number(input, 2) << 24 | header.size, 4);
    rmq_buffer_put(&frame, header);
    rmq_buffer_put(&frame, body);
    rmq_channel_received(connection_of(self, input)->channel, self->now_us, frame.data, frame.size);
    rmq_buffer_free(&frame);
}

void process_take(process *self, const words *input) {
    static const struct {
        const char *verb;
        void (*take)(process *self, const words *input);
    } VERBS[] = {
        {"reply", take_frame},   {"message", take_message},     {"send", take_send},
        {"random", take_random}, {"connected", take_connected}, {"closed", take_closed},
        {"stall", take_stall},   {"drain", take_drain},         {"interrupt", take_interrupt},
        {"set", take_setting},   {"offer", take_setting},       {"producer", take_producer},
        {"start", take_start},   {"shutdown", take_shutdown},   {"get", take_question},
        {"request", take_frame}, {"mood", take_mood},           {"verdict", take_verdict},
    };
    for (size_t i = 0; i < RMQ_COUNT(VERBS); i++) {
        if (word_is(input, 0, VERBS[i].verb)) {
            VERBS[i].take(self, input);
            return;
        }
    }
    give_up("unknown input", input->at[0].data);
}
