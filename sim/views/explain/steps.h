/* A story as `explain` tells it: a summary, and steps in order of time. */
#ifndef SIM_VIEWS_EXPLAIN_STEPS_H
#define SIM_VIEWS_EXPLAIN_STEPS_H

#include "views/explain/recent_faults.h"

typedef struct step {
    int64_t at_us;
    const char *topic; /* one word */
    rmq_buffer text;
} step;

typedef VECTOR(step) step_list;

/* Starts a step, and gives its text to append to. */
rmq_buffer *steps_add(step_list *steps, int64_t at_us, const char *topic);

/* A step for each of the latest few that can bear on the event's producer. */
void steps_add_faults_in_force(step_list *steps, const recent_faults *faults,
                               const run_event *event);

/* Of the `subject` ("send" or "request") of that number, with no causes. The caller deletes it. */
cJSON *steps_json(step_list *steps, const scenario *plan, const char *subject, int64_t number,
                  const char *summary);
void steps_put(rmq_buffer *out, const cJSON *whole);
void steps_free(step_list *steps);

/* Appends "orders", or "orders instance 2" where there are several. */
void instance_put(rmq_buffer *out, const scenario *plan, instance_id who);

#endif
