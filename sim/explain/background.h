/* What lies behind a mishap on the servers' side, with the broker settings that govern it. */
#ifndef SIM_EXPLAIN_BACKGROUND_H
#define SIM_EXPLAIN_BACKGROUND_H

#include "explain/inquest.h"

/* Appends nothing if the symptom speaks for itself. */
void background_put(rmq_buffer *out, const scenario *plan, const mishap *trigger);

#endif
