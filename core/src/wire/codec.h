/* One format of compression. Running out of memory makes `out` fail. */
#ifndef RMQ_WIRE_CODEC_H
#define RMQ_WIRE_CODEC_H

#include "base/buffer.h"

typedef struct rmq_codec {
    bool (*compress)(rmq_span plain, int level, rmq_buffer *out);
    bool (*decompress)(rmq_span packed, rmq_buffer *out);
} rmq_codec;

/* The last two hold no functions in a build without their library. */
extern const rmq_codec RMQ_ZLIB_CODEC;
extern const rmq_codec RMQ_LZ4_CODEC;
extern const rmq_codec RMQ_ZSTD_CODEC;

enum { RMQ_CODEC_STEP_BYTES = 1 << 16, RMQ_CODEC_MAX_PLAIN_BYTES = 256 << 20 };

/* Where the next step of a plain body goes. NULL when it has grown too large, or memory runs out.
 */
static inline char *rmq_codec_room(rmq_buffer *out) {
    return out->size < RMQ_CODEC_MAX_PLAIN_BYTES ? rmq_buffer_reserve(out, RMQ_CODEC_STEP_BYTES)
                                                 : NULL;
}

/* For a library's own state, with `out` as the context. */
static inline void *rmq_codec_allocate(void *context, size_t size) {
    rmq_buffer *out = context;
    void *block = rmq_resize(out->allocator, NULL, size);
    out->failed |= !block;
    return block;
}

static inline void rmq_codec_free(void *context, void *block) {
    rmq_free(((rmq_buffer *)context)->allocator, block);
}

#endif
