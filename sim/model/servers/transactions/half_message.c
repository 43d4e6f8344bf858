#include "model/servers/transactions/half_message.h"

#include "model/servers/broker.h"
#include "support/duration.h"
#include "wire/payload.h"

typedef struct shared_body {
    int holds;
    size_t size;
    char bytes[];
} shared_body;

static const rmq_send_field KEPT_FIELDS[] = {RMQ_SEND_PROPERTIES, RMQ_SEND_SYS_FLAG,
                                             RMQ_SEND_BORN_MS, RMQ_SEND_FLAG};

static void release_body(half_heap *heap, shared_body *body) {
    if (body && --body->holds == 0) {
        heap->used_bytes -= body->size;
        free(body);
    }
}

static shared_body *share_body(half_heap *heap, rmq_span bytes) {
    shared_body **recent = &heap->recent[hash_mix(bytes.size) % RECENT_BODIES];
    if (!*recent || !rmq_span_equals(bytes, (rmq_span){(*recent)->bytes, (*recent)->size})) {
        release_body(heap, *recent);
        *recent = must_allocate(1, sizeof(shared_body) + bytes.size);
        (*recent)->holds = 1;
        (*recent)->size = bytes.size;
        rmq_span_copy((*recent)->bytes, bytes);
        heap->used_bytes += bytes.size;
    }
    (*recent)->holds++;
    return *recent;
}

rmq_span half_message_property(const half_message *message, rmq_span name) {
    return rmq_properties_get(message->header.values[RMQ_SEND_PROPERTIES], name);
}

/* What is no number means transactionTimeOut: TransactionalMessageServiceImpl.getImmunityTime */
static int64_t immunity_ms_of(const half_message *message, const broker_settings *settings) {
    rmq_span text = half_message_property(message, RMQ_SPAN("CHECK_IMMUNITY_TIME_IN_SECONDS"));
    if (!text.data) {
        return NO_IMMUNITY;
    }
    int64_t seconds = earlier_us(number_or(text, -1), INT32_MAX);
    return seconds == -1 ? settings->transactions.timeout_us / US_PER_MS
                         : later_us(seconds, 0) * 1000;
}

static void keep_fields(half_message *message, const rmq_send_header *header) {
    char *at = message->text;
    for (size_t i = 0; i < RMQ_COUNT(KEPT_FIELDS); i++) {
        rmq_span value = header->values[KEPT_FIELDS[i]];
        message->header.values[KEPT_FIELDS[i]] = (rmq_span){at, value.size};
        at = rmq_span_copy(at, value);
    }
}

half_message *half_message_create(half_heap *heap, const send_request *request) {
    size_t size = sizeof(half_message);
    for (size_t i = 0; i < RMQ_COUNT(KEPT_FIELDS); i++) {
        size += request->header.values[KEPT_FIELDS[i]].size;
    }
    half_message *message = must_have(malloc(size));
    shared_body *body = share_body(heap, request->body);
    *message = (half_message){
        .holds = 1,
        .topic = request->topic,
        .queue_id = request->queue_id,
        .born_ms = later_us(number_or(request->header.values[RMQ_SEND_BORN_MS], 0), 0),
        .body = {body->bytes, body->size},
        .body_block = body,
        .size = size};
    keep_fields(message, &request->header);
    message->unique_key = half_message_property(message, RMQ_SPAN("UNIQ_KEY"));
    message->immunity_ms = immunity_ms_of(message, request->at->settings);
    heap->used_bytes += size;
    return message;
}

void half_message_free(half_heap *heap, half_message *message) {
    heap->used_bytes -= message->size;
    release_body(heap, message->body_block);
    free(message);
}

void half_heap_free(half_heap *heap) {
    for (size_t i = 0; i < RECENT_BODIES; i++) {
        release_body(heap, heap->recent[i]);
    }
}
