/* A controller: it watches brokers' heartbeats, and with a majority of its peers elects masters. */
#ifndef SIM_MODEL_SERVERS_CONTROLLER_CONTROLLER_H
#define SIM_MODEL_SERVERS_CONTROLLER_CONTROLLER_H

#include "model/servers/controller/group_state.h"
#include "model/servers/replication/elector.h"

/* A broker's request, or the controller's own, which is handled once those before it are. */
typedef struct controller_order {
    peer_message request;
    peer_link *asker; /* NULL when nobody waits for an answer */
} controller_order;

/*
 * In place of a log of changes, the members pass on the whole state, with its place in that log.
 * Only `vote`, `end` and `latest` outlive the process.
 */
typedef struct controller {
    elector member;
    const scenario *plan;
    ballot vote;
    ledger_end end;
    group_state *latest;    /* by broker */
    group_state *committed; /* the leader's */
    group_sight *sights;    /* by broker */
    int64_t taken[MAX_CONTROLLERS];
    bool is_serving;
    bool is_committing; /* the first order's change, or a new leader's empty entry */
    VECTOR(controller_order) orders;
    task expiry_scan;
    task master_scan;
} controller;

/* It borrows its arguments, and is down until it is booted. `addresses` are by index. */
controller *controller_create(process *self, const scenario *plan, const address_text *addresses,
                              int index, random_stream chance);
void controller_boot(controller *own);
void controller_kill(controller *own);
void controller_free(controller *own);

#endif
