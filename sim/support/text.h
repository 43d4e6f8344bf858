/* Building, comparing and showing UTF-8 text. Nothing here depends on the locale. */
#ifndef SIM_SUPPORT_TEXT_H
#define SIM_SUPPORT_TEXT_H

#include <stdarg.h>

#include "support/problem.h"
#include "support/vectors.h"

void text_put(rmq_buffer *out, const char *format, ...) PRINTF_LIKE(2);
void text_put_list(rmq_buffer *out, const char *format, va_list values);

/* The caller free()s what these return. text_take() also frees the buffer. */
char *text_format(const char *format, ...) PRINTF_LIKE(1);
char *text_format_list(const char *format, va_list values);
char *text_take(rmq_buffer *text);

/* Appends `pattern`, with `value` for each "$" in it. */
void text_put_filled(rmq_buffer *out, const char *pattern, const char *value);

/* Appends a user's text with whatever would steer a terminal replaced by "?". */
void text_put_printable(rmq_buffer *out, const char *text);

/* Formats a line, and appends it likewise with its newline. */
void text_put_line(rmq_buffer *out, const char *format, ...) PRINTF_LIKE(2);

/* Appends printable lines that fit a terminal. The first starts with `label`; all align after it.
 */
void text_put_wrapped(rmq_buffer *out, const char *label, const char *text);

/* Appends text for HTML or XML, in an element or an attribute. It is made printable, but keeps its
 * lines. */
void text_put_markup(rmq_buffer *out, const char *text);

/* Appends a space and the word, quoted if a shell would make anything else of it. */
void text_put_shell_word(rmq_buffer *out, const char *word);

/* Terminal columns: East Asian characters take two. */
size_t text_width(const char *text);

/* Printable, with its middle left out if it is wider than `max_width`. The caller free()s it. */
char *text_shortened(const char *text, size_t max_width);

/* The text without any of these `blanks` at its ends. The caller free()s it. */
char *text_trimmed(rmq_span text, const char *blanks);

/* Whether `words`, which end with NULL, have this one. They never have NULL. */
bool text_is_among(const char *word, const char *const *words);

/* Equal but for ASCII letter case, "-", "_" and spaces. */
bool text_matches_loosely(const char *a, const char *b);
bool text_ends_loosely_with(const char *text, const char *suffix);

/* Finds the candidate nearest to a mistyped word. Set `typed`, and zero the rest. */
typedef struct suggestion {
    const char *typed;
    const char *best; /* borrowed; NULL while nothing is near */
    size_t distance;
    char choices[400]; /* all candidates, as far as they fit */
    bool has_too_many;
    char text[512];
} suggestion;

/* True if it is the very word that was typed. */
bool suggestion_offer(suggestion *search, const char *candidate);

/* "; did you mean `x`?", else the candidates if they are few, else nothing. */
const char *suggestion_text(suggestion *search);

#endif
