/* A master's view of its SyncStateSet, and the changes that it asks for: AutoSwitchHAService */
#include "model/servers/replication/replica_parts.h"

static const int64_t FIRST_CHECK_US = 3 * US_PER_SECOND;

/* A slave counts as caught up while there is nothing left to write, even if nothing arrives. */
static int64_t caught_up_us(const replica *own, const log_feed *feed) {
    return earlier_us(feed->blocked_us, replica_now_us(own));
}

static void update_confirmed(replica *own) {
    int64_t least = own->log->written;
    for (int rank = 0; rank < own->group->count; rank++) {
        if (rank != own->rank && (own->set.members | own->set.proposed) & replica_bit(rank)) {
            const log_feed *feed = ha_master_feed_to(own, rank);
            least = earlier_us(least, feed ? feed->acknowledged : own->set.confirmed);
        }
    }
    own->set.confirmed = least;
}

/* It takes the place of any change that is still under way. */
static void propose(replica *own, replica_set members) {
    own->set.proposed = members;
    own->set.unsure |= members;
    control_propose(own, members);
}

static void drop_laggards(task *check) {
    replica *own = RMQ_OWNER(check, replica, set.check);
    const replication_settings *rules = replica_rules(own);
    replica_set kept = replica_bit(own->rank);
    for (int rank = 0; rank < own->group->count; rank++) {
        const log_feed *feed = ha_master_feed_to(own, rank);
        int64_t since_us = feed ? caught_up_us(own, feed) : own->set.caught_up_us[rank];
        kept |= since_us >= replica_now_us(own) - rules->max_behind_us ? replica_bit(rank) : 0;
    }
    replica_at(own, check, replica_now_us(own) + rules->set_check_us, drop_laggards);
    if (own->set.members & ~kept) {
        propose(own, own->set.members & kept);
    }
}

void sync_set_reset(replica *own) {
    task_stop(&own->set.check);
    own->set = (sync_set){0};
    for (int rank = 0; rank < own->group->count; rank++) {
        own->set.caught_up_us[rank] = INT64_MIN;
    }
}

void sync_set_begin_checks(replica *own) {
    drop_laggards(&own->set.check);
    replica_at(own, &own->set.check, replica_now_us(own) + FIRST_CHECK_US, drop_laggards);
}

void sync_set_adopt(replica *own, replica_set members, int64_t epoch) {
    sync_set *set = &own->set;
    if (epoch <= set->epoch) {
        return;
    }
    bool has_changed = members != set->members;
    set->members = set->unsure = members;
    set->proposed = 0;
    set->epoch = epoch;
    update_confirmed(own);
    if (has_changed) {
        own->group->observer->on_members(own->group->context, own, members);
    }
    waits_settle(own);
}

void sync_set_see_offset(replica *own, const ha_connection *slave) {
    const log_feed *feed = &slave->feed;
    sync_set *set = &own->set;
    if (set->members & replica_bit(feed->rank)) {
        update_confirmed(own);
        return;
    }
    bool waits_for_some =
        replica_rules(own)->waits_for_whole_set && set->members != replica_bit(own->rank);
    int64_t needed = later_us(waits_for_some ? set->confirmed : own->log->written,
                              log_last_epoch(own->log).offset);
    if (!slave->is_learner && feed->acknowledged >= later_us(needed, feed->sent)) {
        propose(own, set->members | replica_bit(feed->rank));
    }
}

void sync_set_see_close(replica *own, const ha_connection *slave) {
    const log_feed *feed = &slave->feed;
    if (feed->is_open) {
        own->set.caught_up_us[feed->rank] = caught_up_us(own, feed);
    }
    if (own->set.members & replica_bit(feed->rank)) {
        propose(own, own->set.members & ~replica_bit(feed->rank));
    }
}

static bool all_have(const replica *own, replica_set wanted, int64_t offset) {
    for (int rank = 0; rank < own->group->count; rank++) {
        if (rank != own->rank && wanted & replica_bit(rank)) {
            const log_feed *feed = ha_master_feed_to(own, rank);
            if (!feed || feed->acknowledged < offset) {
                return false;
            }
        }
    }
    return true;
}

bool sync_set_has(replica *own, log_place place) {
    replica_set awaited = own->set.members | own->set.proposed;
    if (!all_have(own, awaited, place.offset)) {
        return false;
    }
    own->group->flaws |=
        all_have(own, own->set.unsure & ~awaited, place.offset) ? 0 : FLAW_SET_OVERWRITTEN;
    own->group->flaws |= log_holds(own->log, place) ? 0 : FLAW_ACK_AFTER_TRUNCATION;
    return true;
}
