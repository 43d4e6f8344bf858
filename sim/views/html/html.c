#include "views/html/html.h"

void html_put_element(rmq_buffer *out, const char *tag, const char *text) {
    text_put(out, "<%s>", tag);
    text_put_markup(out, text);
    text_put(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

void html_put_owned(rmq_buffer *out, const char *tag, char *text) {
    html_put_element(out, tag, text);
    free(text);
}

void html_put_table(rmq_buffer *out, table rows, bool has_headings) {
    static const char *const TAGS[2][2] = {{"td", "td class=\"number\""},
                                           {"th", "th class=\"number\""}};
    size_t columns = strlen(rows.alignment);
    text_put(out, "%s", rows.cells.count ? "<div class=\"wide\"><table>\n" : "");
    for (size_t i = 0; i < rows.cells.count; i++) {
        const char *cell = rows.cells.items[i];
        bool is_failure = i % columns == 0 && strcmp(cell, "FAILED") == 0;
        text_put(out, "%s", i % columns ? "" : is_failure ? "<tr class=\"failed\">" : "<tr>");
        html_put_element(out, TAGS[has_headings && i < columns][rows.alignment[i % columns] == 'r'],
                         cell);
        text_put(out, "%s", (i + 1) % columns ? "" : "</tr>\n");
    }
    text_put(out, "%s", rows.cells.count ? "</table></div>\n" : "");
    table_free(&rows);
}

/* HTML needs no namespaces, and gnuplot's title would show as a tooltip. */
static bool is_left_out(const char *at, const char **end) {
    static const char *const SPANS[][2] = {{"<title>", "</title>"},
                                           {"<desc>", "</desc>"},
                                           {" xmlns=\"", "svg\""},
                                           {" xmlns:xlink=\"", "xlink\""}};
    bool is_markup = *at == '<' || at[-1] == '\n';
    for (size_t i = 0; is_markup && i < RMQ_COUNT(SPANS); i++) {
        if (strncmp(at, SPANS[i][0], strlen(SPANS[i][0])) == 0 && strstr(at, SPANS[i][1])) {
            *end = strstr(at, SPANS[i][1]) + strlen(SPANS[i][1]);
            return true;
        }
    }
    return false;
}

void html_put_svg(rmq_buffer *out, const char *svg, const char *caption) {
    text_put(out, "<figure>\n");
    for (const char *at = strstr(svg, "<svg"); at && *at;) {
        if (!is_left_out(at, &at)) {
            rmq_buffer_put_char(out, *at++);
        }
    }
    html_put_element(out, "figcaption", caption);
    text_put(out, "</figure>\n");
}
