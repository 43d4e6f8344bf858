/* JSON as text. Whole numbers, such as seeds, are always exact. */
#ifndef SIM_SUPPORT_JSON_TEXT_H
#define SIM_SUPPORT_JSON_TEXT_H

#include <cJSON.h>

#include "support/alloc.h"

typedef enum json_style {
    JSON_COMPACT,
    JSON_TABBED,
    JSON_EXACT /* compact, and every fraction reads back as the same double */
} json_style;

/* NULL stands for JSON's null. The caller free()s the text. */
char *json_print(const cJSON *value, json_style style);

/* Appends it, indented by two, and a final newline. Whatever fits on a line stays on one. */
void json_put_readable(rmq_buffer *out, const cJSON *value);

#endif
