/* Listens to a run, and tells one managed request's life, with a few lines for each send. */
#ifndef SIM_VIEWS_EXPLAIN_REQUEST_STORY_H
#define SIM_VIEWS_EXPLAIN_REQUEST_STORY_H

#include "views/explain/request_trail.h"

typedef struct request_story {
    run_listener listener;
    const scenario *plan;
    int64_t last_number; /* of any request */
    recent_faults faults;
    request_trail trail;
    step_list steps;
    VECTOR(int64_t) opened_us; /* of each breaker that is not closed, by instance and workload */
} request_story;

void request_story_init(request_story *told, const scenario *plan, int64_t number);
void request_story_free(request_story *told);

/* After the run, for steps_put(). The caller deletes it; NULL, with a problem, if there was none.
 */
cJSON *request_story_build(request_story *told, const outcome *result, problem *trouble);

#endif
