/* The port from which slaves copy a log. As in HAService, it is open whatever the role. */
#include "model/servers/replication/replica_parts.h"

static void keep_up(task *upkeep);

static void schedule_upkeep(ha_connection *slave, int64_t earliest_us) {
    replica *own = slave->feed.own;
    const replication_settings *rules = replica_rules(own);
    int64_t beat_us =
        next_tick_us(slave->feed.wrote_us, rules->ha_heartbeat_us, replica_now_us(own));
    slave->upkeep_us =
        later_us(earlier_us(slave->link.heard_us + rules->ha_silence_us, beat_us), earliest_us);
    replica_at(own, &slave->upkeep, slave->upkeep_us, keep_up);
}

static void send_heartbeat(const log_feed *feed) {
    epoch_start epoch = log_last_epoch(feed->own->log);
    peer_send(feed->link, &(peer_message){PEER_TRANSFER, feed->own->rank,
                                          .log_epoch = epoch.offset <= feed->sent ? epoch.epoch : 0,
                                          .log_epoch_from = epoch.offset, .from = feed->sent,
                                          .offset = feed->sent});
}

/* A process that has just thawed reads its socket before it judges the silence. */
static void keep_up(task *upkeep) {
    ha_connection *slave = RMQ_OWNER(upkeep, ha_connection, upkeep);
    const log_feed *feed = &slave->feed;
    const replication_settings *rules = replica_rules(feed->own);
    int64_t now_us = replica_now_us(feed->own);
    if (now_us > slave->upkeep_us) {
        schedule_upkeep(slave, now_us + US_PER_SECOND);
    } else if (now_us >= slave->link.heard_us + rules->ha_silence_us) {
        peer_drop(&slave->link);
    } else {
        if (feed->is_open && feed->blocked_us == NEVER_US &&
            now_us >= feed->wrote_us + rules->ha_heartbeat_us) {
            send_heartbeat(feed);
        }
        schedule_upkeep(slave, now_us);
    }
}

static void on_connected(peer_link *link) {
    ha_connection *slave = (ha_connection *)link;
    slave->feed =
        (log_feed){link->owner, link, NO_REPLICA, .acknowledged = -1, .wrote_us = link->heard_us};
    schedule_upkeep(slave, link->heard_us);
}

static void on_message(peer_link *link, const peer_message *message, rmq_span tail) {
    (void)tail;
    ha_connection *slave = (ha_connection *)link;
    replica *own = link->owner;
    slave->feed.rank = message->sender;
    if (message->kind == PEER_HELLO) {
        slave->is_learner = message->answer;
        replica_send_epochs(own, link, own->epoch);
        return;
    }
    (slave->feed.is_open ? feed_acknowledge : feed_open)(&slave->feed, message->offset);
    if (own->control && own->role == ROLE_MASTER) {
        sync_set_see_offset(own, slave);
    }
    if (message->offset > own->highest_acknowledged) {
        own->highest_acknowledged = message->offset;
        waits_see_progress(own);
    }
    waits_settle(own);
}

static void on_closed(peer_link *link) {
    ha_connection *slave = (ha_connection *)link;
    replica *own = link->owner;
    if (own->control && own->role == ROLE_MASTER && slave->feed.rank != NO_REPLICA) {
        sync_set_see_close(own, slave);
    }
    feed_close(&slave->feed);
    task_stop(&slave->upkeep);
}

void ha_master_start(replica *own) {
    static const peer_handlers HANDLERS = {on_message, on_closed, on_connected};
    own->feeds = (peer_port){replica_process(own), &HANDLERS, own, sizeof(ha_connection)};
    peer_port_open(&own->feeds, own->host->replication_address.text, REPLICATION_PORT);
}

void ha_master_notice_bytes(replica *own) {
    PEER_PORT_EACH(ha_connection, slave, &own->feeds) {
        (own->host->transfers.first ? feed_write : feed_write_soon)(&slave->feed);
    }
}

const log_feed *ha_master_feed_to(const replica *own, int rank) {
    const log_feed *furthest = NULL;
    PEER_PORT_EACH(const ha_connection, slave, &own->feeds) {
        const log_feed *feed = &slave->feed;
        if (feed->is_open && feed->rank == rank &&
            (!furthest || feed->acknowledged >= furthest->acknowledged)) {
            furthest = feed;
        }
    }
    return furthest;
}
