/* A send on the wire: its request. */
#include "producer/attempt.h"
#include "wire/codes.h"
#include "wire/send_header.h"
#include "wire/stencil.h"

/* What may differ between two sends of one message. The last two can be absent. */
enum { QUEUE_ID, BORN_MS, UNIQUE_KEY, KEYS, BROKER_NAME, VARYING_COUNT };

static rmq_span boolean(bool value) {
    return value ? RMQ_SPAN("true") : RMQ_SPAN("false");
}

rmq_span rmq_request_body(const rmq_send *send) {
    rmq_message *message = send->state.message;
    return send->request.sys_flag & RMQ_SYS_COMPRESSED
               ? rmq_message_compressed(message, send->request.sys_flag,
                                        (int)rmq_send_config(send)->compress_level)
               : rmq_message_bytes(message);
}

static int32_t request_code(const rmq_send *send) {
    if (rmq_send_travels_as_batch(send)) {
        return RMQ_REQUEST_SEND_BATCH;
    }
    return rmq_send_config(send)->short_send_header ? RMQ_REQUEST_SEND_V2 : RMQ_REQUEST_SEND_V1;
}

static bool hides_delay_level(const rmq_send *send) {
    return send->state.is_half &&
           rmq_send_runtime(send)->release->half_delay == RMQ_HALF_DROPS_DELAY_LEVEL;
}

static rmq_span put_properties(const rmq_send *send, const rmq_span *varying, rmq_buffer *text) {
    const char *name_space = send->state.producer->instance->config->name_space;
    rmq_property_overlay overlay = {
        .unique_key = varying[UNIQUE_KEY],
        .keys = varying[KEYS],
        .instance_id = rmq_span_of(name_space[0] ? name_space : NULL),
        .half_group = send->state.is_half ? send->state.producer->member.group : (rmq_span){0},
        .hides_delay_level = hides_delay_level(send),
        .hides_reconsume_counts = send->request.hides_reconsume_counts,
        .drops_last_separator = rmq_send_runtime(send)->release->drops_last_separator,
    };
    rmq_message_encode_properties(send->state.message, &overlay, text);
    return rmq_buffer_span(text);
}

static void add_reconsume_counts(const rmq_send *send, rmq_send_header *header) {
    if (rmq_span_starts_with(rmq_buffer_span(&send->topic), RMQ_SPAN(RMQ_RETRY_PREFIX)) &&
        !send->request.hides_reconsume_counts) {
        rmq_span times = rmq_message_find(send->state.message, RMQ_SPAN("RECONSUME_TIME"));
        header->values[RMQ_SEND_RECONSUME_TIMES] = times.data ? times : RMQ_SPAN("0");
        header->values[RMQ_SEND_MAX_RECONSUME_TIMES] =
            rmq_message_find(send->state.message, RMQ_SPAN("MAX_RECONSUME_TIMES"));
    }
}

static void write_header(const rmq_send *send, const rmq_span *varying, rmq_digits digits[3],
                         rmq_frame *request, rmq_buffer *text) {
    const rmq_config *config = rmq_send_config(send);
    rmq_send_header header = {{
        [RMQ_SEND_GROUP] = send->state.producer->member.group,
        [RMQ_SEND_TOPIC] = rmq_buffer_span(&send->topic),
        [RMQ_SEND_DEFAULT_TOPIC] = rmq_default_topic(config->release),
        [RMQ_SEND_DEFAULT_QUEUE_COUNT] =
            rmq_span_from_int(&digits[0], config->default_topic_queues),
        [RMQ_SEND_QUEUE_ID] = varying[QUEUE_ID],
        [RMQ_SEND_SYS_FLAG] = rmq_span_from_int(&digits[1], send->request.sys_flag),
        [RMQ_SEND_BORN_MS] = varying[BORN_MS],
        [RMQ_SEND_FLAG] = rmq_span_from_int(&digits[2], send->state.message->flag),
        [RMQ_SEND_PROPERTIES] = put_properties(send, varying, text),
        [RMQ_SEND_RECONSUME_TIMES] = RMQ_SPAN("0"),
        [RMQ_SEND_UNIT_MODE] = boolean(config->unit_mode),
        [RMQ_SEND_BATCH] = boolean(send->state.is_batch),
        [RMQ_SEND_BROKER_NAME] =
            config->release->sends_broker_name ? varying[BROKER_NAME] : (rmq_span){0},
    }};
    add_reconsume_counts(send, &header);
    rmq_send_header_write(&header, request);
    if (request->code == RMQ_REQUEST_SEND_V1 && config->release->reflects_in_hash_order) {
        rmq_send_header_reorder(request);
    }
}

/* FNV-1a, with the terminator. */
static uint64_t fold(uint64_t hash, const char *text) {
    do {
        hash = (hash ^ (uint8_t)*text) * 0x100000001B3U;
    } while (*text++);
    return hash;
}

/* Equal for two sends of a message exactly when their headers differ only in the varying values. */
static uint64_t header_shape(const rmq_send *send, const rmq_frame *request) {
    rmq_producer *producer = send->state.producer;
    if (!producer->header_shape) {
        const rmq_config *config = producer->config;
        const char *texts[] = {producer->member.group.data, config->name_space,
                               producer->instance->config->name_space};
        const int64_t numbers[] = {config->default_topic_queues,
                                   config->unit_mode,
                                   request->version,
                                   config->release->sends_broker_name,
                                   config->release->drops_last_separator,
                                   config->release->half_delay};
        uint64_t hash = 0xCBF29CE484222325U;
        for (size_t i = 0; i < RMQ_COUNT(numbers); i++) {
            rmq_digits digits;
            hash = fold(hash, rmq_span_from_int(&digits, numbers[i]).data);
        }
        for (size_t i = 0; i < RMQ_COUNT(texts); i++) {
            hash = fold(hash, texts[i]);
        }
        producer->header_shape = hash;
    }
    return producer->header_shape ^
           ((uint64_t)request->code << 32 | (uint64_t)request->flag << 24 |
            (uint64_t)(send->state.is_half ? send->topic.size : 0) << 48 |
            (uint64_t)send->request.sys_flag << 1 | send->request.hides_reconsume_counts);
}

static rmq_stencil *cut_stencil(const rmq_send *send, const rmq_frame *request, rmq_buffer *text) {
    rmq_span marks[VARYING_COUNT];
    for (size_t i = 0; i < VARYING_COUNT; i++) {
        marks[i] = rmq_stencil_mark(i);
    }
    marks[KEYS] = send->state.message->keys.data ? marks[KEYS] : (rmq_span){0};
    rmq_digits digits[3];
    rmq_frame marked;
    memcpy(&marked, request, offsetof(rmq_frame, fields));
    write_header(send, marks, digits, &marked, text);
    rmq_stencil *stencil =
        text->failed ? NULL : rmq_stencil_cut(&marked, &send->state.message->body->allocator);
    rmq_buffer_clear(text);
    return stencil;
}

/* A message's first send is spared the work, since most are sent only once. NULL for none. */
static rmq_stencil *stencil_for(const rmq_call *call, const rmq_send *send,
                                const rmq_frame *request, rmq_buffer *text) {
    const rmq_message *message = send->state.message;
    if (request->header_type != RMQ_HEADER_JSON || call->remoting->hooks.before_request ||
        send->state.is_batch) {
        return NULL;
    }
    rmq_body *shared = message->body;
    uint64_t shape = header_shape(send, request) + message->edition * 0x9E3779B97F4A7C15U;
    if (shape != shared->header_shape) {
        rmq_stencil_free(shared->header);
        shared->header = NULL;
        shared->header_shape = shape;
        shared->header_uses = 0;
    }
    if (++shared->header_uses == 2) {
        shared->header = cut_stencil(send, request, text);
    }
    return shared->header;
}

static void encode_by_stencil(rmq_stencil *stencil, const rmq_send *send,
                              const rmq_frame *request) {
    const rmq_runtime *runtime = rmq_send_runtime(send);
    const rmq_request_facts *facts = &send->request;
    rmq_stencil_set_number(stencil, QUEUE_ID, facts->queue_id);
    rmq_stencil_set_number(stencil, BORN_MS, facts->born_ms);
    rmq_stencil_set_text(stencil, UNIQUE_KEY, rmq_buffer_span(&send->unique_key));
    if (send->state.message->keys.data) {
        rmq_stencil_set_text(stencil, KEYS, send->state.message->keys);
    }
    if (runtime->release->sends_broker_name) {
        rmq_stencil_set_text(stencil, BROKER_NAME,
                             (rmq_span){facts->broker->name, facts->broker->name_size});
    }
    rmq_stencil_encode(stencil, request->opaque, request->body, &runtime->workspace->frame_out);
}

static void encode_afresh(rmq_call *call, const rmq_send *send, rmq_frame *request,
                          rmq_buffer *text) {
    const rmq_request_facts *facts = &send->request;
    rmq_digits digits[5];
    const rmq_span varying[] = {
        [QUEUE_ID] = rmq_span_from_int(&digits[3], facts->queue_id),
        [BORN_MS] = rmq_span_from_int(&digits[4], facts->born_ms),
        [UNIQUE_KEY] = send->unique_key.size ? rmq_buffer_span(&send->unique_key) : (rmq_span){0},
        [KEYS] = send->state.message->keys,
        [BROKER_NAME] = {facts->broker->name, facts->broker->name_size}};
    write_header(send, varying, digits, request, text);
    rmq_call_encode(call, request);
}

void rmq_attempt_compose(rmq_call *call, rmq_frame *request, rmq_buffer *text) {
    const rmq_send *send = rmq_attempt_of(call)->send;
    request->code = request_code(send);
    request->body = rmq_request_body(send);
    if (!request->body.data) {
        return;
    }
    rmq_stencil *stencil = send->unique_key.size ? stencil_for(call, send, request, text) : NULL;
    if (stencil) {
        encode_by_stencil(stencil, send, request);
    } else {
        encode_afresh(call, send, request, text);
    }
}
