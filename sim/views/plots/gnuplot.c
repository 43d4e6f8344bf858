#include "views/plots/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { STREAM_COUNT = 3, NOT_FOUND_BY_CHILD = 127 };

/* Gives 0 and the wait status, or an errno. Files in place of pipes: neither side can block. */
static int run_on(FILE *const streams[STREAM_COUNT], int *status) {
    posix_spawn_file_actions_t actions;
    int error_number = posix_spawn_file_actions_init(&actions);
    if (error_number) {
        return error_number;
    }
    for (int i = 0; i < STREAM_COUNT && !error_number; i++) {
        error_number = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    }
    char *words[] = {"gnuplot", "--default-settings", NULL};
    pid_t child = 0;
    if (!error_number) {
        error_number = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
    }
    posix_spawn_file_actions_destroy(&actions);
    while (!error_number && waitpid(child, status, 0) < 0) {
        error_number = errno == EINTR ? 0 : errno;
    }
    return error_number;
}

static int open_streams(FILE *streams[STREAM_COUNT], rmq_span input) {
    for (int i = 0; i < STREAM_COUNT; i++) {
        if (!(streams[i] = tmpfile())) {
            return errno;
        }
    }
    FILE *in = streams[STDIN_FILENO];
    bool is_ready = fwrite(input.data, 1, input.size, in) == input.size && fflush(in) == 0 &&
                    fseek(in, 0, SEEK_SET) == 0;
    return is_ready ? 0 : errno;
}

static void read_back(FILE *stream, rmq_buffer *out) {
    char block[BUFSIZ];
    rewind(stream);
    for (size_t size; (size = fread(block, 1, sizeof block, stream)) > 0;) {
        rmq_buffer_put(out, (rmq_span){block, size});
    }
}

/* gnuplot reports success after a failed write, so the image itself must show its end. */
static bool is_whole(const rmq_buffer *image) {
    enum { TAIL_BYTES = 16 };
    for (size_t back = 4; back <= TAIL_BYTES && back <= image->size; back++) {
        const char *at = image->data + image->size - back;
        if (memcmp(at, "/svg", 4) == 0 || memcmp(at, "IEND", 4) == 0) {
            return true;
        }
    }
    return false;
}

static void report_last_words(const char *name, FILE *errors, problem *trouble) {
    rmq_buffer said = EMPTY_BUFFER;
    read_back(errors, &said);
    while (said.size > 0 && said.data[said.size - 1] == '\n') {
        said.size--;
    }
    const char *text = rmq_buffer_text(&said);
    const char *last_line = strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
    problem_set(trouble, STATUS_ENVIRONMENT, "gnuplot could not draw %s: %s", name,
                *last_line ? last_line + strspn(last_line, " ") : "it gave no reason");
    rmq_buffer_free(&said);
}

gnuplot_result gnuplot_run(const char *name, rmq_span commands, rmq_buffer *image,
                           problem *trouble) {
    FILE *streams[STREAM_COUNT] = {0};
    int status = 0;
    int error_number = open_streams(streams, commands);
    bool is_missing = false;
    if (!error_number) {
        error_number = run_on(streams, &status);
        is_missing = error_number == ENOENT || error_number == EACCES || error_number == ENOTDIR ||
                     (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND_BY_CHILD);
    }
    gnuplot_result result = GNUPLOT_CUT_SHORT;
    if (is_missing) {
        result = GNUPLOT_MISSING;
    } else if (error_number) {
        problem_set(trouble, STATUS_ENVIRONMENT, "cannot run gnuplot for %s: %s", name,
                    strerror(error_number));
    } else {
        read_back(streams[STDOUT_FILENO], image);
        if (status == 0 && is_whole(image)) {
            result = GNUPLOT_DREW;
        } else if (WIFEXITED(status) && status != 0) {
            result = GNUPLOT_REFUSED;
            report_last_words(name, streams[STDERR_FILENO], trouble);
        } else if (WIFSIGNALED(status)) {
            problem_set(trouble, STATUS_ENVIRONMENT, "gnuplot was stopped while it drew %s: %s",
                        name, strsignal(WTERMSIG(status)));
        } else {
            problem_set(trouble, STATUS_ENVIRONMENT,
                        "gnuplot could not write all of %s; is the disk full?", name);
        }
    }
    for (int i = 0; i < STREAM_COUNT && streams[i]; i++) {
        (void)fclose(streams[i]);
    }
    return result;
}
