#include "support/table.h"

static void add_cell(table *columns, char *raw) {
    *VECTOR_ADD(&columns->cells) = text_shortened(raw, SIZE_MAX);
    free(raw);
}

void table_add(table *columns, const char *format, ...) {
    va_list values;
    va_start(values, format);
    add_cell(columns, text_format_list(format, values));
    va_end(values);
}

void table_add_row(table *columns, const char *label, const char *format, ...) {
    va_list values;
    va_start(values, format);
    add_cell(columns, must_copy(label));
    add_cell(columns, text_format_list(format, values));
    va_end(values);
}

void table_add_headings(table *columns, const char *headings) {
    for (rmq_span rest = rmq_span_of(headings); rest.data;) {
        *VECTOR_ADD(&columns->cells) = must_copy_span(rmq_span_split(&rest, '|'));
    }
}

static void end_row(rmq_buffer *out) {
    while (out->size > 0 && out->data[out->size - 1] == ' ') {
        out->size--;
    }
    text_put(out, "\n");
}

void table_finish(table *columns, rmq_buffer *out) {
    size_t column_count = strlen(columns->alignment);
    size_t *widths = must_allocate(column_count, sizeof *widths);
    for (size_t i = 0; i < columns->cells.count; i++) {
        size_t width = text_width(columns->cells.items[i]);
        size_t *widest = &widths[i % column_count];
        *widest = width > *widest ? width : *widest;
    }
    for (size_t i = 0; i < columns->cells.count; i++) {
        char *cell = columns->cells.items[i];
        int padding = (int)(widths[i % column_count] - text_width(cell));
        int before = columns->alignment[i % column_count] == 'r' ? padding : 0;
        text_put(out, "  %*s%s%*s", before, "", cell, padding - before, "");
        if ((i + 1) % column_count == 0 || i + 1 == columns->cells.count) {
            end_row(out);
        }
    }
    free(widths);
    table_free(columns);
}

void table_free(table *columns) {
    for (size_t i = 0; i < columns->cells.count; i++) {
        free(columns->cells.items[i]);
    }
    free((void *)columns->cells.items);
    *columns = (table){.alignment = columns->alignment};
}
