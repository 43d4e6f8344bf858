#include "support/text.h"

#include <stdio.h>

enum { MAX_COMPARED = 64, LINE_WIDTH = 100, REPLACEMENT = 0xFFFD };

void text_put_list(rmq_buffer *out, const char *format, va_list values) {
    va_list again;
    va_copy(again, values);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (size > 0) {
        char *at = must_have(rmq_buffer_reserve(out, (size_t)size));
        out->size += (size_t)vsnprintf(at, (size_t)size + 1, format, values);
    }
}

void text_put(rmq_buffer *out, const char *format, ...) {
    va_list values;
    va_start(values, format);
    text_put_list(out, format, values);
    va_end(values);
}

char *text_take(rmq_buffer *text) {
    char *copy = must_copy_span(rmq_buffer_span(text));
    rmq_buffer_free(text);
    return copy;
}

char *text_format_list(const char *format, va_list values) {
    rmq_buffer out = EMPTY_BUFFER;
    text_put_list(&out, format, values);
    return text_take(&out);
}

char *text_format(const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *text = text_format_list(format, values);
    va_end(values);
    return text;
}

void text_put_filled(rmq_buffer *out, const char *pattern, const char *value) {
    for (const char *at = pattern; *at; at++) {
        rmq_buffer_put(out, *at == '$' ? rmq_span_of(value) : (rmq_span){at, 1});
    }
}

static uint32_t next_character(const char **text) {
    uint32_t first = (uint8_t) * (*text)++;
    if (first < 0xC2 || first > 0xF4) {
        return first < 0x80 ? first : REPLACEMENT;
    }
    unsigned following = 1U + (first >= 0xE0) + (first >= 0xF0);
    uint32_t character = first & (0x3FU >> following);
    uint32_t lowest = following == 3 ? 0x10000 : 0x80U << 4 * (following - 1);
    for (; following > 0; following--) {
        if (((uint8_t) * *text & 0xC0) != 0x80) {
            return REPLACEMENT;
        }
        character = character << 6 | ((uint8_t) * (*text)++ & 0x3FU);
    }
    bool is_surrogate = character >= 0xD800 && character <= 0xDFFF;
    return character < lowest || character > 0x10FFFF || is_surrogate ? REPLACEMENT : character;
}

static bool is_within(uint32_t character, const uint32_t (*ranges)[2], size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (character >= ranges[i][0] && character <= ranges[i][1]) {
            return true;
        }
    }
    return false;
}

void text_put_printable(rmq_buffer *out, const char *text) {
    /* Controls, line separators, bidirectional overrides, broken sequences, and what XML forbids.
     */
    static const uint32_t STEERING[][2] = {{0, 0x1F},        {0x7F, 0x9F},
                                           {0x2028, 0x202E}, {0x2066, 0x2069},
                                           {0xD800, 0xDFFF}, {REPLACEMENT, 0xFFFF}};
    while (*text) {
        const char *start = text;
        bool steers = is_within(next_character(&text), STEERING, RMQ_COUNT(STEERING));
        rmq_buffer_put(out, steers ? RMQ_SPAN("?") : (rmq_span){start, (size_t)(text - start)});
    }
}

void text_put_line(rmq_buffer *out, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *line = text_format_list(format, values);
    va_end(values);
    text_put_printable(out, line);
    rmq_buffer_put_char(out, '\n');
    free(line);
}

static size_t next_width(const char **text) {
    static const uint32_t WIDE[][2] = {{0x1100, 0x115F},  {0x2E80, 0xA4CF}, {0xAC00, 0xD7A3},
                                       {0xF900, 0xFAFF},  {0xFE30, 0xFE6F}, {0xFF00, 0xFF60},
                                       {0x1F300, 0x3FFFD}};
    return is_within(next_character(text), WIDE, RMQ_COUNT(WIDE)) ? 2 : 1;
}

size_t text_width(const char *text) {
    size_t width = 0;
    while (*text) {
        width += next_width(&text);
    }
    return width;
}

char *text_shortened(const char *text, size_t max_width) {
    rmq_buffer printable = EMPTY_BUFFER;
    text_put_printable(&printable, text);
    const char *start = rmq_buffer_text(&printable);
    const char *head_end = start;
    size_t width = text_width(start);
    size_t kept = 0;
    while (width > max_width && kept + 2 < max_width / 2) {
        kept += next_width(&head_end);
    }
    const char *tail = head_end;
    while (width > max_width && *tail && kept + 3 + text_width(tail) > max_width) {
        next_width(&tail);
    }
    char *shown =
        text_format("%.*s%s%s", (int)(head_end - start), start, tail > head_end ? "..." : "", tail);
    rmq_buffer_free(&printable);
    return shown;
}

void text_put_wrapped(rmq_buffer *out, const char *label, const char *text) {
    static const char BLANKS[] = " \t\r\n";
    if (!*text) {
        return;
    }
    size_t indent = text_width(label);
    size_t column = indent;
    text_put_printable(out, label);
    for (size_t size; *text; text += size + strspn(text + size, BLANKS)) {
        size = strcspn(text, BLANKS);
        char *word = must_copy_span((rmq_span){text, size});
        size_t width = text_width(word);
        if (column > indent && column + 1 + width > LINE_WIDTH) {
            text_put(out, "\n%*s", (int)indent, "");
            column = indent;
        } else if (column > indent) {
            text_put(out, " ");
            column++;
        }
        text_put_printable(out, word);
        column += width;
        free(word);
    }
    text_put(out, "\n");
}

void text_put_markup(rmq_buffer *out, const char *text) {
    static const char SPECIAL[] = "&<>\"\n";
    static const char *const ESCAPES[] = {"&amp;", "&lt;", "&gt;", "&quot;", "\n"};
    while (*text) {
        size_t size = strcspn(text, SPECIAL);
        char *plain = must_copy_span((rmq_span){text, size});
        text_put_printable(out, plain);
        free(plain);
        text += size;
        if (*text) {
            text_put(out, "%s", ESCAPES[strchr(SPECIAL, *text++) - SPECIAL]);
        }
    }
}

void text_put_shell_word(rmq_buffer *out, const char *word) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=@_";
    if (*word && !word[strspn(word, PLAIN)]) {
        text_put(out, " %s", word);
        return;
    }
    char *shown = text_shortened(word, SIZE_MAX);
    bool is_printable = strcmp(shown, word) == 0;
    free(shown);
    text_put(out, is_printable ? " '" : " $'");
    for (; *word; word++) {
        if (!is_printable && !strchr(PLAIN, *word)) {
            text_put(out, "\\%03o", (unsigned char)*word);
        } else {
            rmq_buffer_put(out, *word == '\'' ? RMQ_SPAN("'\\''") : (rmq_span){word, 1});
        }
    }
    text_put(out, "'");
}

char *text_trimmed(rmq_span text, const char *blanks) {
    while (text.size > 0 && strchr(blanks, text.data[0])) {
        text = (rmq_span){text.data + 1, text.size - 1};
    }
    while (text.size > 0 && strchr(blanks, text.data[text.size - 1])) {
        text.size--;
    }
    return must_copy_span(text);
}

bool text_is_among(const char *word, const char *const *words) {
    while (word && *words && strcmp(word, *words) != 0) {
        words++;
    }
    return word && *words;
}

static int folded(char character) {
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool text_matches_loosely(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, "-_ ");
        b += strspn(b, "-_ ");
        if (!*a || folded(*a) != folded(*b)) {
            return !*a && !*b;
        }
    }
}

bool text_ends_loosely_with(const char *text, const char *suffix) {
    size_t size = strlen(text);
    return size >= strlen(suffix) && text_matches_loosely(text + size - strlen(suffix), suffix);
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Edits from one word to the other, with a swap of neighbours as one edit. */
static size_t edit_distance(const char *a, size_t a_size, const char *b, size_t b_size) {
    size_t cost[MAX_COMPARED + 1][MAX_COMPARED + 1];
    for (size_t i = 0; i <= a_size; i++) {
        for (size_t j = 0; j <= b_size; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                                cost[i - 1][j - 1] + (folded(a[i - 1]) != folded(b[j - 1])));
            bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
            cost[i][j] = swapped ? least(best, cost[i - 2][j - 2] + 1) : best;
        }
    }
    return cost[a_size][b_size];
}

static void list_choice(suggestion *search, const char *candidate) {
    size_t used = strlen(search->choices);
    size_t room = sizeof search->choices - used;
    int size = snprintf(search->choices + used, room, "%s%s", used ? ", " : "", candidate);
    search->has_too_many |= (size_t)size >= room;
}

bool suggestion_offer(suggestion *search, const char *candidate) {
    list_choice(search, candidate);
    size_t typed_size = least(strlen(search->typed), MAX_COMPARED);
    size_t size = least(strlen(candidate), MAX_COMPARED);
    size_t distance = edit_distance(search->typed, typed_size, candidate, size);
    bool is_part = least(typed_size, size) >= 4 && (strstr(candidate, search->typed) != NULL ||
                                                    strstr(search->typed, candidate) != NULL);
    bool is_near = is_part || (distance <= 1 + typed_size / 4 && distance < typed_size);
    if (is_near && (!search->best || distance < search->distance)) {
        search->best = candidate;
        search->distance = distance;
    }
    return strcmp(search->typed, candidate) == 0;
}

const char *suggestion_text(suggestion *search) {
    search->text[0] = '\0';
    if (search->best) {
        (void)snprintf(search->text, sizeof search->text, "; did you mean `%s`?", search->best);
    } else if (search->choices[0] && !search->has_too_many) {
        (void)snprintf(search->text, sizeof search->text, "; use one of: %s", search->choices);
    }
    return search->text;
}
