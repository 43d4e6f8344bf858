/* Files that belong together: none replaces an earlier one until all of them have been written. */
#ifndef SIM_SUPPORT_FILE_SET_H
#define SIM_SUPPORT_FILE_SET_H

#include "support/alloc.h"
#include "support/output_file.h"

/* A zeroed set is empty. End it with file_set_commit() or file_set_discard(). */
typedef struct file_set {
    VECTOR(output_file *) files;
    VECTOR(char *) leftovers;
    problem failure;
} file_set;

/* Makes the folders on the way. A failure is remembered, and reported by the commit. */
void file_set_add(file_set *set, const char *folder, const char *name, rmq_span bytes);

/*
 * For a file that this set does not replace, and that would pass for one of it. If it is there it
 * stays, and a commit that succeeds says on standard error that it is from an earlier run.
 */
void file_set_note_leftover(file_set *set, const char *folder, const char *name);

bool file_set_commit(file_set *set, problem *trouble);

#endif
