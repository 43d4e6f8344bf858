/*
 * A plot: the script plots/NAME.gp, the variables that it reads, and tables of numbers. It is saved
 * as NAME.gp, NAME.dat and NAME.svg, so that `gnuplot NAME.gp` draws it again.
 * Users' text reaches gnuplot only through the variables, where it cannot be run.
 */
#ifndef SIM_VIEWS_PLOTS_PLOT_H
#define SIM_VIEWS_PLOTS_PLOT_H

#include "support/file_set.h"

typedef struct plot {
    const char *name; /* borrowed */
    rmq_buffer variables;
    rmq_buffer data;
    const char *table; /* the one that rows go to */
    size_t row_count;
} plot;

/* Set the first two fields and zero the rest. End it with plot_folder_commit(). */
typedef struct plot_folder {
    const char *path;
    bool wants_png;
    file_set files; /* add the folder's other files here, so that all appear together */
    bool lacks_gnuplot;
    problem drawing;
} plot_folder;

/* The size is in pixels. End the plot with plot_save(). */
plot plot_begin(const char *name, int width, int height);

void plot_set_number(plot *figure, const char *variable, double value);

/* The array VARIABLE[1..count], and VARIABLE_count. */
void plot_set_numbers(plot *figure, const char *variable, const int64_t *values, size_t count);

/* Text is cut to `max_width` columns. */
void plot_set_text(plot *figure, const char *variable, size_t max_width, const char *format, ...)
    PRINTF_LIKE(4);

/* The array VARIABLE[1..count], and VARIABLE_count. */
void plot_set_texts(plot *figure, const char *variable, const char *const *texts, size_t count,
                    size_t max_width);

/* The script reads it as `data index "TABLE"`, and its size as TABLE_rows. `table` is borrowed. */
void plot_begin_table(plot *figure, const char *table, const char *headings);

/* NAN leaves a gap. */
void plot_add_row(plot *figure, const double *values, size_t count);
#define PLOT_ROW(figure, ...)                                                                      \
    plot_add_row(figure, (const double[]){__VA_ARGS__},                                            \
                 sizeof((const double[]){__VA_ARGS__}) / sizeof(double))

/* Draws the plot and frees it. The optional `svg` gets the image, if there is one. */
void plot_save(plot *figure, plot_folder *folder, rmq_buffer *svg);

/*
 * Puts the files in place. Without gnuplot it prints one line on standard error and succeeds; if
 * gnuplot refused a script, the other files are still written.
 */
bool plot_folder_commit(plot_folder *folder, problem *trouble);

#endif
