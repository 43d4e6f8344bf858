#include "wire/send_header.h"

#include "base/java.h"
#include "wire/codes.h"

static const char LETTERS[] = "abcdefghijklmn";

static const char *const LONG_NAMES[RMQ_SEND_FIELD_COUNT] = {
    "producerGroup", "topic",          "defaultTopic",  "defaultTopicQueueNums",
    "queueId",       "sysFlag",        "bornTimestamp", "flag",
    "properties",    "reconsumeTimes", "unitMode",      "maxReconsumeTimes",
    "batch",         "bname",
};

void rmq_send_header_write(const rmq_send_header *header, rmq_frame *frame) {
    if (frame->code == RMQ_REQUEST_SEND_V1) {
        for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
            rmq_frame_put(frame, rmq_span_of(LONG_NAMES[i]), header->values[i]);
        }
        rmq_frame_sort_fields(frame);
        return;
    }
    rmq_field *next = frame->fields; /* the letters are in hash order already */
    for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
        if (header->values[i].data) {
            *next++ = (rmq_field){{&LETTERS[i], 1}, header->values[i]};
        }
    }
    frame->field_count = (size_t)(next - frame->fields);
    frame->has_field_map = true;
}

void rmq_send_header_reorder(rmq_frame *frame) {
    enum { SET_BUCKETS = 32 };
    int32_t class_hash = rmq_java_hash_code(
        RMQ_SPAN("org.apache.rocketmq.common.protocol.header.SendMessageRequestHeader"));
    rmq_field fields[RMQ_SEND_FIELD_COUNT];
    rmq_hashed order[RMQ_SEND_FIELD_COUNT];
    for (size_t i = 0; i < frame->field_count; i++) {
        fields[i] = frame->fields[i];
        uint32_t hash_code = (uint32_t)(class_hash ^ rmq_java_hash_code(fields[i].name));
        order[i] = (rmq_hashed){rmq_java_spread(hash_code), &fields[i]};
    }
    rmq_java_hash_order(order, frame->field_count, SET_BUCKETS);
    for (size_t i = 0; i < frame->field_count; i++) {
        frame->fields[i] = *(rmq_field *)order[i].item;
    }
    rmq_frame_sort_fields(frame);
}

void rmq_send_header_read(const rmq_frame *frame, rmq_send_header *header) {
    if (frame->code == RMQ_REQUEST_SEND_V1) {
        for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
            header->values[i] = rmq_frame_get(frame, rmq_span_of(LONG_NAMES[i]));
        }
        return;
    }
    const rmq_field *field = frame->fields;
    const rmq_field *end = field + frame->field_count;
#pragma GCC unroll 16
    for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) { /* Java's come in this order */
        bool is_next = field < end && field->name.size == 1 && field->name.data[0] == LETTERS[i];
        header->values[i] = is_next ? field++->value : (rmq_span){0};
    }
    for (; field < end; field++) {
        size_t letter = field->name.size == 1 ? (size_t)(field->name.data[0] - 'a') : SIZE_MAX;
        if (letter < RMQ_SEND_FIELD_COUNT) {
            header->values[letter] = field->value;
        }
    }
}
