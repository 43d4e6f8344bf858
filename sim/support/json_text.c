#include "support/json_text.h"

#include <math.h>

#include "support/text.h"

enum { LINE_BYTES = 100, INDENT = 2, ON_ONE_LINE = -1 };

/* cJSON prints 15 digits where they come near the number, which turns a large seed into another. */
static void spell_out_numbers(cJSON *item, double least) {
    if (cJSON_IsNumber(item) && isfinite(item->valuedouble) && fabs(item->valuedouble) >= least &&
        item->valuedouble != (double)item->valueint) {
        item->valuestring = text_format("%.17g", item->valuedouble);
        item->type = cJSON_Raw | (item->type & cJSON_StringIsConst);
    }
    for (cJSON *child = item->child; child; child = child->next) {
        spell_out_numbers(child, least);
    }
}

char *json_print(const cJSON *value, json_style style) {
    cJSON *copy = must_have(value ? cJSON_Duplicate(value, true) : cJSON_CreateNull());
    spell_out_numbers(copy, style == JSON_EXACT ? 0 : 1e15);
    char *text = must_have(style == JSON_TABBED ? cJSON_Print(copy) : cJSON_PrintUnformatted(copy));
    cJSON_Delete(copy);
    return text;
}

static void put_scalar(rmq_buffer *out, const cJSON *value) {
    char *text = json_print(value, JSON_COMPACT);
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
