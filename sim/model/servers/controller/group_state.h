/* What the controllers decide about one broker's replicas: ReplicasInfoManager */
#ifndef SIM_MODEL_SERVERS_CONTROLLER_GROUP_STATE_H
#define SIM_MODEL_SERVERS_CONTROLLER_GROUP_STATE_H

#include "model/scenario/limits.h"
#include "model/scenario/scenario.h"
#include "model/servers/replication/peer_link.h"

typedef struct group_state {
    int master;
    replica_set members;
    int64_t epoch;
    int64_t members_epoch;
} group_state;

/* What one controller has heard from a replica. */
typedef struct replica_sight {
    peer_link *link; /* of its first heartbeat; NULL once it is taken for dead */
    int64_t heard_us;
    int64_t epoch;
    int64_t offset;
} replica_sight;

typedef struct group_sight {
    const broker_spec *spec;
    replica_sight replicas[MAX_REPLICAS];
} group_sight;

/* Those whose heartbeats have not run out. */
replica_set group_living(const group_sight *sight, int64_t now_us);

/* `is_own_idea`: no broker has asked, so a failure leaves the group without a master. */
void group_elect(group_state *state, const group_sight *sight, int64_t now_us, bool may_be_unclean,
                 bool is_own_idea);

/* False when the request is refused. */
bool group_alter(group_state *state, const peer_message *request, replica_set living);

/* A replica with a new store is a stranger to the controllers. */
void group_forget(group_state *state, int rank);

#endif
