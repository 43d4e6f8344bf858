/* The causes that are about requests and transactions. They alone have "figure" and "count". */
#ifndef SIM_VIEWS_EXPLAIN_APPLICATION_FINDINGS_H
#define SIM_VIEWS_EXPLAIN_APPLICATION_FINDINGS_H

#include "model/record/outcome.h"
#include "views/explain/cause_finder.h"

/* A list, the gravest harm first, and the largest first within one. The caller deletes it. */
cJSON *application_findings(const cause_finder *finder, const outcome *result);

#endif
