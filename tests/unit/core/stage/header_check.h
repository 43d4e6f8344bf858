/* cJSON as a second opinion on the direct header codec. */
#ifndef UNIT_CORE_HEADER_CHECK_H
#define UNIT_CORE_HEADER_CHECK_H

#include "wire/frame.h"

/* The header's bytes within a whole frame. */
rmq_span header_of(rmq_span frame_bytes);

/* Checks that cJSON finds in `header` exactly what `frame` holds. */
void check_against_cjson(rmq_span header, const rmq_frame *frame);

#endif
