/* Roles, losses and their causes, in the words of every view. */
#ifndef SIM_VIEWS_REPORT_REPLICA_WORDS_H
#define SIM_VIEWS_REPORT_REPLICA_WORDS_H

#include "model/record/outcome.h"

const char *role_name(replica_role role);
const char *loss_cause_name(loss_cause cause); /* as in JSON */

/* Appends a clause such as "a0 lost power before it had flushed them". `them` is that word. */
void loss_cause_put(rmq_buffer *out, loss_cause cause, const char *replica, const char *them);

/* Appends the names, between commas. */
void replica_set_put(rmq_buffer *out, const scenario *plan, size_t broker, replica_set members);

/* Appends what went wrong inside RocketMQ, for each of the FLAW_... */
void flaws_put(rmq_buffer *out, int flaws);

#endif
