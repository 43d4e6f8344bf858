/* The oracle's transcripts, plain or gzipped, read one script at a time. */
#ifndef ORACLE_TRANSCRIPT_H
#define ORACLE_TRANSCRIPT_H

#include <zlib.h>

#include "support/alloc.h"

enum { MAX_WORDS = 80 };

typedef struct line {
    bool is_input; /* else an answer */
    int64_t time_us;
    char *text; /* what follows the time, still escaped */
} line;

typedef VECTOR(line) lines;

/* An input's words, without their escapes. "-" reads as an empty word, and so does a missing one.
 */
typedef struct words {
    rmq_span at[MAX_WORDS]; /* NUL-terminated */
    size_t count;
    char *storage;
} words;

/* Ends the program: a transcript that cannot be followed proves nothing. */
_Noreturn void give_up(const char *what, const char *detail);

/* Replaces `script` with the next one, from "script" to "end". False when there is none. */
bool read_script(gzFile file, lines *script);

void lines_clear(lines *list);
void lines_free(lines *list);

/* The caller free()s `storage`. */
words split_words(const char *text);
int64_t word_number(const words *input, size_t index);
bool word_is(const words *input, size_t index, const char *text);

/* Appends a space and the word, escaped as the oracle does it. */
void put_word(rmq_buffer *out, rmq_span word);

#endif
