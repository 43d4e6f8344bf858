#include "model/deployment/log_history.h"

static const commit_log *log_of(const log_history *history, int rank) {
    return &history->group->disks[rank].log;
}

/* A branch that a deposed master has begun since is missing from its successor, whole. */
static void notice_new_branches(log_history *history) {
    for (size_t i = history->branches.count; i < history->group->branches.count; i++) {
        const log_branch *branch = &history->group->branches.items[i];
        branch_history *own = VECTOR_ADD(&history->branches);
        if (branch->epoch < history->epoch) {
            branch_cut cut = history->last_takeover;
            cut.from = cut.branch_end = branch->from;
            *VECTOR_ADD(&own->takeovers) = cut;
        }
    }
}

/* How far each branch reaches in these replicas' logs. The caller frees it. */
static int64_t *held_ends(const log_history *history, replica_set holders) {
    const replica_group *group = history->group;
    int64_t *ends = must_allocate(group->branches.count + 1, sizeof *ends);
    for (size_t i = 0; i < group->branches.count; i++) {
        ends[i] = group->branches.items[i].from;
    }
    for (int rank = 0; rank < group->count; rank++) {
        VECTOR_EACH (const log_run, run, &log_of(history, rank)->runs) {
            ends[run->branch] =
                later_us(ends[run->branch], holders & replica_bit(rank) ? run->to : 0);
        }
    }
    return ends;
}

/* An earlier cut keeps what it covers, but for what has come back since. */
static void add_cut(branch_cuts *cuts, branch_cut cut) {
    while (cuts->count > 1 && cuts->items[cuts->count - 2].from <= cut.from) {
        cuts->count--;
    }
    branch_cut *last = cuts->count ? &cuts->items[cuts->count - 1] : NULL;
    if (last && last->from <= cut.from) {
        last->from = cut.from;
    } else {
        *VECTOR_ADD(cuts) = cut;
    }
}

void history_see_takeover(log_history *history, const replica *master, int64_t now_us,
                          size_t election) {
    notice_new_branches(history);
    history->epoch = master->epoch;
    history->last_takeover = (branch_cut){0,
                                          0,
                                          now_us,
                                          master->rank,
                                          LOSS_NOT_REPLICATED,
                                          election,
                                          history->last_lost[master->rank]};
    int64_t *ends = held_ends(history, replica_bit(master->rank));
    for (size_t i = 0; i < history->branches.count; i++) {
        branch_cut cut = history->last_takeover;
        cut.from = ends[i];
        cut.branch_end = history->group->branches.items[i].to;
        add_cut(&history->branches.items[i].takeovers, cut);
    }
    free(ends);
}

void history_see_cut(log_history *history, int rank, int64_t bytes, int64_t now_us,
                     loss_cause cause) {
    if (cause != LOSS_TRUNCATED) {
        history->last_lost[rank] =
            (lost_writes){log_of(history, rank)->written + bytes, now_us, cause};
    }
    notice_new_branches(history);
    int64_t *ends = held_ends(history, ~(replica_set)0);
    for (size_t i = 0; i < history->branches.count; i++) {
        int64_t branch_end = history->group->branches.items[i].to;
        if (ends[i] < branch_end) {
            add_cut(&history->branches.items[i].destructions,
                    (branch_cut){ends[i], branch_end, now_us, rank, cause, NO_INDEX});
        }
    }
    free(ends);
}

static void add_stop(log_history *history, int64_t offset) {
    *VECTOR_ADD(&history->stops) = offset;
}

static void add_stops_of(log_history *history, const branch_cuts *cuts) {
    VECTOR_EACH (const branch_cut, cut, cuts) {
        add_stop(history, cut->from);
        add_stop(history, cut->branch_end);
        add_stop(history, cut->masters_own.end);
    }
}

static int offset_order(const void *a, const void *b) {
    return ORDER_OF(*(const int64_t *)a, *(const int64_t *)b);
}

static void find_stops(log_history *history) {
    const replica_group *group = history->group;
    notice_new_branches(history);
    history->stops.count = 0;
    for (int rank = 0; rank < group->count; rank++) {
        const commit_log *log = log_of(history, rank);
        add_stop(history, log->flushed);
        add_stop(history, log->committed);
        add_stop(history, group->disks[rank].offered);
        VECTOR_EACH (const log_run, run, &log->runs) {
            add_stop(history, run->to);
        }
        VECTOR_EACH (const epoch_start, start, &log->epochs) {
            add_stop(history, start->offset);
        }
    }
    for (size_t i = 0; i < group->branches.count; i++) {
        add_stop(history, group->branches.items[i].to);
        add_stops_of(history, &history->branches.items[i].takeovers);
        add_stops_of(history, &history->branches.items[i].destructions);
    }
    VECTOR_SORT(&history->stops, offset_order);
}

/* There is one, for a branch's end is a stop. */
static int64_t stop_from(const log_history *history, int64_t offset) {
    size_t low = 0;
    for (size_t high = history->stops.count - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (history->stops.items[middle] >= offset) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return history->stops.items[low];
}

/* A log can come to end wherever a transfer that is still on its way does. */
void history_coarsen(log_history *history, log_place *place, int64_t pass) {
    if (pass != history->stops_pass) {
        history->stops_pass = pass;
        find_stops(history);
    }
    for (int rank = 0; rank < history->group->count; rank++) {
        if (place->offset > log_of(history, rank)->written &&
            place->offset <= history->group->disks[rank].offered) {
            return;
        }
    }
    place->offset = stop_from(history, place->offset);
}

static const branch_cut *cut_over(const branch_cuts *cuts, int64_t offset) {
    VECTOR_EACH (const branch_cut, cut, cuts) {
        if (cut->from < offset) {
            return cut;
        }
    }
    return NULL;
}

static copy_fate fate_at(const log_history *history, log_place place, replica_set living) {
    replica_set holders = 0;
    for (int rank = 0; rank < history->group->count; rank++) {
        holders |= log_holds(log_of(history, rank), place) ? replica_bit(rank) : 0;
    }
    if (!holders || cut_over(&history->branches.items[place.branch].takeovers, place.offset)) {
        return FATE_LOST;
    }
    if (!(holders & living)) {
        return FATE_STRANDED;
    }
    replica_set master = replica_bit(history->last_takeover.rank);
    return living & master & ~holders ? FATE_ONLY_ON_SLAVE : FATE_KEPT;
}

bool history_has_lost(log_history *history, log_place place) {
    notice_new_branches(history);
    return fate_at(history, place, 0) == FATE_LOST;
}

/* Whatever came first is the cause, but a truncation only carries out what a takeover decided. */
static loss_outcome loss_at(const log_history *history, log_place place, loss_outcome loss) {
    const branch_history *own = &history->branches.items[place.branch];
    const branch_cut *takeover = cut_over(&own->takeovers, place.offset);
    const branch_cut *destruction = cut_over(&own->destructions, place.offset);
    loss.election = takeover ? takeover->election : NO_INDEX;
    loss.rank = history->group->branches.items[place.branch].writer;
    if (destruction && (!takeover || (destruction->at_us <= takeover->at_us &&
                                      destruction->cause != LOSS_TRUNCATED))) {
        loss.cause = destruction->cause;
        loss.at_us = destruction->at_us;
        loss.rank = destruction->rank;
    } else if (takeover &&
               place.offset <= earlier_us(takeover->masters_own.end, takeover->branch_end)) {
        loss.cause = takeover->masters_own.cause;
        loss.at_us = takeover->masters_own.at_us;
        loss.rank = takeover->rank;
    } else if (takeover) {
        loss.cause = place.offset > takeover->branch_end ? LOSS_SPLIT_BRAIN : LOSS_NOT_REPLICATED;
        loss.at_us = takeover->at_us;
    } else { /* a gap in a slave's log, which never matched its master's */
        loss.cause = LOSS_NOT_REPLICATED;
        loss.at_us = history->last_takeover.at_us;
    }
    return loss;
}

static size_t index_of_loss(outcome *result, loss_outcome loss) {
    for (size_t i = result->losses.count;
         i-- > 0 && result->losses.items[i].broker == loss.broker;) {
        const loss_outcome *known = &result->losses.items[i];
        if (known->at_us == loss.at_us && known->cause == loss.cause && known->rank == loss.rank &&
            known->election == loss.election) {
            return i;
        }
    }
    *VECTOR_ADD(&result->losses) = loss;
    return result->losses.count - 1;
}

void history_conclude(log_history *history, replica_set living, loss_outcome model,
                      outcome *result) {
    const replica_group *group = history->group;
    find_stops(history);
    for (uint32_t i = 0; i < group->branches.count; i++) {
        const log_branch *branch = &group->branches.items[i];
        for (int64_t from = branch->from; from < branch->to;) {
            log_place end = {group->number, i, stop_from(history, from + 1)};
            copy_fate fate = fate_at(history, end, living);
            if (fate != FATE_KEPT) {
                size_t loss = fate == FATE_LOST
                                  ? index_of_loss(result, loss_at(history, end, model))
                                  : NO_INDEX;
                *VECTOR_ADD(&result->fates) = (fated_range){end, from, fate, loss};
            }
            from = end.offset;
        }
    }
}

void history_free(log_history *history) {
    VECTOR_EACH (branch_history, branch, &history->branches) {
        free(branch->takeovers.items);
        free(branch->destructions.items);
    }
    free(history->branches.items);
    free(history->stops.items);
}
