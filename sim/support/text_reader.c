#include "support/text_reader.h"

#include <errno.h>
#include <iconv.h>

#include "support/encoding.h"

enum { BLOCK_BYTES = 256 * 1024, MOST_GROWTH = 3, BYTES_PER_MIB = 1024 * 1024 };

typedef struct text_reader {
    byte_source *source;
    problem *trouble;
    const char *wide_encoding;
    bool has_started;
    bool has_ended;
    bool follows_return;
    char *raw;
    size_t raw_size;
    rmq_buffer text; /* the current block */
} text_reader;

static text_reader reader_start(byte_source *source, problem *trouble) {
    return (text_reader){.source = source,
                         .trouble = trouble,
                         .has_ended = !source,
                         .raw = must_have(malloc(BLOCK_BYTES)),
                         .text = EMPTY_BUFFER};
}

static bool reader_finish(text_reader *reader) {
    byte_source_close(reader->source);
    free(reader->raw);
    rmq_buffer_free(&reader->text);
    return reader->source && reader->trouble->status == STATUS_OK;
}

/* Converts the first `size` raw bytes, and returns how many of them it used. */
static size_t convert(text_reader *reader, const char *encoding, size_t size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        problem_set(reader->trouble, STATUS_ENVIRONMENT,
                    "%s is in %s, which this system's iconv lacks; save it as UTF-8",
                    byte_source_name(reader->source), encoding);
        return size;
    }
    char *in = reader->raw;
    size_t left = size;
    size_t room = MOST_GROWTH * size;
    char *out = must_have(rmq_buffer_reserve(&reader->text, room));
    size_t unit = !reader->wide_encoding ? 1 : strstr(encoding, "16") ? 2 : 4;
    while (left > 0 && iconv(converter, &in, &left, &out, &room) == (size_t)-1) {
        if (errno == EINVAL && reader->wide_encoding && !reader->has_ended) {
            break; /* the rest of the character is in the next block */
        }
        size_t skipped = unit < left ? unit : left;
        in += skipped;
        left -= skipped;
        for (const char *mark = "\xEF\xBF\xBD"; *mark && room > 0; room--) {
            *out++ = *mark++;
        }
    }
    (void)iconv_close(converter);
    reader->text.size = MOST_GROWTH * size - room;
    return size - left;
}

/* A byte below "0" is never part of a longer character, in UTF-8 or in GB18030. */
static size_t whole_characters(const text_reader *reader) {
    size_t size = reader->raw_size;
    while (!reader->has_ended && size > 0 && (uint8_t)reader->raw[size - 1] >= '0') {
        size--;
    }
    return size > 0 ? size : reader->raw_size;
}

static size_t decode(text_reader *reader) {
    if (reader->wide_encoding) {
        return convert(reader, reader->wide_encoding, reader->raw_size);
    }
    /* Decided anew for each block: logs are often joined from several machines. */
    rmq_span block = {reader->raw, whole_characters(reader)};
    const char *encoding = encoding_of_narrow_text(block);
    if (encoding) {
        return convert(reader, encoding, block.size);
    }
    rmq_buffer_put(&reader->text, block);
    return block.size;
}

static void unify_line_ends(text_reader *reader) {
    rmq_buffer *text = &reader->text;
    if (text->size == 0 || (!reader->follows_return && !memchr(text->data, '\r', text->size))) {
        return;
    }
    size_t kept = 0;
    for (size_t i = 0; i < text->size; i++) {
        char byte = text->data[i];
        if (byte != '\n' || !reader->follows_return) {
            text->data[kept++] = (char)(byte == '\r' ? '\n' : byte);
        }
        reader->follows_return = byte == '\r';
    }
    text->size = kept;
}

static bool next_block(text_reader *reader, rmq_span *block) {
    if (reader->has_ended || reader->trouble->status != STATUS_OK) {
        return false;
    }
    reader->raw_size += byte_source_read(reader->source, reader->raw + reader->raw_size,
                                         BLOCK_BYTES - reader->raw_size, reader->trouble);
    reader->has_ended = reader->raw_size < BLOCK_BYTES;
    if (!reader->has_started) {
        reader->wide_encoding = encoding_of_wide_text((rmq_span){reader->raw, reader->raw_size});
    }
    rmq_buffer_clear(&reader->text);
    size_t used = decode(reader);
    reader->raw_size -= used;
    memmove(reader->raw, reader->raw + used, reader->raw_size);
    unify_line_ends(reader);

    *block = rmq_buffer_span(&reader->text);
    const rmq_span mark = RMQ_SPAN("\xEF\xBB\xBF");
    while (!reader->has_started && rmq_span_starts_with(*block, mark)) {
        *block = (rmq_span){block->data + mark.size, block->size - mark.size};
    }
    reader->has_started = true;
    return reader->trouble->status == STATUS_OK;
}

/* A log that was truncated while open starts with a run of NUL bytes. */
static void extend_line(rmq_buffer *line, rmq_span part) {
    while (part.size > 0 && line->size < TEXT_MAX_LINE_BYTES) {
        size_t size = strnlen(part.data, part.size);
        size_t room = TEXT_MAX_LINE_BYTES - line->size;
        rmq_buffer_put(line, (rmq_span){part.data, size < room ? size : room});
        size += size < part.size;
        part = (rmq_span){part.data + size, part.size - size};
    }
}

static bool hand_over(rmq_buffer *line, line_visitor *visit, void *context) {
    size_t size = line->size;
    line->data[size] = '\0';
    rmq_buffer_clear(line);
    return visit(context, line->data, size);
}

bool text_read_lines(byte_source *source, line_visitor *visit, void *context, problem *trouble) {
    text_reader reader = reader_start(source, trouble);
    rmq_buffer line = EMPTY_BUFFER;
    must_have(rmq_buffer_reserve(&line, TEXT_MAX_LINE_BYTES));
    bool goes_on = true;
    for (rmq_span block; goes_on && next_block(&reader, &block);) {
        while (goes_on && block.size > 0) {
            const char *end = memchr(block.data, '\n', block.size);
            size_t size = end ? (size_t)(end - block.data) : block.size;
            extend_line(&line, (rmq_span){block.data, size});
            size += end != NULL;
            block = (rmq_span){block.data + size, block.size - size};
            goes_on = !end || hand_over(&line, visit, context);
        }
    }
    if (goes_on && line.size > 0 && trouble->status == STATUS_OK) {
        goes_on = hand_over(&line, visit, context);
    }
    rmq_buffer_free(&line);
    return reader_finish(&reader) && goes_on;
}

/* Text that was copied from a ticket or a chat can come with its Markdown fences. */
static void blank_fences(rmq_buffer *text) {
    const char *start = rmq_buffer_text(text);
    for (const char *at = strstr(start, "```"); at; at = strstr(at + 1, "```")) {
        if (at == start || at[-1] == '\n') {
            memset(text->data + (at - start), ' ', strcspn(at, "\n"));
        }
    }
}

bool text_read_all(byte_source *source, size_t max_mib, rmq_buffer *out, problem *trouble) {
    text_reader reader = reader_start(source, trouble);
    for (rmq_span block; next_block(&reader, &block);) {
        if (memchr(block.data, '\0', block.size)) {
            problem_set(trouble, STATUS_BAD_INPUT, "%s is not a text file: it holds NUL bytes",
                        byte_source_name(source));
        } else if (out->size + block.size > max_mib * BYTES_PER_MIB) {
            problem_set(trouble, STATUS_BAD_INPUT,
                        "%s is larger than the limit of %zu MiB; is it the right file?",
                        byte_source_name(source), max_mib);
        } else {
            rmq_buffer_put(out, block);
        }
    }
    blank_fences(out);
    return reader_finish(&reader);
}
