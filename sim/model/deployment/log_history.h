/* Follows what happens to a group's logs, to say in the end what became of each record, and why. */
#ifndef SIM_MODEL_DEPLOYMENT_LOG_HISTORY_H
#define SIM_MODEL_DEPLOYMENT_LOG_HISTORY_H

#include "model/record/outcome.h"
#include "model/servers/replication/replica.h"

/* What one replica had up to `end`, and lost by itself. */
typedef struct lost_writes {
    int64_t end;
    int64_t at_us;
    loss_cause cause;
} lost_writes;

/* An event after which a branch's records past `from` were missing. */
typedef struct branch_cut {
    int64_t from;
    int64_t branch_end; /* at the time */
    int64_t at_us;
    int rank;
    loss_cause cause;
    size_t election;
    lost_writes masters_own; /* of a takeover: why the new master lacks what it once had */
} branch_cut;

/* Each is lower than the one before, and covers the stretch up to that. */
typedef VECTOR(branch_cut) branch_cuts;

typedef struct branch_history {
    branch_cuts takeovers;    /* missing from a new master */
    branch_cuts destructions; /* missing from every replica */
} branch_history;

/* Set `group` and zero the rest. */
typedef struct log_history {
    const replica_group *group;
    VECTOR(branch_history) branches;
    int64_t epoch; /* of the last takeover */
    branch_cut last_takeover;
    lost_writes last_lost[MAX_REPLICAS];
    VECTOR(int64_t) stops; /* the offsets at which a log may yet end, in order */
    int64_t stops_pass;
} log_history;

/* The others will have to match this master's log. `election` may be NO_INDEX. */
void history_see_takeover(log_history *history, const replica *master, int64_t now_us,
                          size_t election);
void history_see_cut(log_history *history, int rank, int64_t bytes, int64_t now_us,
                     loss_cause cause);

/* As a claim_book asks for it. */
void history_coarsen(log_history *history, log_place *place, int64_t pass);

/* Whether no replica has it any more, or a new master has lacked it. */
bool history_has_lost(log_history *history, log_place place);

/* Appends to the outcome's `fates` and `losses`. `model` gives each loss its promise and flaws. */
void history_conclude(log_history *history, replica_set living, loss_outcome model,
                      outcome *result);
void history_free(log_history *history);

#endif
