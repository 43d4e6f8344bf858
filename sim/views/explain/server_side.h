/* What lies behind a cause on the servers' side, with the broker settings that govern it. */
#ifndef SIM_VIEWS_EXPLAIN_SERVER_SIDE_H
#define SIM_VIEWS_EXPLAIN_SERVER_SIDE_H

#include "views/explain/cause_finder.h"

/* Appends nothing if the symptom speaks for itself. */
void server_side_put(rmq_buffer *out, const scenario *plan, const cause *group);

#endif
