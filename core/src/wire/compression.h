/* Compressed bodies. A message's sys flag names the format. */
#ifndef RMQ_WIRE_COMPRESSION_H
#define RMQ_WIRE_COMPRESSION_H

#include "base/buffer.h"

/* The sys flag's bits for a value of compressType. */
int32_t rmq_compression_named(const char *name);

/* Whether this build has the library for that format. */
bool rmq_can_compress(int32_t sys_flag);

/* Fills `out`, which is empty. False when memory runs out. */
bool rmq_compress(rmq_span plain, int32_t sys_flag, int level, rmq_buffer *out);

/*
 * The plain body: `body` itself, or the content of `out`, which was empty. Null when it is
 * malformed, over 256 MiB or of a format that this build lacks, and when `out` has failed.
 */
rmq_span rmq_decompress(rmq_span body, int32_t sys_flag, rmq_buffer *out);

#endif
