#include "wire/codec.h"

#define ZLIB_CONST
#include <zlib.h>

static void *allocate(void *context, uInt count, uInt item_size) {
    return rmq_codec_allocate(context, (size_t)count * item_size);
}

static z_stream stream_of(rmq_span input, rmq_buffer *out) {
    return (z_stream){.next_in = (const Bytef *)input.data,
                      .avail_in = (uInt)input.size,
                      .zalloc = allocate,
                      .zfree = rmq_codec_free,
                      .opaque = out};
}

static bool pack(rmq_span plain, int level, rmq_buffer *out) {
    z_stream stream = stream_of(plain, out);
    stream.avail_out = (uInt)compressBound(plain.size);
    stream.next_out = (Bytef *)rmq_buffer_reserve(out, stream.avail_out);
    if (!stream.next_out || deflateInit(&stream, level) != Z_OK) {
        return false;
    }
    bool is_whole = deflate(&stream, Z_FINISH) == Z_STREAM_END;
    out->size = stream.total_out;
    deflateEnd(&stream);
    return is_whole;
}

static bool unpack(rmq_span packed, rmq_buffer *out) {
    z_stream stream = stream_of(packed, out);
    int status = inflateInit(&stream);
    while (status == Z_OK && (stream.next_out = (Bytef *)rmq_codec_room(out))) {
        stream.avail_out = RMQ_CODEC_STEP_BYTES;
        status = inflate(&stream, Z_NO_FLUSH);
        out->size = stream.total_out;
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END;
}

const rmq_codec RMQ_ZLIB_CODEC = {pack, unpack};
