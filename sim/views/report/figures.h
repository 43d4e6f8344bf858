/* A run's measurements as JSON: the part of a report that expectations can name. */
#ifndef SIM_VIEWS_REPORT_FIGURES_H
#define SIM_VIEWS_REPORT_FIGURES_H

#include "model/record/outcome.h"

/* Adds sends, attempts, errors, ..., producers and faults, for the sends of one window. */
void figures_add(cJSON *report, const outcome *result, size_t window);

/* The same, in an object that the caller deletes. */
cJSON *figures_of(const outcome *result, size_t window);

/* The names that a sparse group of counts ("errors", "refusals") can hold; NULL past the last. */
const char *figure_known_name(const char *group, size_t index);

/*
 * Whether `path` is a number of the elections or the losses, or their "count". A run may have fewer
 * than a path asks for, and the value is then NAN.
 */
bool figure_of_events(const cJSON *report, const char *path, double *value);

#endif
