/* Transactions of which consumers do not get exactly what was committed, as causes. */
#ifndef SIM_VIEWS_EXPLAIN_MISHAP_FINDINGS_H
#define SIM_VIEWS_EXPLAIN_MISHAP_FINDINGS_H

#include "model/record/outcome.h"

/* It has "figure" and "broker"; and "loss", the loss's cause, if a log was cut. The caller deletes
 * it. */
cJSON *mishap_finding_of(const outcome *result, const mishap_outcome *each);

/* The transactions that the report counts in `stored.lost`, and that no loss counts. */
int64_t mishaps_lost(const outcome *result);
int64_t mishaps_duplicated(const outcome *result);

#endif
