/* What a producer can run into, with the words, faults and settings that go with each. */
#ifndef SIM_VIEWS_EXPLAIN_SYMPTOM_H
#define SIM_VIEWS_EXPLAIN_SYMPTOM_H

#include "views/explain/recent_faults.h"

typedef enum symptom {
    SYMPTOM_NONE,
    /* In an attempt */
    SYMPTOM_REFUSED,
    SYMPTOM_CONNECT_TIMEOUT,
    SYMPTOM_CONNECT_FAILED, /* in one of those two ways */
    SYMPTOM_NO_REPLY,
    SYMPTOM_CUT_OFF,
    SYMPTOM_UNWRITTEN,
    SYMPTOM_ERROR_REPLY,
    SYMPTOM_STATUS,
    SYMPTOM_NO_ADDRESS,
    SYMPTOM_INTERRUPTED,
    SYMPTOM_UNEXPECTED,
    /* Outside any attempt */
    SYMPTOM_NO_ROUTE,
    SYMPTOM_SLOW_LOOKUP,
    SYMPTOM_BACKLOG,
    SYMPTOM_INVALID,
    SYMPTOM_ABANDONED,
    SYMPTOM_BATCH_FAILED,
    /* Behind a success that stored nothing */
    SYMPTOM_DISCARDED,
    SYMPTOM_NEVER_ARRIVED,
    SYMPTOM_NEVER_WRITTEN,
    SYMPTOM_FALSE_SUCCESS,
    SYMPTOM_COUNT
} symptom;

typedef struct symptom_traits {
    const char *name;
    const char *text;     /* "$" stands for the broker */
    bool has_detail;      /* the exception's or the broker's own text adds to it */
    int felt;             /* a fault that is felt in any of these ways can be behind it */
    const char *settings; /* between spaces */
} symptom_traits;

extern const symptom_traits SYMPTOMS[SYMPTOM_COUNT];

/* Of an RMQ_EVENT_ATTEMPT_ENDED. */
symptom symptom_of_attempt(const run_event *event, bool was_written, const recent_faults *faults);

/* Of a send that failed although no attempt had. `error` is what a wrapper holds, if it has one. */
symptom symptom_of_call(const rmq_error *error, bool sought_route, bool was_batched);

/* Appends a clause such as "broker-a answered SYSTEM_BUSY (2): ...". `code` may be a status. */
void symptom_put(rmq_buffer *out, symptom seen, const char *broker, int32_t code,
                 const char *detail);

/* "SYSTEM_BUSY (2)" */
void reply_code_put(rmq_buffer *out, int32_t code);

#endif
