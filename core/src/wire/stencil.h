/*
 * A JSON header that was encoded once, with holes for the few values that change from one frame to
 * the next. Filling it in gives the very bytes that rmq_frame_encode() would.
 */
#ifndef RMQ_WIRE_STENCIL_H
#define RMQ_WIRE_STENCIL_H

#include "wire/frame.h"

enum { RMQ_STENCIL_MAX_MARKS = 6 };

typedef struct rmq_stencil rmq_stencil;

/* Stands for the `index`th changing value, in or as a field's value. No UTF-8 text holds one. */
rmq_span rmq_stencil_mark(size_t index);

/*
 * `marked` has a JSON header, no remark, and each of the first `mark_count` marks once. The caller
 * rmq_free()s the result. NULL when memory runs out, or some other text looks like a mark.
 */
rmq_stencil *rmq_stencil_cut(const rmq_frame *marked, size_t mark_count,
                             const rmq_allocator *allocator);

/* Appends a whole frame. `values` has one for each mark. */
void rmq_stencil_encode(const rmq_stencil *stencil, const rmq_span *values, int32_t opaque,
                        rmq_span body, rmq_buffer *out);

#endif
