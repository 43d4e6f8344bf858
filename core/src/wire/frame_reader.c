#include "wire/frame_reader.h"

#include "wire/cursor.h"

/* Moves input over until `partial` holds `wanted` bytes; false while it holds fewer. */
static bool fill(rmq_buffer *partial, rmq_cursor *input, size_t wanted) {
    size_t missing = wanted > partial->size ? wanted - partial->size : 0;
    rmq_buffer_put(partial,
                   rmq_cursor_take(input, missing < input->rest.size ? missing : input->rest.size));
    return partial->size >= wanted;
}

static rmq_read_result assemble(rmq_buffer *partial, rmq_cursor *input, rmq_span *frame) {
    if (fill(partial, input, RMQ_FRAME_LENGTH_BYTES)) {
        size_t size = rmq_frame_size(partial->data);
        if (size > RMQ_FRAME_MAX_BYTES) {
            return RMQ_READ_FAILED;
        }
        if (fill(partial, input, size)) {
            *frame = rmq_buffer_span(partial);
            rmq_buffer_clear(partial);
            return RMQ_READ_FRAME;
        }
    }
    return partial->failed ? RMQ_READ_FAILED : RMQ_READ_MORE;
}

rmq_read_result rmq_frame_reader_assemble(rmq_frame_reader *reader, rmq_span *input,
                                          rmq_span *frame) {
    rmq_cursor cursor = {.rest = *input};
    rmq_read_result result = assemble(&reader->partial, &cursor, frame);
    *input = cursor.rest;
    return result;
}
