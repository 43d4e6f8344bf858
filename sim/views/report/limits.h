/* What a run's figures rest on that is not modelled. */
#ifndef SIM_VIEWS_REPORT_LIMITS_H
#define SIM_VIEWS_REPORT_LIMITS_H

#include "model/record/outcome.h"

/* Adds "limits": a `figure` and a `text` for each that applies to this run. */
void limits_add(cJSON *report, const outcome *result);

#endif
