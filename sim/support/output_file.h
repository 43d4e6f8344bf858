/*
 * A file that appears whole or not at all: it is written beside its place and renamed at the end.
 * A device or pipe is written directly. A name that ends in ".gz" is gzipped.
 */
#ifndef SIM_SUPPORT_OUTPUT_FILE_H
#define SIM_SUPPORT_OUTPUT_FILE_H

#include "base/buffer.h"
#include "support/problem.h"

typedef struct output_file output_file;

/* NULL on failure. End the file with output_file_commit() or output_file_discard(). */
output_file *output_file_open(const char *path, problem *trouble);

/* A failure is remembered, and reported by the commit. */
void output_file_write(output_file *file, rmq_span bytes);

/* Ends the writing early, to learn whether it all fitted. The file still awaits its commit. */
bool output_file_close(output_file *file, problem *trouble);

/* Both free `file`, and accept NULL. Unless the commit succeeds, an earlier file stays intact. */
bool output_file_commit(output_file *file, problem *trouble);
void output_file_discard(output_file *file);

bool write_whole_file(const char *path, rmq_span bytes, problem *trouble);
bool print_and_free(rmq_buffer *text, problem *trouble); /* to standard output */

/* Like mkdir -p. */
bool make_folder(const char *path, problem *trouble);

#endif
