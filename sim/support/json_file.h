/*
 * JSON as people save it: in any encoding that text_reader.h knows, with comments, trailing commas,
 * Java's 550L and fastjson's bare integer keys. A key given twice is refused.
 */
#ifndef SIM_SUPPORT_JSON_FILE_H
#define SIM_SUPPORT_JSON_FILE_H

#include <cJSON.h>

#include "base/span.h"
#include "support/problem.h"

enum { JSON_MAX_MIB = 8, JSON_MAX_DEPTH = 64, JSON_MAX_VALUES = 500000 };

/*
 * The caller cJSON_Delete()s the result. NULL comes with a problem of the form
 * "FILE:LINE:COLUMN: cause; what to do". The path "-" is standard input.
 */
cJSON *json_file_read(const char *path, problem *trouble);
cJSON *json_text_parse(const char *name, rmq_span bytes, problem *trouble);

/* The one value that starts at `text + *offset`, in decoded text. Moves `*offset` past it. */
cJSON *json_parse_embedded(const char *name, const char *text, size_t *offset, problem *trouble);

#endif
