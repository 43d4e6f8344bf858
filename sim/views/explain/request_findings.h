/* Retry storms, and requests that came to harm, as causes among the findings. */
#ifndef SIM_VIEWS_EXPLAIN_REQUEST_FINDINGS_H
#define SIM_VIEWS_EXPLAIN_REQUEST_FINDINGS_H

#include "views/explain/cause_finder.h"

/* Each appends entries that have "figure" and "workload", in no order. The finder has finished. */
void storm_findings_add(cJSON *causes, const cause_finder *finder);
void request_findings_add(cJSON *causes, const cause_finder *finder);

#endif
