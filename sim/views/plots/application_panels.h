/* The panels of the timeline plot that only a scenario with managed workloads has. */
#ifndef SIM_VIEWS_PLOTS_APPLICATION_PANELS_H
#define SIM_VIEWS_PLOTS_APPLICATION_PANELS_H

#include "views/plots/plot.h"
#include "views/report/timeline.h"

/* In pixels; 0 if there are none. */
int application_panels_height(const timeline *course);

/* Adds their variables and tables. Times are in `unit_us`, and a bar is of `slices_per_bar`. */
void application_panels_add(plot *figure, const timeline *course, int64_t unit_us,
                            size_t slices_per_bar);

#endif
