/* The bytes of a file, of standard input or of memory, gunzipped if they are gzipped. */
#ifndef SIM_SUPPORT_BYTE_SOURCE_H
#define SIM_SUPPORT_BYTE_SOURCE_H

#include "base/span.h"
#include "support/problem.h"

typedef struct byte_source byte_source;

/* "-" is standard input. NULL on failure. The path, name and bytes are borrowed. */
byte_source *byte_source_open(const char *path, problem *trouble);
byte_source *byte_source_of(const char *name, rmq_span bytes);
void byte_source_close(byte_source *source);

const char *byte_source_name(const byte_source *source);

/* Returns less than `room` only at the end, or after setting a problem. */
size_t byte_source_read(byte_source *source, char *out, size_t room, problem *trouble);

#endif
