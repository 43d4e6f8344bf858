/* LZ4's frame format. Its shared library exports no way to pass an allocator. */
#include "wire/codec.h"

#ifdef RMQ_HAS_LZ4
#include <lz4frame.h>

/* Java's LZ4FrameInputStream reads only independent blocks. With the level unused, as in Java,
 * this allocates nothing. */
static bool pack(rmq_span plain, int level, rmq_buffer *out) {
    (void)level;
    const LZ4F_preferences_t preferences = {
        .frameInfo = {.blockSizeID = LZ4F_max4MB, .blockMode = LZ4F_blockIndependent}};
    size_t room = LZ4F_compressFrameBound(plain.size, &preferences);
    char *at = rmq_buffer_reserve(out, room);
    if (!at) {
        return false;
    }
    size_t size = LZ4F_compressFrame(at, room, plain.data, plain.size, &preferences);
    out->size = LZ4F_isError(size) ? 0 : size;
    return !LZ4F_isError(size);
}

static bool unpack(rmq_span packed, rmq_buffer *out) {
    LZ4F_dctx *context;
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION))) {
        out->failed = true;
        return false;
    }
    bool is_whole = false;
    for (char *at; !is_whole && (at = rmq_codec_room(out));) {
        size_t made = RMQ_CODEC_STEP_BYTES;
        size_t taken = packed.size;
        size_t wanted = LZ4F_decompress(context, at, &made, packed.data, &taken, NULL);
        if (LZ4F_isError(wanted) || made + taken == 0) {
            break;
        }
        out->size += made;
        packed = (rmq_span){packed.data + taken, packed.size - taken};
        is_whole = wanted == 0 && packed.size == 0;
    }
    LZ4F_freeDecompressionContext(context);
    return is_whole;
}

const rmq_codec RMQ_LZ4_CODEC = {pack, unpack};
#else
const rmq_codec RMQ_LZ4_CODEC = {0};
#endif
