/* Messages that were stored and then lost, as causes among the findings. */
#ifndef SIM_VIEWS_EXPLAIN_LOSS_FINDINGS_H
#define SIM_VIEWS_EXPLAIN_LOSS_FINDINGS_H

#include "model/record/outcome.h"

/* Appends one for each broker and cause, the largest first. They have "broker", and no "figure". */
void loss_findings_add(cJSON *causes, const outcome *result);

/* The entry for one send's loss. The caller deletes it. */
cJSON *loss_finding_of(const outcome *result, const loss_outcome *loss);

/* Appends a sentence on what happened, about `them`. */
void loss_put(rmq_buffer *out, const outcome *result, const loss_outcome *loss, const char *them);

/* Appends why the broker's settings let it happen. */
void loss_put_reason(rmq_buffer *out, const scenario *plan, const loss_outcome *loss);

/* Of the faults on the broker, the last to begin by then. NO_INDEX for none. */
size_t loss_fault(const scenario *plan, const loss_outcome *loss);

#endif
