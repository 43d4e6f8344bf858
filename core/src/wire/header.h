/* The two header encodings, for this folder's own use. Decoders fill in an initialised frame. */
#ifndef RMQ_WIRE_HEADER_H
#define RMQ_WIRE_HEADER_H

#include "wire/cursor.h"
#include "wire/frame.h"

enum { RMQ_FRAME_PREFIX_BYTES = 8 };

/* The size of all that follows, in four bytes; the header's type, in one; its size, in three. */
static inline void rmq_frame_write_prefix(char *at, rmq_header_type type, size_t header_size,
                                          size_t body_size) {
    uint64_t prefix = (uint64_t)(4 + header_size + body_size) << 32 | (uint64_t)type << 24 |
                      (header_size & 0xFFFFFF);
    for (int i = 0; i < RMQ_FRAME_PREFIX_BYTES; i++) {
        at[i] = (char)(prefix >> (56 - 8 * i) & 0xFF);
    }
}

void rmq_json_header_encode(const rmq_frame *frame, rmq_buffer *out);
bool rmq_json_header_decode(rmq_span header, rmq_frame *frame, rmq_buffer *scratch);

/* For the function above. `unescaped` has room for the header. False leaves the frame as it was. */
bool rmq_json_header_decode_quickly(rmq_span header, rmq_frame *frame, char *unescaped);

void rmq_binary_header_encode(const rmq_frame *frame, rmq_buffer *out);
bool rmq_binary_header_decode(rmq_span header, rmq_frame *frame);

#endif
