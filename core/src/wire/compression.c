#include "wire/compression.h"

#include "wire/codec.h"
#include "wire/codes.h"

static const rmq_codec *codec_of(int32_t sys_flag) {
    static const rmq_codec UNKNOWN;
    switch (sys_flag & RMQ_SYS_COMPRESSION_TYPE) {
    case 0: /* from a release that had no choice */
    case RMQ_SYS_ZLIB:
        return &RMQ_ZLIB_CODEC;
    case RMQ_SYS_LZ4:
        return &RMQ_LZ4_CODEC;
    case RMQ_SYS_ZSTD:
        return &RMQ_ZSTD_CODEC;
    default:
        return &UNKNOWN;
    }
}

int32_t rmq_compression_named(const char *name) {
    if (strcmp(name, "LZ4") == 0) {
        return RMQ_SYS_LZ4;
    }
    return strcmp(name, "ZSTD") == 0 ? RMQ_SYS_ZSTD : RMQ_SYS_ZLIB;
}

bool rmq_can_compress(int32_t sys_flag) {
    return codec_of(sys_flag)->compress != NULL;
}

bool rmq_compress(rmq_span plain, int32_t sys_flag, int level, rmq_buffer *out) {
    return codec_of(sys_flag)->compress(plain, level, out) && !out->failed;
}

rmq_span rmq_decompress(rmq_span body, int32_t sys_flag, rmq_buffer *out) {
    if (!(sys_flag & RMQ_SYS_COMPRESSED) || body.size == 0) {
        return body;
    }
    const rmq_codec *codec = codec_of(sys_flag);
    bool is_whole = codec->decompress && codec->decompress(body, out) && !out->failed;
    return is_whole ? rmq_buffer_span(out) : (rmq_span){0};
}
