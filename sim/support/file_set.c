#include "support/file_set.h"

#include <stdio.h>
#include <unistd.h>

#include "support/text.h"

void file_set_add(file_set *set, const char *folder, const char *name, rmq_span bytes) {
    if (set->failure.status != STATUS_OK) {
        return;
    }
    char *path = text_format("%s/%s", folder, name);
    char *parent = must_copy_span((rmq_span){path, (size_t)(strrchr(path, '/') - path)});
    output_file *file =
        make_folder(parent, &set->failure) ? output_file_open(path, &set->failure) : NULL;
    if (file) {
        *VECTOR_ADD(&set->files) = file;
        output_file_write(file, bytes);
        output_file_close(file, &set->failure);
    }
    free(parent);
    free(path);
}

void file_set_note_leftover(file_set *set, const char *folder, const char *name) {
    *VECTOR_ADD(&set->leftovers) = text_format("%s/%s", folder, name);
}

static void warn_of_leftovers(const file_set *set) {
    rmq_buffer names = EMPTY_BUFFER;
    for (size_t i = 0; i < set->leftovers.count; i++) {
        if (access(set->leftovers.items[i], F_OK) == 0) {
            text_put(&names, "%s", names.size ? ", " : "");
            text_put_printable(&names, set->leftovers.items[i]);
        }
    }
    if (names.size > 0) {
        (void)fprintf(stderr, "rmqsim: left from an earlier run: %s\n", rmq_buffer_text(&names));
    }
    rmq_buffer_free(&names);
}

bool file_set_commit(file_set *set, problem *trouble) {
    for (size_t i = 0; i < set->files.count && set->failure.status == STATUS_OK; i++) {
        output_file_commit(set->files.items[i], &set->failure);
        set->files.items[i] = NULL;
    }
    bool is_written = set->failure.status == STATUS_OK ||
                      problem_set(trouble, set->failure.status, "%s", set->failure.text);
    if (is_written) {
        warn_of_leftovers(set);
    }
    for (size_t i = 0; i < set->files.count; i++) {
        output_file_discard(set->files.items[i]);
    }
    for (size_t i = 0; i < set->leftovers.count; i++) {
        free(set->leftovers.items[i]);
    }
    free((void *)set->files.items);
    free((void *)set->leftovers.items);
    *set = (file_set){0};
    return is_written;
}
