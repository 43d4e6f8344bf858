/* A run's measurements as JSON: the part of a report that expectations can name. */
#ifndef SIM_REPORT_FIGURES_H
#define SIM_REPORT_FIGURES_H

#include "run/outcome.h"

/* Adds sends, attempts, errors, ..., producers and faults, for the sends of one window. */
void figures_add(cJSON *report, const outcome *result, size_t window);

/* The figure at a dotted path, such as "sends.failed". NULL for none; names may hold dots. */
const cJSON *figure_at(const cJSON *report, const char *path);

/* The same, as a number; 0 for none. */
double figure_value(const cJSON *report, const char *path);

/* The last item on the way to `path`. `*rest` is what was not found below it: "" if all was. */
const cJSON *figure_walk(const cJSON *report, const char *path, const char **rest);

/* The names that a sparse group of counts ("errors", "refusals") can hold; NULL past the last. */
const char *figure_known_name(const char *group, size_t index);

#endif
