/* One line of progress and time left on standard error, if that is a terminal. */
#ifndef SIM_TOOLS_JOBS_PROGRESS_H
#define SIM_TOOLS_JOBS_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct progress {
    const char *label; /* borrowed; it may be changed on the way */
    size_t total;      /* 0: not known */
    size_t done;
    bool is_on_terminal;
    bool is_drawn;
    double began_s;
    double drawn_s;
} progress;

progress progress_begin(const char *label, size_t total);

/* Counts finished runs, if any. The line appears only once the work has taken a moment. */
void progress_advance(progress *meter, size_t runs);

/* Erases the line, so that other output can follow. A further advance draws it again. */
void progress_erase(progress *meter);

#endif
