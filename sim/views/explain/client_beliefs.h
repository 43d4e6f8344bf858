/* What each producer instance believes of the brokers, and what the NameServers know better. */
#ifndef SIM_VIEWS_EXPLAIN_CLIENT_BELIEFS_H
#define SIM_VIEWS_EXPLAIN_CLIENT_BELIEFS_H

#include "model/record/run_event.h"

typedef struct fault_entry {
    bool is_listed;
    bool is_reachable;
    bool is_of_error;
    int64_t latency_ms;
    int64_t until_us;
} fault_entry;

typedef struct instance_beliefs {
    fault_entry *fault_table; /* by broker; NULL while it is empty */
    int64_t failed_lookup_us; /* the latest; 0 for none */
} instance_beliefs;

/* Set `plan` and zero the rest. */
typedef struct client_beliefs {
    const scenario *plan;
    VECTOR(instance_beliefs *) producers; /* then by instance */
    VECTOR(int64_t) unlisted_us; /* by broker: when a NameServer dropped it; 0 while it is listed */
} client_beliefs;

void beliefs_see(client_beliefs *known, const run_event *event);
void beliefs_free(client_beliefs *known);

/* Whether the instance that `event` is of had isolated its broker, before this event. */
bool beliefs_is_isolated(client_beliefs *known, const run_event *event);

/* Both append sentences about the instance that `event` is of; the first, for a ROUTE_HELD. */
void beliefs_put_route(rmq_buffer *out, client_beliefs *known, const run_event *event);
void beliefs_put_fault_table(rmq_buffer *out, client_beliefs *known, const run_event *event);

/* A time of the core's as one of the run's. */
static inline int64_t run_time_us(int64_t wall_ms) {
    return (wall_ms - SIMULATED_EPOCH_MS) * 1000;
}

#endif
