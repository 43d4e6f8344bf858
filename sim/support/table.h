/* Columns of text for a terminal. A zeroed table is empty. Cells are made printable. */
#ifndef SIM_SUPPORT_TABLE_H
#define SIM_SUPPORT_TABLE_H

#include "support/text.h"

typedef struct table {
    /* "l" or "r" for each column; its length is the number of columns. Borrowed. */
    const char *alignment;
    VECTOR(char *) cells;
} table;

/* Cells fill the rows from left to right. */
void table_add(table *columns, const char *format, ...) PRINTF_LIKE(2);

/* Two cells: the label, and the text beside it. */
void table_add_row(table *columns, const char *label, const char *format, ...) PRINTF_LIKE(3);

/* Adds each of the cells in "one|two|three". */
void table_add_headings(table *columns, const char *headings);

/* Appends the rows, indented by two, and frees the cells. */
void table_finish(table *columns, rmq_buffer *out);

/* Only frees the cells. */
void table_free(table *columns);

#endif
