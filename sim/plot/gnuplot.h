/* Runs gnuplot, found on the PATH, without a shell and without the user's start-up file. */
#ifndef SIM_PLOT_GNUPLOT_H
#define SIM_PLOT_GNUPLOT_H

#include "support/alloc.h"
#include "support/problem.h"

typedef enum gnuplot_result { GNUPLOT_DREW, GNUPLOT_MISSING, GNUPLOT_FAILED } gnuplot_result;

/* Appends what the commands print to `image`. A failure sets a problem that mentions `name`. */
gnuplot_result gnuplot_run(const char *name, rmq_span commands, rmq_buffer *image,
                           problem *trouble);

#endif
