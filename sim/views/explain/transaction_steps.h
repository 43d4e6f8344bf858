/* The steps of a send's story that only a transaction has. */
#ifndef SIM_VIEWS_EXPLAIN_TRANSACTION_STEPS_H
#define SIM_VIEWS_EXPLAIN_TRANSACTION_STEPS_H

#include "model/record/outcome.h"
#include "views/explain/steps.h"

/* Zeroed to begin with. The owner free()s `message_id`. */
typedef struct transaction_trail {
    char *message_id;  /* by which the client's events of a check-back are known */
    local_state local; /* the rest is as it settled */
    blame absence;
    blame repeat;
    send_sample sample;
} transaction_trail;

/* For each event of the send, and each of no send while it is open. True if that made a step. */
bool transaction_steps_see(transaction_trail *trail, step_list *steps, const scenario *plan,
                           const run_event *event);

/* After the run, when `copies` are left of it: appends a sentence on what consumers see. */
void transaction_put_ending(rmq_buffer *out, const transaction_trail *trail, size_t copies);

/* Appends the entries of the findings for what is wrong with that. */
void transaction_add_causes(cJSON *causes, const transaction_trail *trail, size_t copies,
                            const outcome *result);

/* Appends a sentence for an EVENT_LOCAL_CHANGED. */
void local_change_put(rmq_buffer *out, const transaction_record *own);

#endif
