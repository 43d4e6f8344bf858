/*
 * The layout of a JSON header that has been decoded, as the range that each of its bytes may have.
 * A header that keeps to every range has the same members at the same places, so it needs no
 * parser.
 */
#ifndef RMQ_WIRE_HEADER_PATTERN_H
#define RMQ_WIRE_HEADER_PATTERN_H

#include "wire/frame.h"

typedef struct rmq_header_pattern rmq_header_pattern;

/*
 * `frame` is what rmq_json_header_decode() made of `header`. The caller rmq_free()s the result.
 * NULL when memory runs out, or the header is long, has a remark or is not as fastjson writes it.
 */
rmq_header_pattern *rmq_header_pattern_learn(rmq_span header, const rmq_frame *frame,
                                             const rmq_allocator *allocator);

/* False unless the header fits the pattern. `unescaped` has room for the header. */
bool rmq_header_pattern_decode(const rmq_header_pattern *pattern, rmq_span header, rmq_frame *frame,
                               char *unescaped);

#endif
