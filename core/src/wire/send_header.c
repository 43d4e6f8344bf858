#include "wire/send_header.h"

#include "wire/codes.h"

static const char LETTERS[] = "abcdefghijklmn";

static const char *const LONG_NAMES[RMQ_SEND_FIELD_COUNT] = {
    "producerGroup", "topic",          "defaultTopic",  "defaultTopicQueueNums",
    "queueId",       "sysFlag",        "bornTimestamp", "flag",
    "properties",    "reconsumeTimes", "unitMode",      "maxReconsumeTimes",
    "batch",         "bname",
};

void rmq_send_header_write(const rmq_send_header *header, rmq_frame *frame) {
    bool is_long = frame->code == RMQ_REQUEST_SEND_V1;
    for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
        rmq_span name = is_long ? rmq_span_of(LONG_NAMES[i]) : (rmq_span){&LETTERS[i], 1};
        rmq_frame_put(frame, name, header->values[i]);
    }
    if (is_long) { /* the letters are in hash order already */
        rmq_frame_sort_fields(frame);
    }
}

void rmq_send_header_read(const rmq_frame *frame, rmq_send_header *header) {
    if (frame->code == RMQ_REQUEST_SEND_V1) {
        for (size_t i = 0; i < RMQ_SEND_FIELD_COUNT; i++) {
            header->values[i] = rmq_frame_get(frame, rmq_span_of(LONG_NAMES[i]));
        }
        return;
    }
    *header = (rmq_send_header){0};
    for (size_t i = 0; i < frame->field_count; i++) {
        rmq_span name = frame->fields[i].name;
        if (name.size == 1 && name.data[0] >= 'a' && name.data[0] < 'a' + RMQ_SEND_FIELD_COUNT) {
            header->values[name.data[0] - 'a'] = frame->fields[i].value;
        }
    }
}
