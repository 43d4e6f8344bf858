/* What must hold among the replicas of a broker. A breach is a bug in rmqsim. */
#ifndef SIM_MODEL_DEPLOYMENT_GROUP_CHECKS_H
#define SIM_MODEL_DEPLOYMENT_GROUP_CHECKS_H

#include "model/record/invariants.h"
#include "model/servers/replication/replica.h"

typedef struct reign {
    int64_t epoch;
    int rank;
} reign;

/* Set the first two fields and zero the rest. The owner frees `reigns.items`. */
typedef struct group_checks {
    const invariants *checks;
    const replica_group *group;
    VECTOR(reign) reigns;
    bool has_lost_writes; /* a disk has: no mode is safe against that */
} group_checks;

/* No epoch has two masters. */
void group_check_master(group_checks *own, reign begun, int64_t now_us);

/* Any two logs are the same as far as their epochs say. */
void group_check_logs(const group_checks *own, int64_t now_us);

/* What a loss of the group starts from: whether its mode rules one out after SEND_OK. */
loss_outcome group_promise(const group_checks *own);

#endif
