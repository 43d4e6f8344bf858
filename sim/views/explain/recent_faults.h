/* The faults that are in force or ended lately, from which one is picked to account for a failure.
 */
#ifndef SIM_VIEWS_EXPLAIN_RECENT_FAULTS_H
#define SIM_VIEWS_EXPLAIN_RECENT_FAULTS_H

#include "model/record/run_event.h"

#define FAULT_BIT(kind) (UINT32_C(1) << (kind))

typedef struct suspect {
    size_t fault;
    time_window span; /* of its latest occurrence; it ends at NEVER_US while in force */
} suspect;

/* Set `plan` and zero the rest. The owner free()s `recent.items`. */
typedef struct recent_faults {
    const scenario *plan;
    VECTOR(suspect) recent;
} recent_faults;

void recent_faults_see(recent_faults *known, const run_event *event);

/* It strikes the broker or the producer. Any server counts when `broker` is NO_INDEX. */
bool fault_concerns(const scenario *plan, const fault_spec *fault, size_t producer, size_t broker);

/* What went wrong, where, and since when. */
typedef struct inquiry {
    uint32_t kinds; /* of the faults that can do this */
    size_t producer;
    size_t broker;
    int64_t since_us;
    int32_t reply_code; /* a `respond` fault must give this one; 0 for any */
} inquiry;

/* One that was in force then, else one that began later, else the last to end. NULL for none. */
const suspect *recent_faults_pick(const recent_faults *known, const inquiry *asked);

#endif
