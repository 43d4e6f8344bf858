/* The scripts and style sheets of plots/, which are part of the program. */
#ifndef SIM_VIEWS_PLOTS_ASSETS_H
#define SIM_VIEWS_PLOTS_ASSETS_H

/* The text of plots/NAME, which must exist. */
const char *plot_asset(const char *name);

#endif
