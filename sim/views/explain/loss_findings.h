/* Messages that were stored and then lost, as causes among the findings. */
#ifndef SIM_VIEWS_EXPLAIN_LOSS_FINDINGS_H
#define SIM_VIEWS_EXPLAIN_LOSS_FINDINGS_H

#include "model/record/outcome.h"

/* Appends one for each broker and cause, the largest first. They alone have "broker". */
void loss_findings_add(cJSON *causes, const outcome *result);

/* The entry for one send's loss. The caller deletes it. */
cJSON *loss_finding_of(const outcome *result, const loss_outcome *loss);

/* Appends a sentence on what happened, about `them`. */
void loss_put(rmq_buffer *out, const outcome *result, const loss_outcome *loss, const char *them);

#endif
