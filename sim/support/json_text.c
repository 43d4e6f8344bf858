#include "support/json_text.h"

#include "support/text.h"

enum { LINE_BYTES = 100, INDENT = 2, ON_ONE_LINE = -1 };

static void put_scalar(rmq_buffer *out, const cJSON *value) {
    char *text = must_have(cJSON_PrintUnformatted(value));
    rmq_buffer_put(out, rmq_span_of(text));
    cJSON_free(text);
}

static void put_value(rmq_buffer *out, const cJSON *value, int indent, size_t line_start);

static void put_members(rmq_buffer *out, const cJSON *container, int indent) {
    bool is_object = cJSON_IsObject(container);
    rmq_buffer_put_char(out, is_object ? '{' : '[');
    for (const cJSON *each = container->child; each; each = each->next) {
        size_t line_start = out->size;
        if (indent != ON_ONE_LINE) {
            text_put(out, "\n%*s", indent + INDENT, "");
        } else if (each != container->child) {
            rmq_buffer_put_char(out, ' ');
        }
        if (is_object) {
            put_scalar(out, &(cJSON){.type = cJSON_String, .valuestring = each->string});
            text_put(out, ": ");
        }
        put_value(out, each, indent == ON_ONE_LINE ? indent : indent + INDENT, line_start);
        text_put(out, "%s", each->next ? "," : "");
    }
    if (indent != ON_ONE_LINE) {
        text_put(out, "\n%*s", indent, "");
    }
    rmq_buffer_put_char(out, is_object ? '}' : ']');
}

static void put_value(rmq_buffer *out, const cJSON *value, int indent, size_t line_start) {
    if (!value->child) {
        put_scalar(out, value);
        return;
    }
    size_t start = out->size;
    put_members(out, value, ON_ONE_LINE);
    if (indent != ON_ONE_LINE && out->size - line_start > LINE_BYTES) {
        out->size = start;
        put_members(out, value, indent);
    }
}

void json_put_readable(rmq_buffer *out, const cJSON *value) {
    put_value(out, value, 0, out->size);
    rmq_buffer_put_char(out, '\n');
}
