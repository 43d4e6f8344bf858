#include "tools/jobs/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double REDRAW_S = 0.25;

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

progress progress_begin(const char *label, size_t total) {
    const char *terminal = getenv("TERM");
    bool can_redraw = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    double began_s = now_s();
    return (progress){label, total, .is_on_terminal = can_redraw, .began_s = began_s,
                      .drawn_s = began_s};
}

static void draw_time_left(const progress *meter) {
    double left_s = (meter->drawn_s - meter->began_s) * (double)(meter->total - meter->done) /
                    (double)meter->done;
    if (left_s < 100) {
        fprintf(stderr, ", about %.0f s left", left_s + 0.5);
    } else if (left_s < 6000) {
        fprintf(stderr, ", about %.0f min left", left_s / 60);
    } else {
        fprintf(stderr, ", about %.1f h left", left_s / 3600);
    }
}

void progress_advance(progress *meter, size_t runs) {
    meter->done += runs;
    if (!meter->is_on_terminal || now_s() - meter->drawn_s < REDRAW_S) {
        return;
    }
    meter->drawn_s = now_s();
    meter->is_drawn = true;
    fprintf(stderr, "\r%s: %zu", meter->label, meter->done);
    if (meter->total >= meter->done && meter->total > 0) {
        fprintf(stderr, " of %zu runs (%zu%%)", meter->total, meter->done * 100 / meter->total);
    } else {
        fputs(" runs", stderr);
    }
    if (meter->done > 0 && meter->total > meter->done) {
        draw_time_left(meter);
    }
    fputs("\033[K", stderr);
}

void progress_erase(progress *meter) {
    if (meter->is_drawn) {
        fputs("\r\033[K", stderr);
    }
    meter->is_drawn = false;
}
