#include "wire/codec.h"

#ifdef RMQ_HAS_ZSTD
#define ZSTD_STATIC_LINKING_ONLY /* for ZSTD_customMem, which the shared library exports too */
#include <zstd.h>

static ZSTD_customMem memory_of(rmq_buffer *out) {
    return (ZSTD_customMem){rmq_codec_allocate, rmq_codec_free, out};
}

static bool pack(rmq_span plain, int level, rmq_buffer *out) {
    size_t room = ZSTD_compressBound(plain.size);
    char *at = rmq_buffer_reserve(out, room);
    ZSTD_CCtx *context = at ? ZSTD_createCCtx_advanced(memory_of(out)) : NULL;
    if (!context) {
        return false;
    }
    size_t size = ZSTD_compressCCtx(context, at, room, plain.data, plain.size, level);
    ZSTD_freeCCtx(context);
    out->size = ZSTD_isError(size) ? 0 : size;
    return !ZSTD_isError(size);
}

static bool unpack(rmq_span packed, rmq_buffer *out) {
    ZSTD_DCtx *context = ZSTD_createDCtx_advanced(memory_of(out));
    ZSTD_inBuffer input = {packed.data, packed.size, 0};
    bool is_whole = false;
    for (char *at; context && !is_whole && (at = rmq_codec_room(out));) {
        ZSTD_outBuffer output = {at, RMQ_CODEC_STEP_BYTES, 0};
        size_t taken_before = input.pos;
        size_t wanted = ZSTD_decompressStream(context, &output, &input);
        if (ZSTD_isError(wanted) || (output.pos == 0 && input.pos == taken_before)) {
            break;
        }
        out->size += output.pos;
        is_whole = wanted == 0 && input.pos == input.size;
    }
    ZSTD_freeDCtx(context);
    return is_whole;
}

const rmq_codec RMQ_ZSTD_CODEC = {pack, unpack};
#else
const rmq_codec RMQ_ZSTD_CODEC = {0};
#endif
