/*
 * A text file as people save it, streamed in bounded memory. UTF-8, UTF-16, UTF-32, GBK and
 * Windows-1252 come out as UTF-8 without a byte-order mark, and every line end as "\n". Bytes that
 * fit no character become U+FFFD.
 */
#ifndef SIM_SUPPORT_TEXT_READER_H
#define SIM_SUPPORT_TEXT_READER_H

#include "support/alloc.h"
#include "support/byte_source.h"

enum { TEXT_MAX_LINE_BYTES = 64 * 1024 };

/* `line` is NUL-terminated, and the visitor's to change until it returns. False stops the read. */
typedef bool line_visitor(void *context, char *line, size_t size);

/*
 * Both close `source`; a NULL one, left by a failed open, gives false.
 * Lines lose their NUL bytes, and what lies beyond TEXT_MAX_LINE_BYTES.
 */
bool text_read_lines(byte_source *source, line_visitor *visit, void *context, problem *trouble);

/* Appends the whole text, without Markdown fences. Refuses one that is larger than `max_mib`, or
 * holds a NUL byte. */
bool text_read_all(byte_source *source, size_t max_mib, rmq_buffer *out, problem *trouble);

#endif
