/* The thread with which a slave copies its master's log: HAClient and AutoSwitchHAClient. */
#include "model/servers/replication/replica_parts.h"

static const int64_t CONNECT_US = 5 * US_PER_SECOND;
static const int64_t RETRY_US = 5 * US_PER_SECOND;
static const int64_t HANDSHAKE_SELECT_US = 5 * US_PER_SECOND;
static const int64_t TRANSFER_SELECT_US = US_PER_SECOND;

static bool watches_master(const replica *own) {
    return own->host->settings->release.slave_watches_master;
}

static void keep_up(task *upkeep);

static void keep_up_at(replica *own, int64_t due_us) {
    replica_at(own, &own->upkeep, due_us, keep_up);
}

/* A report that cannot be written ends the connection, and what is still unread with it. */
static void report(replica *own) {
    own->reported_us = replica_now_us(own);
    if (!peer_send(&own->upstream,
                   &(peer_message){PEER_OFFSET, own->rank, .offset = own->log->written})) {
        peer_drop(&own->upstream);
    }
}

static void schedule_upkeep(replica *own) {
    const replication_settings *rules = replica_rules(own);
    int64_t silent_us =
        watches_master(own) ? own->upstream.heard_us + rules->ha_silence_us : NEVER_US;
    keep_up_at(
        own, earlier_us(own->is_in_transfer ? own->reported_us + rules->ha_heartbeat_us : NEVER_US,
                        silent_us));
}

/* Not before its next look at the socket, which a process that has just thawed takes first. */
static bool has_master_gone_silent(replica *own) {
    bool is_silent =
        watches_master(own) &&
        replica_now_us(own) >= own->upstream.heard_us + replica_rules(own)->ha_silence_us;
    bool was_silent = own->suspects_master;
    own->suspects_master = is_silent;
    return is_silent && was_silent;
}

static void keep_up(task *upkeep) {
    replica *own = RMQ_OWNER(upkeep, replica, upkeep);
    if (intake_is_stalled(own) || (own->upstream.socket && !own->upstream.is_connected)) {
        return;
    }
    if (has_master_gone_silent(own) && own->upstream.socket) {
        peer_drop(&own->upstream);
        task_stop(upkeep);
    }
    if (!own->upstream.socket) {
        if (own->master_address.text[0]) {
            peer_connect(&own->upstream, own->master_address.text, CONNECT_US);
        }
    } else if (own->suspects_master) {
        keep_up_at(own, replica_now_us(own) + TRANSFER_SELECT_US);
    } else if (own->is_in_transfer &&
               replica_now_us(own) >= own->reported_us + replica_rules(own)->ha_heartbeat_us) {
        keep_up_at(own, replica_now_us(own));
        report(own);
    } else {
        schedule_upkeep(own);
    }
}

/* The master sends nothing before the first report, and that waits for the heartbeat's time. */
static void on_connected(peer_link *link) {
    replica *own = link->owner;
    own->was_connected = true;
    own->is_in_transfer = !own->control;
    if (own->control || !watches_master(own)) {
        own->reported_us = replica_now_us(own);
    }
    if (own->control) {
        peer_send(link, &(peer_message){PEER_HELLO, own->rank, replica_rules(own)->is_learner});
    }
    schedule_upkeep(own);
}

static void on_closed(peer_link *link) {
    replica *own = link->owner;
    bool retries_at_once = own->was_connected && !watches_master(own);
    own->was_connected = own->is_in_transfer = false;
    intake_forget(own, link);
    if (own->is_following) {
        keep_up_at(own, replica_now_us(own) + (retries_at_once ? US_PER_MS : RETRY_US));
    }
}

/* AutoSwitchHAClient.doTruncate */
static void match_master(replica *own, const peer_message *epochs, rmq_span tail) {
    int64_t end =
        own->log->epochs.count ? replica_shared_end(own, epochs, tail) : own->log->written;
    own->shares_no_epoch = end < 0;
    if (own->shares_no_epoch) {
        peer_drop(&own->upstream);
        return;
    }
    if (epochs->log_epoch < log_last_epoch(own->log).epoch || epochs->epoch < own->epoch) {
        own->group->flaws |= end < own->log->written ? FLAW_STALE_MASTER_FOLLOWED : 0;
    }
    PEER_PORT_EACH(const ha_connection, slave, &own->feeds) {
        bool has_old_epochs = slave->feed.rank != NO_REPLICA && end < own->log->written;
        own->group->flaws |= has_old_epochs ? FLAW_CUT_UNDER_A_SLAVE : 0;
    }
    replica_cut(own, end, LOSS_TRUNCATED);
    own->is_in_transfer = true;
    schedule_upkeep(own);
}

static void apply(replica *own, peer_link *link, const peer_message *transfer) {
    if (!replica_apply(own, transfer)) {
        peer_drop(link);
    } else if (transfer->offset > transfer->from) {
        report(own);
    }
}

static void on_message(peer_link *link, const peer_message *message, rmq_span tail) {
    if (message->kind == PEER_EPOCHS) {
        match_master(link->owner, message, tail);
    } else {
        intake_take(link->owner, link, message, apply);
    }
}

void ha_slave_start(replica *own) {
    static const peer_handlers HANDLERS = {on_message, on_closed, on_connected};
    ha_slave_stop(own);
    own->upstream = (peer_link){replica_process(own), &HANDLERS, own};
    own->is_following = true;
}

void ha_slave_stop(replica *own) {
    own->is_following = false;
    own->master_address.text[0] = '\0';
    peer_drop(&own->upstream);
    task_stop(&own->upkeep);
}

void ha_slave_resume(replica *own) {
    if (own->is_following && timer_due_us(&own->upkeep.alarm) == NEVER_US) {
        keep_up_at(own, replica_now_us(own) + US_PER_MS);
    }
}

/* A connection that is open stays, wherever it leads. */
void replica_learn_master(replica *own, rmq_span address) {
    address_text *known = &own->master_address;
    if (!own->is_following || address.size >= sizeof known->text ||
        rmq_span_equals(address, rmq_span_of(known->text))) {
        return;
    }
    *known = (address_text){0};
    memcpy(known->text, address.data, address.size);
    if (!own->upstream.socket) {
        keep_up_at(own, replica_now_us(own));
    }
}

/* A change of role joins the thread, which nothing wakes from a connect or a select. */
int64_t ha_slave_stop_time_us(const replica *own) {
    const peer_link *link = &own->upstream;
    int64_t now_us = replica_now_us(own);
    if (!link->is_connected) {
        return link->socket ? earlier_us(timer_due_us(&link->connecting.alarm), now_us + CONNECT_US)
                            : now_us;
    }
    return next_tick_us(link->heard_us,
                        own->is_in_transfer ? TRANSFER_SELECT_US : HANDSHAKE_SELECT_US, now_us);
}
