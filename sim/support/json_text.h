/* JSON for people to read and edit: whatever fits on a line stays on one. */
#ifndef SIM_SUPPORT_JSON_TEXT_H
#define SIM_SUPPORT_JSON_TEXT_H

#include <cJSON.h>

#include "support/alloc.h"

/* Appends the value, indented by two, and a final newline. */
void json_put_readable(rmq_buffer *out, const cJSON *value);

#endif
