#include "support/output_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "support/text.h"

struct output_file {
    char *path;
    char *final_path;     /* with symbolic links followed */
    char *temporary_path; /* NULL when written directly */
    gzFile stream;
    int error_number;
};

static bool cannot_write(problem *trouble, const char *path, int error_number) {
    return problem_set(trouble, STATUS_ENVIRONMENT, "cannot write %s: %s", path,
                       strerror(error_number));
}

static bool is_standard_output(const struct stat *file) {
    struct stat output;
    return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == file->st_dev &&
           output.st_ino == file->st_ino;
}

static int open_descriptor(output_file *file) {
    struct stat existing;
    bool exists = stat(file->path, &existing) == 0;
    if (exists && is_standard_output(&existing)) {
        return dup(STDOUT_FILENO);
    }
    if (exists && !S_ISREG(existing.st_mode)) {
        return open(file->path, O_WRONLY | O_CLOEXEC);
    }
    file->final_path = exists ? realpath(file->path, NULL) : must_copy(file->path);
    if (!file->final_path) {
        return -1;
    }
    char *temporary = text_format("%s.%ld.part", file->final_path, (long)getpid());
    mode_t mode = exists ? existing.st_mode & 0777 : 0666;
    int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0) {
        free(temporary);
    } else {
        file->temporary_path = temporary;
    }
    return descriptor;
}

output_file *output_file_open(const char *path, problem *trouble) {
    output_file *file = must_allocate(1, sizeof *file);
    file->path = must_copy(path);
    int descriptor = open_descriptor(file);
    if (descriptor < 0) {
        cannot_write(trouble, path, errno);
        output_file_discard(file);
        return NULL;
    }
    const char *extension = strrchr(path, '.');
    bool is_gzipped = extension && strcmp(extension, ".gz") == 0;
    file->stream = must_have(gzdopen(descriptor, is_gzipped ? "w1" : "wT"));
    return file;
}

void output_file_write(output_file *file, rmq_span bytes) {
    if (!file->error_number && gzfwrite(bytes.data, 1, bytes.size, file->stream) != bytes.size) {
        file->error_number = errno ? errno : EIO;
    }
}

bool output_file_close(output_file *file, problem *trouble) {
    if (file->stream && gzclose(file->stream) != Z_OK && !file->error_number) {
        file->error_number = errno ? errno : EIO;
    }
    file->stream = NULL;
    return !file->error_number || cannot_write(trouble, file->path, file->error_number);
}

bool output_file_commit(output_file *file, problem *trouble) {
    if (!file) {
        return true;
    }
    bool is_written = output_file_close(file, trouble);
    if (is_written && file->temporary_path && rename(file->temporary_path, file->final_path)) {
        is_written = cannot_write(trouble, file->path, errno);
    }
    output_file_discard(file);
    return is_written;
}

void output_file_discard(output_file *file) {
    if (!file) {
        return;
    }
    if (file->stream) {
        gzclose(file->stream);
    }
    if (file->temporary_path) {
        unlink(file->temporary_path);
    }
    free(file->temporary_path);
    free(file->final_path);
    free(file->path);
    free(file);
}

bool write_whole_file(const char *path, rmq_span bytes, problem *trouble) {
    output_file *file = output_file_open(path, trouble);
    if (file) {
        output_file_write(file, bytes);
    }
    return file && output_file_commit(file, trouble);
}

bool print_and_free(rmq_buffer *text, problem *trouble) {
    bool is_written = (fwrite(rmq_buffer_text(text), 1, text->size, stdout) == text->size &&
                       fflush(stdout) == 0) ||
                      cannot_write(trouble, "to standard output", errno);
    rmq_buffer_free(text);
    return is_written;
}

bool make_folder(const char *path, problem *trouble) {
    char *prefix = text_format("%s/", path);
    int error_number = 0;
    for (char *slash = strchr(prefix + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        error_number = mkdir(prefix, 0777) == 0 ? 0 : errno;
        *slash = '/';
    }
    free(prefix);
    struct stat made;
    return (stat(path, &made) == 0 && S_ISDIR(made.st_mode)) ||
           problem_set(trouble, STATUS_ENVIRONMENT, "cannot make the folder %s: %s", path,
                       strerror(error_number ? error_number : ENOENT));
}
