/* Runs gnuplot, found on the PATH, without a shell and without the user's start-up file. */
#ifndef SIM_VIEWS_PLOTS_GNUPLOT_H
#define SIM_VIEWS_PLOTS_GNUPLOT_H

#include "support/alloc.h"
#include "support/problem.h"

typedef enum gnuplot_result {
    GNUPLOT_DREW,
    GNUPLOT_MISSING,
    GNUPLOT_REFUSED,  /* it could not carry out the commands */
    GNUPLOT_CUT_SHORT /* as by a full disk */
} gnuplot_result;

/* Appends what the commands print to `image`. A failure sets a problem that mentions `name`. */
gnuplot_result gnuplot_run(const char *name, rmq_span commands, rmq_buffer *image,
                           problem *trouble);

#endif
