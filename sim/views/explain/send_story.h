/* Listens to a run, and tells one send's life in plain words. */
#ifndef SIM_VIEWS_EXPLAIN_SEND_STORY_H
#define SIM_VIEWS_EXPLAIN_SEND_STORY_H

#include "model/record/outcome.h"
#include "views/explain/cause_finder.h"
#include "views/explain/client_beliefs.h"
#include "views/explain/request_trail.h"
#include "views/explain/transaction_steps.h"

typedef struct send_story {
    run_listener listener;
    const scenario *plan;
    int64_t number;
    int64_t last_number; /* of any send */
    cause_finder finder;
    client_beliefs known;
    step_list steps;
    rmq_buffer headline;
    VECTOR(log_place) places; /* of its copies */
    bool was_told_failure;
    const workload_spec *workload;
    transaction_trail transaction;
    request_trail request; /* its number is 0 unless the workload is managed */
    bool has_successor;    /* a later send of its request has started */
    /* While it is open */
    const send_record *send;
    bool is_batched;
    bool has_route;
    bool is_choosing;
    size_t choice_step; /* where the latest choice of a queue began */
    size_t skipped_broker;
    rmq_reason skipped_reason;
    bool is_in_attempt;
    char *address; /* that the attempt was written to; NULL until it is */
} send_story;

/* It must not move afterwards. */
void send_story_init(send_story *told, const scenario *plan, int64_t number);
void send_story_free(send_story *told);

/* After the run, for steps_put(). The caller deletes it; NULL, with a problem, if there was no such
 * send. */
cJSON *send_story_build(send_story *told, const outcome *result, problem *trouble);

/* Starts a step, and gives its text to append to. */
rmq_buffer *send_story_add(send_story *told, const run_event *event, const char *topic);

/* decision_steps.c: an EVENT_DECISION of the send itself, or of its batch. */
void send_story_tell_decision(send_story *told, const run_event *event);

#endif
