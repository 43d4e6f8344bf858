/* Pieces of an HTML page. Users' text stays text. */
#ifndef SIM_VIEWS_HTML_HTML_H
#define SIM_VIEWS_HTML_HTML_H

#include "support/table.h"

/* <TAG>text</TAG>. `tag` may go on with attributes. */
void html_put_element(rmq_buffer *out, const char *tag, const char *text);

/* The same for a text that was allocated, which it frees. */
void html_put_owned(rmq_buffer *out, const char *tag, char *text);

/* Frees the cells. Appends nothing for a table without any. */
void html_put_table(rmq_buffer *out, table rows, bool has_headings);

/* An SVG document, as a part of the page. */
void html_put_svg(rmq_buffer *out, const char *svg, const char *caption);

#endif
