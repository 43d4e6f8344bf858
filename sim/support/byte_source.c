#define ZLIB_CONST
#include "support/byte_source.h"

#include <errno.h>
#include <stdio.h>
#include <zlib.h>

#include "support/alloc.h"

enum { CHUNK_BYTES = 64 * 1024, GZIP_WINDOW_BITS = 16 + MAX_WBITS };

struct byte_source {
    const char *name;
    FILE *file;
    rmq_span memory; /* what is left of it */
    rmq_span unread; /* fetched, and not yet handed on */
    bool has_started;
    bool is_gzipped;
    bool is_inside_member;
    z_stream gzip;
    char chunk[CHUNK_BYTES];
};

byte_source *byte_source_of(const char *name, rmq_span bytes) {
    byte_source *source = must_allocate(1, sizeof *source);
    source->name = name;
    source->memory = bytes;
    return source;
}

byte_source *byte_source_open(const char *path, problem *trouble) {
    bool is_standard_input = strcmp(path, "-") == 0;
    FILE *file = is_standard_input ? stdin : fopen(path, "rb");
    if (!file) {
        problem_set(trouble, STATUS_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    byte_source *source = byte_source_of(is_standard_input ? "standard input" : path, RMQ_SPAN(""));
    source->file = file;
    return source;
}

void byte_source_close(byte_source *source) {
    if (source && source->is_gzipped) {
        (void)inflateEnd(&source->gzip);
    }
    if (source && source->file && source->file != stdin) {
        (void)fclose(source->file);
    }
    free(source);
}

const char *byte_source_name(const byte_source *source) {
    return source->name;
}

static rmq_span take(rmq_span *from, size_t most) {
    rmq_span taken = {from->data, from->size < most ? from->size : most};
    if (taken.size > 0) {
        *from = (rmq_span){from->data + taken.size, from->size - taken.size};
    }
    return taken;
}

/* False when nothing is left. */
static bool fetch(byte_source *source, problem *trouble) {
    if (source->unread.size == 0 && !source->file) {
        source->unread = take(&source->memory, CHUNK_BYTES);
    } else if (source->unread.size == 0 && !feof(source->file)) {
        size_t size = fread(source->chunk, 1, CHUNK_BYTES, source->file);
        if (ferror(source->file)) {
            return problem_set(trouble, STATUS_BAD_INPUT, "cannot read %s: %s", source->name,
                               strerror(errno));
        }
        source->unread = (rmq_span){source->chunk, size};
    }
    return source->unread.size > 0;
}

static bool detect_packing(byte_source *source, problem *trouble) {
    static const char *const UNSUPPORTED[][2] = {{"PK\3\4", "zip"},
                                                 {"BZh91AY", "bzip2"},
                                                 {"\3757zXZ", "xz"},
                                                 {"\x28\xB5\x2F\xFD", "zstd"},
                                                 {"7z\xBC\xAF", "7z"}};
    source->has_started = true;
    for (size_t i = 0; i < RMQ_COUNT(UNSUPPORTED); i++) {
        if (rmq_span_starts_with(source->unread, rmq_span_of(UNSUPPORTED[i][0]))) {
            return problem_set(trouble, STATUS_BAD_INPUT,
                               "%s is packed with %s; unpack it first (gzip is read directly)",
                               source->name, UNSUPPORTED[i][1]);
        }
    }
    source->is_gzipped = rmq_span_starts_with(source->unread, RMQ_SPAN("\x1F\x8B"));
    if (source->is_gzipped && inflateInit2(&source->gzip, GZIP_WINDOW_BITS) != Z_OK) {
        out_of_memory();
    }
    return true;
}

static size_t read_gzipped(byte_source *source, char *out, size_t room, problem *trouble) {
    z_stream *gzip = &source->gzip;
    gzip->next_out = (Bytef *)out;
    gzip->avail_out = (uInt)room;
    while (gzip->avail_out > 0 && (fetch(source, trouble) || source->is_inside_member)) {
        gzip->next_in = (const Bytef *)source->unread.data;
        gzip->avail_in = (uInt)source->unread.size;
        int result = inflate(gzip, Z_NO_FLUSH);
        take(&source->unread, source->unread.size - gzip->avail_in);
        source->is_inside_member = result == Z_OK;
        if (result == Z_STREAM_END) {
            (void)inflateReset(gzip); /* `cat a.gz b.gz` is a gzip file too */
        } else if (result != Z_OK) {
            problem_set(trouble, STATUS_BAD_INPUT,
                        "%s: the gzip data is %s; `zcat` recovers the part that can be read",
                        source->name, result == Z_BUF_ERROR ? "cut short" : "damaged");
            break;
        }
    }
    return room - gzip->avail_out;
}

size_t byte_source_read(byte_source *source, char *out, size_t room, problem *trouble) {
    if (!source->has_started && !(fetch(source, trouble) && detect_packing(source, trouble))) {
        return 0;
    }
    if (source->is_gzipped) {
        return read_gzipped(source, out, room, trouble);
    }
    size_t size = 0;
    while (size < room && fetch(source, trouble)) {
        rmq_span part = take(&source->unread, room - size);
        memcpy(out + size, part.data, part.size);
        size += part.size;
    }
    return size;
}
