/* What a send carries besides its header: the property string, and the members of a batch. */
#ifndef RMQ_WIRE_PAYLOAD_H
#define RMQ_WIRE_PAYLOAD_H

#include "base/buffer.h"
#include "wire/cursor.h"

enum { RMQ_MAX_PROPERTY_BYTES = 32767 };

/* Appends one property with both of its separators. */
void rmq_properties_put(rmq_buffer *out, rmq_span name, rmq_span value);

/* Null when absent. */
rmq_span rmq_properties_get(rmq_span properties, rmq_span name);

typedef struct rmq_batch_member {
    int32_t flag;
    rmq_span body;
    rmq_span properties;
} rmq_batch_member;

void rmq_batch_put(rmq_buffer *out, const rmq_batch_member *member);

/* False at the end of the batch; `batch->overran` then tells whether it was cut short. */
bool rmq_batch_next(rmq_cursor *batch, rmq_batch_member *member);

#endif
