/* The two header encodings, for frame.c. Decoders fill in an initialised frame. */
#ifndef RMQ_WIRE_HEADER_H
#define RMQ_WIRE_HEADER_H

#include "wire/cursor.h"
#include "wire/frame.h"

void rmq_json_header_encode(const rmq_frame *frame, rmq_buffer *out);
bool rmq_json_header_decode(rmq_span header, rmq_frame *frame, rmq_buffer *scratch);

/* For the function above. `unescaped` has room for the header. False leaves the frame as it was. */
bool rmq_json_header_decode_quickly(rmq_span header, rmq_frame *frame, char *unescaped);

void rmq_binary_header_encode(const rmq_frame *frame, rmq_buffer *out);
bool rmq_binary_header_decode(rmq_span header, rmq_frame *frame);

#endif
