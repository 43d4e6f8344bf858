/* The header of a send request, in its long (V1) and one-letter (V2, batch) spelling. */
#ifndef RMQ_WIRE_SEND_HEADER_H
#define RMQ_WIRE_SEND_HEADER_H

#include "wire/frame.h"

/* In the order of V2's letters, from "a". */
typedef enum rmq_send_field {
    RMQ_SEND_GROUP,
    RMQ_SEND_TOPIC,
    RMQ_SEND_DEFAULT_TOPIC,
    RMQ_SEND_DEFAULT_QUEUE_COUNT,
    RMQ_SEND_QUEUE_ID,
    RMQ_SEND_SYS_FLAG,
    RMQ_SEND_BORN_MS,
    RMQ_SEND_FLAG,
    RMQ_SEND_PROPERTIES,
    RMQ_SEND_RECONSUME_TIMES,
    RMQ_SEND_UNIT_MODE,
    RMQ_SEND_MAX_RECONSUME_TIMES,
    RMQ_SEND_BATCH,
    RMQ_SEND_BROKER_NAME,
    RMQ_SEND_FIELD_COUNT
} rmq_send_field;

typedef struct rmq_send_header {
    rmq_span values[RMQ_SEND_FIELD_COUNT]; /* borrowed; null when absent */
} rmq_send_header;

/* The frame's code decides the spelling. A frame to be written has no fields yet. */
void rmq_send_header_write(const rmq_send_header *header, rmq_frame *frame);

/* Reorders a long header as if its fields had gone through a HashSet<Field> first. */
void rmq_send_header_reorder(rmq_frame *frame);

void rmq_send_header_read(const rmq_frame *frame, rmq_send_header *header);

#endif
