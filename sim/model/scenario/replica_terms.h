/* The words that the servers and the record of a run share about replicas and their logs. */
#ifndef SIM_MODEL_SCENARIO_REPLICA_TERMS_H
#define SIM_MODEL_SCENARIO_REPLICA_TERMS_H

#include <stdint.h>

typedef enum replica_role { ROLE_DOWN, ROLE_STARTING, ROLE_SLAVE, ROLE_MASTER } replica_role;

enum { NO_REPLICA = -1 };

/* A bit for each replica of a group, by its rank. */
typedef uint32_t replica_set;

static inline replica_set replica_bit(int rank) {
    return (replica_set)1 << rank;
}

/*
 * Where a record ends. Two masters can write different records at one offset, so each stretch that
 * one master wrote without a break is a branch, with a number of its own in its group.
 */
typedef struct log_place {
    uint32_t broker;
    uint32_t branch;
    int64_t offset;
} log_place;

typedef enum loss_cause {
    LOSS_NOT_REPLICATED, /* the next master did not have it */
    LOSS_SPLIT_BRAIN,    /* a deposed master took it */
    LOSS_NOT_FLUSHED,
    LOSS_NOT_COMMITTED, /* it was still in the transient pool */
    LOSS_STORE_WIPED,
    LOSS_TRUNCATED /* its last holder cut it off, to match another log */
} loss_cause;

/* Faults of RocketMQ's own, which the model keeps. Each can break a promise of controller mode. */
enum {
    FLAW_EPOCH_REUSED = 1 << 0,
    FLAW_SET_OVERWRITTEN = 1 << 1,
    FLAW_STALE_MASTER_FOLLOWED = 1 << 2,
    FLAW_ACK_AFTER_TRUNCATION = 1 << 3,
    FLAW_CUT_UNDER_A_SLAVE = 1 << 4
};

#endif
