/*
 * A JSON header that is kept encoded, with holes for the few values that change from one frame to
 * the next. Filling it in rewrites what differs, and gives the very bytes of rmq_frame_encode().
 */
#ifndef RMQ_WIRE_STENCIL_H
#define RMQ_WIRE_STENCIL_H

#include "wire/frame.h"

enum { RMQ_STENCIL_MAX_MARKS = 6 };

typedef struct rmq_stencil rmq_stencil;

/* Stands for the `index`th changing value, in or as a field's value. No UTF-8 text holds one. */
rmq_span rmq_stencil_mark(size_t index);

/*
 * `marked` has a JSON header, no remark, and each mark that will be set. The allocator must outlive
 * the result. NULL when memory runs out, or a mark seems to come twice or next to another.
 */
rmq_stencil *rmq_stencil_cut(const rmq_frame *marked, const rmq_allocator *allocator);
void rmq_stencil_free(rmq_stencil *stencil); /* takes NULL too */

/* A hole keeps its value until it is given another. */
void rmq_stencil_set_text(rmq_stencil *stencil, size_t mark, rmq_span text);
void rmq_stencil_set_number(rmq_stencil *stencil, size_t mark, int64_t number);

/* Appends a whole frame. `out` fails too if memory ran out for a value set since the last frame. */
void rmq_stencil_encode(rmq_stencil *stencil, int32_t opaque, rmq_span body, rmq_buffer *out);

#endif
