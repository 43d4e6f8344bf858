/* The two header encodings, for this folder's own use. Decoders fill in an initialised frame. */
#ifndef RMQ_WIRE_HEADER_H
#define RMQ_WIRE_HEADER_H

#include "wire/cursor.h"
#include "wire/frame.h"

enum { RMQ_FRAME_PREFIX_BYTES = 8 };

/* The size of all that follows, in four bytes; the header's type, in one; its size, in three. */
static inline void rmq_frame_write_prefix(char *at, rmq_header_type type, size_t header_size,
                                          size_t body_size) {
    rmq_store_big_endian(at, (uint32_t)(4 + header_size + body_size));
    rmq_store_big_endian(at + 4, (uint32_t)type << 24 | (uint32_t)(header_size & 0xFFFFFF));
}

/* Initialises `frame` with its header type and body. False when the prefix does not fit `bytes`. */
static inline bool rmq_frame_split(rmq_span bytes, rmq_frame *frame, rmq_span *header) {
    if (bytes.size < RMQ_FRAME_PREFIX_BYTES || rmq_frame_size(bytes.data) != bytes.size) {
        return false;
    }
    uint32_t type_and_size = rmq_load_big_endian(bytes.data + 4);
    size_t rest_size = bytes.size - RMQ_FRAME_PREFIX_BYTES;
    *header = (rmq_span){bytes.data + RMQ_FRAME_PREFIX_BYTES, type_and_size & 0xFFFFFF};
    if (header->size > rest_size || type_and_size >> 24 > RMQ_HEADER_BINARY) {
        return false;
    }
    rmq_frame_init(frame, 0);
    frame->header_type = (rmq_header_type)(type_and_size >> 24);
    frame->body = (rmq_span){header->data + header->size, rest_size - header->size};
    return true;
}

void rmq_json_header_encode(const rmq_frame *frame, rmq_buffer *out);
bool rmq_json_header_decode(rmq_span header, rmq_frame *frame, rmq_buffer *scratch);

void rmq_binary_header_encode(const rmq_frame *frame, rmq_buffer *out);
bool rmq_binary_header_decode(rmq_span header, rmq_frame *frame);

#endif
