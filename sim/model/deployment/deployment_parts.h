/* What the files of a deployment share. */
#ifndef SIM_MODEL_DEPLOYMENT_DEPLOYMENT_PARTS_H
#define SIM_MODEL_DEPLOYMENT_DEPLOYMENT_PARTS_H

#include "model/deployment/deployment.h"

/* A scenario's `socketBuffer` overrides what a release sets. 0: the network's. */
static inline int64_t own_socket_buffer_bytes(const scenario *plan, int64_t of_release_bytes) {
    return plan->sets_socket_buffer ? 0 : of_release_bytes;
}

/* machine.c. `turn` picks the node's spot, and `index` its random streams. */
machine *deployment_add_machine(deployment *fleet, size_t node, size_t turn, uint64_t index);
random_stream machine_stream(const machine *host, uint64_t index, const char *purpose);
void machine_free_process(machine *host);

/* broker_site.c */
void site_init(broker_site *site, deployment *fleet, size_t index);
machine *site_add_process(broker_site *site, size_t rank, size_t turn);
size_t site_note_election(broker_site *site, int from, int to);
void site_note_serving(broker_site *site);
void site_conclude(broker_site *site);
void site_free(broker_site *site);

#endif
