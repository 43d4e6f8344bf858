/*
 * rmq_frame_decode() for a stream in which frames resemble each other. It learns the patterns of
 * the headers that keep coming. Every byte is still checked, and the result is the same.
 */
#ifndef RMQ_WIRE_FRAME_DECODER_H
#define RMQ_WIRE_FRAME_DECODER_H

#include "wire/frame.h"

/* Learning costs as much as parsing a few headers, so a mixed stream must seldom cause it. */
enum { RMQ_MISSES_BEFORE_LEARNING = 16 };

typedef struct rmq_pattern_slot {
    struct rmq_header_pattern *pattern;
    size_t misses; /* in a row */
} rmq_pattern_slot;

/* Zero it, with an allocator if wanted. */
typedef struct rmq_frame_decoder {
    const rmq_allocator *allocator; /* borrowed */
    rmq_pattern_slot slots[64];     /* by the header's size */
} rmq_frame_decoder;

bool rmq_frame_decoder_read(rmq_frame_decoder *decoder, rmq_span bytes, rmq_frame *frame,
                            rmq_buffer *scratch);

/* It can be used again afterwards. */
void rmq_frame_decoder_free(rmq_frame_decoder *decoder);

#endif
