/* The plots of one run. Each function fills in the plot that the script of its name draws. */
#ifndef SIM_VIEWS_PLOTS_RUN_PLOTS_H
#define SIM_VIEWS_PLOTS_RUN_PLOTS_H

#include "model/record/outcome.h"
#include "views/plots/plot.h"
#include "views/report/timeline.h"

enum { PLOT_WIDTH = 1000, MAX_PLOT_LANES = 48, MAX_LANE_NAME = 24, MAX_HEADING = 100 };

plot timeline_plot(const timeline *course, const outcome *result);
plot replicas_plot(const timeline *course, const outcome *result); /* only where there are some */
plot queues_plot(const timeline *course, const outcome *result);
plot latency_plot(const timeline *course, const outcome *result);
plot isolation_plot(const timeline *course, const outcome *result);

#endif
