#include "wire/frame.h"

#include "base/java.h"
#include "wire/header.h"

void rmq_frame_sort_fields(rmq_frame *frame) {
    rmq_field unsorted[RMQ_FRAME_MAX_FIELDS];
    rmq_hashed order[RMQ_FRAME_MAX_FIELDS];
    size_t count = frame->field_count;
    for (size_t i = 0; i < count; i++) {
        unsorted[i] = frame->fields[i];
        order[i] = (rmq_hashed){rmq_java_hash(unsorted[i].name), &unsorted[i]};
    }
    rmq_java_hash_order(order, count, rmq_java_map_buckets(count));
    for (size_t i = 0; i < count; i++) {
        frame->fields[i] = *(rmq_field *)order[i].item;
    }
}

void rmq_frame_encode(const rmq_frame *frame, rmq_buffer *out) {
    size_t start = out->size;
    rmq_buffer_put(out, (rmq_span){"\0\0\0\0\0\0\0", RMQ_FRAME_PREFIX_BYTES});
    if (frame->header_type == RMQ_HEADER_JSON) {
        rmq_json_header_encode(frame, out);
    } else {
        rmq_binary_header_encode(frame, out);
    }
    size_t header_size = out->size - start - RMQ_FRAME_PREFIX_BYTES;
    rmq_buffer_put(out, frame->body);
    if (!out->failed) {
        rmq_frame_write_prefix(out->data + start, frame->header_type, header_size,
                               frame->body.size);
    }
}

bool rmq_frame_decode(rmq_span bytes, rmq_frame *frame, rmq_buffer *scratch) {
    rmq_span header;
    if (!rmq_frame_split(bytes, frame, &header)) {
        return false;
    }
    return frame->header_type == RMQ_HEADER_JSON ? rmq_json_header_decode(header, frame, scratch)
                                                 : rmq_binary_header_decode(header, frame);
}

int32_t rmq_frame_code(const rmq_frame *frame) {
    return frame->code;
}

const void *rmq_frame_body(const rmq_frame *frame, size_t *size) {
    *size = frame->body.size;
    return frame->body.data;
}

const char *rmq_frame_field(const rmq_frame *frame, const char *name, size_t *size) {
    rmq_span value = rmq_frame_get(frame, rmq_span_of(name));
    *size = value.size;
    return value.data;
}

rmq_status rmq_frame_add_field(rmq_frame *frame, const char *name, const char *value) {
    if (!name || !value || !rmq_frame_put(frame, rmq_span_of(name), rmq_span_of(value))) {
        return RMQ_ERR_ARGUMENT;
    }
    rmq_frame_sort_fields(frame);
    return RMQ_OK;
}
