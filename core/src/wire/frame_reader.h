/* Cuts a byte stream into frames. Whole frames are not copied; only a split one is. */
#ifndef RMQ_WIRE_FRAME_READER_H
#define RMQ_WIRE_FRAME_READER_H

#include "wire/frame.h"

/* Zero it, with an allocator if wanted, and free `partial` when done. */
typedef struct rmq_frame_reader {
    rmq_buffer partial;
} rmq_frame_reader;

typedef enum rmq_read_result {
    RMQ_READ_FRAME,
    RMQ_READ_MORE,  /* `input` is used up */
    RMQ_READ_FAILED /* the frame is over the size limit, or memory ran out */
} rmq_read_result;

/* For the function below: gathers the frame in `partial`. */
rmq_read_result rmq_frame_reader_assemble(rmq_frame_reader *reader, rmq_span *input,
                                          rmq_span *frame);

/* Consumes `input` up to the end of the next frame, which stays valid until the next call. */
static inline rmq_read_result rmq_frame_reader_next(rmq_frame_reader *reader, rmq_span *input,
                                                    rmq_span *frame) {
    if (input->size == 0) {
        return RMQ_READ_MORE;
    }
    size_t size = input->size >= RMQ_FRAME_LENGTH_BYTES ? rmq_frame_size(input->data) : SIZE_MAX;
    if (reader->partial.size > 0 || size > input->size || size > RMQ_FRAME_MAX_BYTES) {
        return rmq_frame_reader_assemble(reader, input, frame);
    }
    *frame = (rmq_span){input->data, size};
    *input = (rmq_span){input->data + size, input->size - size};
    return RMQ_READ_FRAME;
}

#endif
