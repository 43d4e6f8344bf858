/* Follows each fault's consequences, from its start until traffic has returned. */
#ifndef SIM_MODEL_RECORD_FAULT_WATCH_H
#define SIM_MODEL_RECORD_FAULT_WATCH_H

#include "model/record/outcome.h"

typedef struct watch {
    size_t fault;
    bool is_first; /* occurrence */
    int64_t ended_us;
    int64_t recovered_us;
    int64_t stale_us; /* how long after that some producers may still know only an old address */
    size_t awaited_count;
    bool *is_awaited; /* by broker: it has had no traffic since the fault ended */
    const bool *is_affected;
} watch;

typedef struct broker_health {
    int faults;
    VECTOR(time_window) sick_spells;
} broker_health;

/* Set `result` and zero the rest. */
typedef struct fault_watcher {
    outcome *result;
    VECTOR(watch) watches;
    VECTOR(bool *) affected; /* by fault, then broker; then again, for those that it still harms */
    VECTOR(broker_health) health;
} fault_watcher;

void fault_watcher_see(fault_watcher *watcher, const run_event *event);
void fault_watcher_free(fault_watcher *watcher);

/* How much of a span that has passed the broker spent under a harmful fault. */
int64_t fault_watcher_sick_us(const fault_watcher *watcher, size_t broker, time_window span);

/* It is a target, or a target producer's way to it is impaired. */
bool fault_affects_broker(const scenario *plan, const fault_spec *fault, size_t broker);

#endif
