/* Cuts a byte stream into frames. Whole frames are not copied; only a split one is. */
#ifndef RMQ_WIRE_FRAME_READER_H
#define RMQ_WIRE_FRAME_READER_H

#include "base/buffer.h"

/* Zero it, with an allocator if wanted, and free `partial` when done. */
typedef struct rmq_frame_reader {
    rmq_buffer partial;
} rmq_frame_reader;

typedef enum rmq_read_result {
    RMQ_READ_FRAME,
    RMQ_READ_MORE,  /* `input` is used up */
    RMQ_READ_FAILED /* the frame is over the size limit, or memory ran out */
} rmq_read_result;

/* Consumes `input` up to the end of the next frame, which stays valid until the next call. */
rmq_read_result rmq_frame_reader_next(rmq_frame_reader *reader, rmq_span *input, rmq_span *frame);

#endif
