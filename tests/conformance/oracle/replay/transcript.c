#include "transcript.h"

#include <stdio.h>

#include "support/text.h"

void give_up(const char *what, const char *detail) {
    fprintf(stderr, "oracle-replay: %s: %s\n", what, detail);
    exit(2);
}

void lines_clear(lines *list) {
    for (size_t i = 0; i < list->count; i++) {
        free(list->items[i].text);
    }
    list->count = 0;
}

void lines_free(lines *list) {
    lines_clear(list);
    free(list->items);
}

static line parse_line(const char *text) {
    rmq_span rest = rmq_span_of(text);
    rmq_span direction = rmq_span_split(&rest, ' ');
    line parsed = {.is_input = text[0] == '>'};
    if (direction.size != 1 || !rmq_span_to_int(rmq_span_split(&rest, ' '), &parsed.time_us) ||
        rest.size < 2 || rest.data[rest.size - 1] != '\n') {
        give_up("not a whole line of a transcript", text);
    }
    parsed.text = must_copy_span((rmq_span){rest.data, rest.size - 1});
    return parsed;
}

bool read_script(gzFile file, lines *script) {
    char text[16384];
    lines_clear(script);
    while (gzgets(file, text, sizeof text)) {
        line parsed = parse_line(text);
        *VECTOR_ADD(script) = parsed;
        if (parsed.is_input && strcmp(parsed.text, "end") == 0) {
            return true;
        }
    }
    if (script->count > 0) {
        give_up("the transcript ends inside", script->items[0].text);
    }
    return false;
}

static size_t unescape(char *word, size_t size) {
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        char character = word[i];
        if (character == '^' && i + 2 < size) {
            character = (char)strtol((char[]){word[i + 1], word[i + 2], '\0'}, NULL, 16);
            i += 2;
        }
        word[kept++] = character;
    }
    word[kept] = '\0';
    return kept;
}

words split_words(const char *text) {
    words split = {.storage = must_copy(text)};
    for (size_t i = 0; i < MAX_WORDS; i++) {
        split.at[i] = RMQ_SPAN("");
    }
    for (rmq_span rest = rmq_span_of(split.storage); rest.data; split.count++) {
        rmq_span word = rmq_span_split(&rest, ' ');
        if (split.count == MAX_WORDS) {
            give_up("too many words", text);
        }
        if (!rmq_span_equals(word, RMQ_SPAN("-"))) {
            split.at[split.count] = (rmq_span){word.data, unescape((char *)word.data, word.size)};
        }
    }
    return split;
}

int64_t word_number(const words *input, size_t index) {
    int64_t number;
    if (!rmq_span_to_int(input->at[index], &number)) {
        give_up("a number is missing after", input->at[0].data);
    }
    return number;
}

bool word_is(const words *input, size_t index, const char *text) {
    return strcmp(input->at[index].data, text) == 0;
}

void put_word(rmq_buffer *out, rmq_span word) {
    rmq_buffer_put(out, word.size ? RMQ_SPAN(" ") : RMQ_SPAN(" -"));
    for (size_t i = 0; i < word.size; i++) {
        uint8_t character = (uint8_t)word.data[i];
        if (character > ' ' && character < 0x7F && character != '^') {
            rmq_buffer_put_char(out, (char)character);
        } else {
            text_put(out, "^%02x", character);
        }
    }
}
