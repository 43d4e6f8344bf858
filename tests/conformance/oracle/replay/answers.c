/* What the core does, in the words that the oracle uses for the Java client. */
#include <inttypes.h>

#include "process.h"
#include "support/text.h"
#include "wire/codes.h"
#include "wire/compression.h"

enum { HEADER_AT = 8, ZLIB_FIRST_BYTE = 0x78 };

void answer(process *self, const char *format, ...) {
    rmq_buffer text = EMPTY_BUFFER;
    va_list values;
    va_start(values, format);
    text_put_list(&text, format, values);
    va_end(values);
    *VECTOR_ADD(&self->answers) =
        (line){.time_us = self->now_us - self->start_us, .text = (char *)rmq_buffer_text(&text)};
}

const char *or_dash(const char *text) {
    return text && text[0] ? text : "-";
}

void answer_error(process *self, const char *stream, int64_t number, const rmq_error *error) {
    if (error->exception != RMQ_NO_CALLBACK) {
        answer(self, "%s%" PRId64 " %s %d %s", stream, number, rmq_exception_name(error->exception),
               error->code, or_dash(rmq_exception_name(error->cause)));
    }
}

void answer_result(void *context, const rmq_result *result) {
    const send_slot *send = context;
    if (result->error.exception) {
        answer_error(send->process, "result", send->number, &result->error);
    } else if (result->status == RMQ_SENT) {
        answer(send->process, "result%" PRId64 " SENT", send->number);
    } else {
        answer(send->process, "result%" PRId64 " %s %s %s %d %" PRId64 " %s %s %s", send->number,
               rmq_send_status_name(result->status), result->queue.topic, result->queue.broker,
               result->queue.id, result->queue_offset, or_dash(result->message_id),
               or_dash(result->offset_message_id), or_dash(result->transaction_id));
        if (send->is_transaction) {
            answer(send->process, "state%" PRId64 " %s", send->number,
                   rmq_transaction_state_name(result->transaction_state));
        }
    }
}

void answer_return(void *context) {
    const send_slot *send = context;
    answer(send->process, "call%" PRId64 " returned", send->number);
}

void answer_stopped(void *context) {
    const producer_slot *slot = context;
    answer(slot->process, "producer%td stopped", slot - slot->process->producers);
}

int64_t answer_selection(void *context, const rmq_queue *queues, size_t count,
                         const rmq_message *message) {
    (void)message;
    const send_slot *send = context;
    answer(send->process, "send%" PRId64 " select %zu %s %s", send->number, count, queues[0].topic,
           queues[0].broker);
    return send->selection < 0 ? send->selection : send->selection % (int64_t)count;
}

static size_t number_of(const process *self, const rmq_producer *producer) {
    size_t number = 0;
    while (self->producers[number].producer != producer) {
        number++;
    }
    return number;
}

void answer_event(void *context, const rmq_event *event) {
    process *self = context;
    const send_slot *send = event->send;
    if (event->kind == RMQ_EVENT_QUEUE_CHOSEN && event->reason != RMQ_REASON_CALLER_CHOSE) {
        answer(self, "queue %s %d", event->broker, event->queue_id);
    } else if (event->kind == RMQ_EVENT_ATTEMPT_STARTED) {
        answer(self, "send%" PRId64 " attempt %s %" PRId64, send->number, event->broker,
               event->timeout_ms);
    } else if (event->kind == RMQ_EVENT_SEND_HELD) {
        answer(self, "send%" PRId64 " held", send->number);
    } else if (event->kind == RMQ_EVENT_FAULT_UPDATED) {
        answer(self, "fault%zu:%s %" PRId64 " %" PRId64 " %s", number_of(self, event->producer),
               event->broker, event->latency_ms, event->until_ms,
               event->reachable ? "true" : "false");
    } else if (event->kind == RMQ_EVENT_FAULT_REMOVED) {
        answer(self, "fault%zu:%s removed", number_of(self, event->producer), event->broker);
    } else if (event->kind == RMQ_EVENT_CALLBACK_REPEATED && event->error->exception) {
        answer_error(self, "repeat", send->number, event->error);
    } else if (event->kind == RMQ_EVENT_CALLBACK_REPEATED) {
        answer(self, "repeat%" PRId64 " success", send->number);
    }
}

static void *on_connect(void *context, rmq_channel *channel, const char *address) {
    process *self = context;
    size_t count = 1;
    for (size_t i = 0; i < self->connections.count; i++) {
        rmq_span name = rmq_span_of(self->connections.items[i]->name);
        count += rmq_span_equals(rmq_span_split(&name, '#'), rmq_span_of(address));
    }
    connection *opened = must_allocate(1, sizeof *opened);
    *opened = (connection){.name = text_format("%s#%zu", address, count), .channel = channel};
    *VECTOR_ADD(&self->connections) = opened;
    answer(self, "%s connect", opened->name);
    return opened;
}

static uLong plain_crc(rmq_span body, int32_t type) {
    rmq_buffer room = EMPTY_BUFFER;
    rmq_span plain = rmq_decompress(body, RMQ_SYS_COMPRESSED | type, &room);
    uLong sum = crc32(0, (const Bytef *)plain.data, (uInt)plain.size);
    rmq_buffer_free(&room);
    return sum;
}

static void put_body(rmq_buffer *out, rmq_span body) {
    if (body.size == 0 || body.data[0] == '{') {
        put_word(out, body);
    } else if (body.data[0] == ZLIB_FIRST_BYTE) {
        text_put(out, " zlib%d:%lu", (uint8_t)body.data[1], plain_crc(body, RMQ_SYS_ZLIB));
    } else if (rmq_span_starts_with(body, RMQ_SPAN("\x04\x22\x4D\x18"))) {
        text_put(out, " LZ4:%lu", plain_crc(body, RMQ_SYS_LZ4));
    } else if (rmq_span_starts_with(body, RMQ_SPAN("\x28\xB5\x2F\xFD"))) {
        text_put(out, " ZSTD:%lu", plain_crc(body, RMQ_SYS_ZSTD));
    } else {
        text_put(out, " crc:%lu", crc32(0, (const Bytef *)body.data, (uInt)body.size));
    }
}

static bool on_write(void *context, void *socket, const void *bytes, size_t size) {
    const connection *open = socket;
    const uint8_t *frame = bytes;
    size_t header_size = (size_t)frame[5] << 16 | (size_t)frame[6] << 8 | frame[7];
    const char *header = (const char *)frame + HEADER_AT;
    rmq_buffer text = EMPTY_BUFFER;
    put_word(&text, (rmq_span){header, header_size});
    put_body(&text, (rmq_span){header + header_size, size - HEADER_AT - header_size});
    answer(context, "%s write %d%s", open->name, frame[4], rmq_buffer_text(&text));
    rmq_buffer_free(&text);
    return !open->is_stalled;
}

static void on_close(void *context, void *socket) {
    connection *closed = socket;
    closed->channel = NULL;
    if (!closed->was_closed_by_peer) {
        answer(context, "%s close", closed->name);
    }
}

static uint32_t draw_random(void *context) {
    return ((const process *)context)->random;
}

static int64_t draw_overshoot_us(void *context) {
    return ((const process *)context)->overshoot_us;
}

rmq_host answering_host(process *self) {
    return (rmq_host){self, on_connect, on_write, on_close, draw_random, draw_overshoot_us};
}

static bool is_forbidden(void *context, const rmq_send_context *send) {
    (void)context;
    const char *broker = rmq_message_property(send->message, "forbid");
    return broker && strcmp(broker, send->queue.broker) == 0;
}

static void before_send(void *context, const rmq_send_context *send) {
    answer(context, "hook before %s %s %d", send->group, send->broker_address, send->queue.id);
}

static void after_send(void *context, const rmq_send_context *send) {
    const rmq_result *result = send->result;
    const char *outcome = result ? rmq_exception_name(result->error.exception) : "-";
    answer(context, "hook:%s:after:%s", send->broker_address,
           outcome ? outcome : rmq_send_status_name(result->status));
}

static void after_reply(void *context, const char *address, const rmq_frame *reply) {
    answer(context, "reply:%s %d", address, rmq_frame_code(reply));
}

rmq_hooks answering_hooks(process *self) {
    return (rmq_hooks){self, is_forbidden, before_send, after_send, NULL, after_reply};
}
