#include "model/servers/controller/group_state.h"

static const replication_settings *rules_of(const group_sight *sight, int rank) {
    return &sight->spec->replicas[rank].settings.replication;
}

replica_set group_living(const group_sight *sight, int64_t now_us) {
    replica_set living = 0;
    for (int rank = 0; rank < (int)sight->spec->replica_count; rank++) {
        const replica_sight *seen = &sight->replicas[rank];
        bool lives =
            seen->link && seen->heard_us + rules_of(sight, rank)->controller_timeout_us >= now_us;
        living |= lives ? replica_bit(rank) : 0;
    }
    return living;
}

/* By what their last heartbeats said: DefaultElectPolicy */
static bool is_better(const group_sight *sight, int rank, int other) {
    const replica_sight *own = &sight->replicas[rank];
    const replica_sight *theirs = &sight->replicas[other];
    if (own->epoch != theirs->epoch || own->offset != theirs->offset) {
        return own->epoch != theirs->epoch ? own->epoch > theirs->epoch
                                           : own->offset > theirs->offset;
    }
    return rules_of(sight, rank)->election_priority < rules_of(sight, other)->election_priority;
}

static int best_of(const group_sight *sight, replica_set candidates) {
    int best = NO_REPLICA;
    for (int rank = 0; rank < MAX_REPLICAS; rank++) {
        if (candidates & replica_bit(rank) &&
            (best == NO_REPLICA || is_better(sight, rank, best))) {
            best = rank;
        }
    }
    return best;
}

/* The first master of a run is the first replica, which is all that the set holds until then. */
void group_elect(group_state *state, const group_sight *sight, int64_t now_us, bool may_be_unclean,
                 bool is_own_idea) {
    replica_set living = group_living(sight, now_us);
    if (state->master != NO_REPLICA && living & replica_bit(state->master)) {
        return;
    }
    bool looks_further = may_be_unclean && state->epoch > 0 && !(living & state->members);
    int chosen = best_of(sight, looks_further ? living : living & state->members);
    if (chosen != NO_REPLICA) {
        *state =
            (group_state){chosen, replica_bit(chosen), state->epoch + 1, state->members_epoch + 1};
    } else if (is_own_idea) {
        state->master = NO_REPLICA;
        state->epoch++;
    }
}

bool group_alter(group_state *state, const peer_message *request, replica_set living) {
    if (request->members == state->members || request->sender != state->master ||
        request->epoch != state->epoch || request->members_epoch != state->members_epoch ||
        request->members & ~living) {
        return false;
    }
    state->members = request->members;
    state->members_epoch++;
    return true;
}

void group_forget(group_state *state, int rank) {
    state->members_epoch += (state->members & replica_bit(rank)) != 0;
    state->members &= ~replica_bit(rank);
    if (state->master == rank) {
        state->master = NO_REPLICA;
        state->epoch++;
    }
}
