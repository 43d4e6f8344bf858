/* The faults in force or lately ended, and which of them accounts for a failure. */
#ifndef SIM_VIEWS_EXPLAIN_RECENT_FAULTS_H
#define SIM_VIEWS_EXPLAIN_RECENT_FAULTS_H

#include "model/record/run_event.h"
#include "model/scenario/fault_kinds.h"

typedef struct recent_fault {
    size_t fault;
    time_window span; /* of its latest occurrence; it ends at NEVER_US while in force */
} recent_fault;

/* Set `plan` and zero the rest. The owner free()s `recent.items`. */
typedef struct recent_faults {
    const scenario *plan;
    VECTOR(recent_fault) recent;
} recent_faults;

void recent_faults_see(recent_faults *known, const run_event *event);

/* It strikes the broker or the producer. Any server counts when `broker` is NO_INDEX. */
bool fault_concerns(const scenario *plan, const fault_spec *fault, size_t producer, size_t broker);

/* What went wrong, where, and since when. */
typedef struct fault_query {
    int felt; /* the fault must be felt in one of these ways */
    size_t producer;
    size_t broker;
    int64_t since_us;
    int32_t reply_code; /* a forced reply must be this one; 0 for any */
} fault_query;

/* One that was in force then, else one that began later, else the last to end. NULL for none. */
const recent_fault *recent_faults_pick(const recent_faults *known, const fault_query *asked);

#endif
