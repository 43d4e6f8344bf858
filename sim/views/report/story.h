/* The turning points of a run, in words. What happens again is counted, and not told twice. */
#ifndef SIM_VIEWS_REPORT_STORY_H
#define SIM_VIEWS_REPORT_STORY_H

#include "model/record/run_event.h"

typedef struct story_line {
    run_event_kind kind;
    size_t subject;
    size_t object;
    int64_t at_us;
    int64_t last_us;
    int64_t times;
    bool is_vital; /* of the application or of transactions: told first, and always with `times` */
    char *text;    /* holds users' names as they are */
} story_line;

typedef struct story {
    run_listener listener;
    const scenario *plan;
    VECTOR(story_line) lines; /* in order of time */
    int64_t untold;           /* events past the limit on lines */
    bool *is_awaited;         /* by broker: it was shunned, and has stored nothing since */
    int64_t *outboxed;        /* by producer */
} story;

void story_init(story *told, const scenario *plan, run_listener *next);
void story_free(story *told);

/* Appends a phrase such as "crash on broker-a for 15.0 s". */
void fault_put(rmq_buffer *out, const fault_spec *fault);

#endif
