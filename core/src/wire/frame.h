/* One RemotingCommand, and its encoding. A frame only borrows the bytes that it points to. */
#ifndef RMQ_WIRE_FRAME_H
#define RMQ_WIRE_FRAME_H

#include "base/buffer.h"
#include "rmq/hooks.h"

enum {
    RMQ_FRAME_LENGTH_BYTES = 4,
    RMQ_FRAME_MAX_BYTES = 16 * 1024 * 1024,
    RMQ_FRAME_MAX_FIELDS = 48
};
enum { RMQ_FLAG_REPLY = 1, RMQ_FLAG_ONEWAY = 2 };

typedef enum rmq_header_type { RMQ_HEADER_JSON, RMQ_HEADER_BINARY } rmq_header_type;

typedef struct rmq_field {
    rmq_span name;
    rmq_span value;
} rmq_field;

struct rmq_frame {
    rmq_header_type header_type;
    int32_t code;
    int32_t version;
    int32_t opaque;
    int32_t flag;
    rmq_span remark;
    rmq_span body;
    bool has_field_map; /* JSON tells an empty map from none */
    size_t field_count;
    rmq_field fields[RMQ_FRAME_MAX_FIELDS]; /* in wire order */
};

/* Sets everything but the unused fields, which would be slow to zero. */
static inline void rmq_frame_init(rmq_frame *frame, int32_t code) {
    memset(frame, 0, offsetof(rmq_frame, fields));
    frame->code = code;
}

/* Appends a field, unless its value is null. False when the frame is full. */
static inline bool rmq_frame_put(rmq_frame *frame, rmq_span name, rmq_span value) {
    if (frame->field_count == RMQ_FRAME_MAX_FIELDS) {
        return false;
    }
    frame->has_field_map = true;
    if (value.data) {
        frame->fields[frame->field_count++] = (rmq_field){name, value};
    }
    return true;
}

/* Null when the field is absent. Inlined, a literal name is compared without a call. */
__attribute__((always_inline)) static inline rmq_span rmq_frame_get(const rmq_frame *frame,
                                                                    rmq_span name) {
    for (size_t i = 0; i < frame->field_count; i++) {
        if (rmq_span_equals(name, frame->fields[i].name)) {
            return frame->fields[i].value;
        }
    }
    return (rmq_span){0};
}

/* Puts the fields in the order of Java's HashMap. */
void rmq_frame_sort_fields(rmq_frame *frame);

/* Appends the whole frame, length prefix included. */
void rmq_frame_encode(const rmq_frame *frame, rmq_buffer *out);

/* The size of the frame whose first four bytes these are. */
static inline size_t rmq_frame_size(const char *prefix) {
    return RMQ_FRAME_LENGTH_BYTES + (size_t)rmq_load_big_endian(prefix);
}

/* `bytes` is one whole frame. The result points into it and into `scratch`. False if malformed. */
bool rmq_frame_decode(rmq_span bytes, rmq_frame *frame, rmq_buffer *scratch);

#endif
