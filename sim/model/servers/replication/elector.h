/* DLedger's election of a leader, which replicas and controllers both use: DLedgerLeaderElector */
#ifndef SIM_MODEL_SERVERS_REPLICATION_ELECTOR_H
#define SIM_MODEL_SERVERS_REPLICATION_ELECTOR_H

#include "model/engine/random.h"
#include "model/servers/replication/peer_link.h"

/* What a member keeps on disk. */
typedef struct ballot {
    int64_t term;
    bool has_voted;
    int choice;
} ballot;

/* A member with a later one gets no vote from it. */
typedef struct ledger_end {
    int64_t term;
    int64_t index;
} ledger_end;

typedef enum standing { STANDING_NONE, CANDIDATE, FOLLOWER, LEADER } standing;

typedef struct elector elector;

typedef struct elector_hooks {
    ledger_end (*ledger_end_of)(const elector *member);
    void (*on_standing)(elector *member);
    void (*on_follower)(elector *leader, int rank); /* it has taken a heartbeat */
    void (*on_message)(elector *member, peer_link *link, const peer_message *message,
                       rmq_span tail); /* any that is not the election's */
    void (*on_closed)(elector *member, peer_link *link);
} elector_hooks;

enum { VERDICT_COUNT = 8 };

/* The answers to one vote or heartbeat. */
typedef struct election_round {
    uint32_t number;
    bool is_open;
    uint64_t awaited; /* a bit for each member */
    int verdicts[VERDICT_COUNT];
    int64_t highest_term;
} election_round;

/* Set the first nine fields and zero the rest. All is borrowed. */
struct elector {
    process *self;
    const elector_hooks *hooks;
    const address_text *addresses;
    uint16_t port_number;
    int count;
    int rank;
    ballot *vote;
    random_stream chance;
    bool misses_failed_connects; /* so a round waits for a dead member, as for a silent one */

    standing state; /* STANDING_NONE while it is stopped */
    int leader;
    peer_link *links;   /* outgoing, by rank */
    uint64_t connected; /* a bit for each of them */
    peer_port port;
    task step;
    election_round round;
    int64_t phase_us;
    int64_t next_round_us;
    int64_t confirmed_us; /* of the last heartbeat taken; for a leader, by a majority */
    int64_t highest_term;
    bool wants_next_term;
    bool must_catch_up; /* with a term that it has heard of */
};

/* `leader` is NO_REPLICA but in a group that has long been running. */
void elector_start(elector *member, int leader);
void elector_stop(elector *member);

/* The link to another member, connected or connecting. */
peer_link *elector_link(elector *member, int rank);

static inline bool elector_is_majority(const elector *member, int count) {
    return 2 * count > member->count;
}

/* Whether the message is from the member's leader, in the present term. */
static inline bool elector_follows(const elector *member, const peer_message *message) {
    return member->state == FOLLOWER && member->leader == message->sender &&
           member->vote->term == message->epoch;
}

#endif
