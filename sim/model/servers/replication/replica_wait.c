/* Whether a master has replicas enough for a send, and the send's wait for them. */
#include "model/servers/replication/replica_parts.h"
#include "wire/codes.h"

static const int64_t QUORUM_WAIT_US = 2500 * US_PER_MS; /* DLedgerConfig.maxWaitAckTimeMs */
/* A wait of a second, which wakes as late as the recorded client's do in the median */
static const int64_t LOOK_US = US_PER_SECOND + 4500;
enum { MAX_PENDING_ENTRIES = 10000 };

/* Beside a plain count of replicas, the master among them */
enum { WHOLE_SET = -1, MAJORITY = -2, ANY_SLAVE = -3 };

static const verdict TOO_FEW = {RMQ_REPLY_SYSTEM_ERROR, "in-sync replicas not enough"};

static int64_t count_reaching(const replica *own, int64_t offset) {
    int64_t count = 1;
    PEER_PORT_EACH(const ha_connection, slave, &own->feeds) {
        count += slave->feed.acknowledged >= offset;
    }
    return count;
}

/* CommitLog.asyncPutMessage */
static verdict check_counts(const replica *own, send_request *request) {
    const replication_settings *rules = replica_rules(own);
    int64_t wanted = own->host->settings->in_sync_replicas;
    int64_t present = wanted;
    int64_t least = 0;
    if (rules->has_controller) {
        present =
            later_us(__builtin_popcount(own->set.members), __builtin_popcount(own->set.proposed));
        least = rules->min_in_sync_replicas;
        wanted = rules->waits_for_whole_set ? WHOLE_SET : wanted;
    } else if (rules->has_acting_master) {
        present = earlier_us(own->listed_count,
                             count_reaching(own, own->log->written - rules->max_gap_bytes + 1));
        least = wanted = rules->lowers_in_sync_replicas
                             ? later_us(earlier_us(wanted, present), rules->min_in_sync_replicas)
                             : wanted;
    }
    request->wanted_replicas = wanted == 1 ? 0 : wanted;
    return present < least ? TOO_FEW : (verdict){0};
}

bool replica_may_write(const broker *node) {
    return !node->copy->ledger || dledger_leads(node->copy);
}

verdict replica_check_send(send_request *request) {
    const broker *node = request->at;
    const broker_settings *settings = node->settings;
    const replica *own = node->copy;
    request->wanted_replicas = 0;
    if (own->ledger) {
        request->wanted_replicas = MAJORITY;
        return node->transfers.count <= MAX_PENDING_ENTRIES ? (verdict){0} : store_busy(node);
    }
    if ((settings->role != SYNC_MASTER && !own->control) || !store_is_awaited(request)) {
        return (verdict){0};
    }
    if (settings->release.counts_replicas) {
        return check_counts(own, request);
    }
    request->wanted_replicas = ANY_SLAVE;
    return (verdict){0};
}

/* Before 5.0.0 the furthest offset that any slave has ever reported decides. */
static bool is_replicated(replica *own, const send_request *request) {
    int64_t offset = request->place.offset;
    switch (request->wanted_replicas) {
    case WHOLE_SET:
        return sync_set_has(own, request->place);
    case MAJORITY:
        return dledger_quorum_offset(own) >= offset;
    case ANY_SLAVE:
        return own->highest_acknowledged >= offset;
    default:
        return count_reaching(own, offset) >= request->wanted_replicas;
    }
}

/* Of the oldest send that waits: GroupTransferService.doWaitTransfer */
static int64_t give_up_us(const replica *own, const send_request *request) {
    const broker_settings *settings = own->host->settings;
    slave_wait_rule rule = settings->release.slave_wait;
    if (own->ledger) {
        return request->stored_us + QUORUM_WAIT_US;
    }
    int64_t deadline_us = (rule == WAIT_IN_TURN ? own->wait_began_us : request->stored_us) +
                          (settings->release.has_slave_timeout ? settings->slave_timeout_us
                                                               : settings->flush_timeout_us);
    bool looks_each_second = rule == WAIT_IN_TURN || rule == WAIT_BY_SECONDS;
    return looks_each_second && deadline_us > own->wait_woken_us
               ? next_tick_us(own->wait_woken_us, LOOK_US, deadline_us - 1)
               : deadline_us;
}

static verdict timeout_verdict(const replica *own) {
    if (!own->ledger) {
        return (verdict){RMQ_REPLY_FLUSH_SLAVE_TIMEOUT};
    }
    return own->host->settings->release.counts_replicas ? TOO_FEW : store_busy(own->host);
}

/* The replica's status overrides the flush's. */
static void end_wait(replica *own, send_request *request, verdict why) {
    rmq_list_remove(&own->host->transfers, &request->transfer_link);
    own->wait_began_us = own->wait_woken_us = replica_now_us(own);
    request->awaits_slave = false;
    request->code = why.code ? why.code : request->code;
    request->remark = why.remark;
    send_pool_recheck(request);
}

static send_request *oldest_waiting(const replica *own) {
    rmq_link *first = own->host->transfers.first;
    return first ? RMQ_OWNER(first, send_request, transfer_link) : NULL;
}

static void time_out(task *wait_timeout) {
    waits_settle(RMQ_OWNER(wait_timeout, replica, wait_timeout));
}

void waits_settle(replica *own) {
    for (send_request *oldest; (oldest = oldest_waiting(own));) {
        if (is_replicated(own, oldest)) {
            end_wait(own, oldest, (verdict){0});
        } else if (give_up_us(own, oldest) <= replica_now_us(own)) {
            end_wait(own, oldest, timeout_verdict(own));
        } else {
            task_start_by(replica_process(own), &own->wait_timeout, give_up_us(own, oldest),
                          time_out);
            return;
        }
    }
}

void waits_see_progress(replica *own) {
    own->wait_woken_us = replica_now_us(own);
}

/* DLedger's QuorumAckChecker answers nobody once it no longer leads. */
void waits_abandon(replica *own) {
    for (send_request *oldest; (oldest = oldest_waiting(own));) {
        end_wait(own, oldest, (verdict){NO_REPLY});
    }
}

static bool has_no_usable_slave(const replica *own) {
    return !own->feeds.links.first ||
           own->log->written - own->highest_acknowledged >= replica_rules(own)->max_gap_bytes;
}

void replica_store(send_request *request, int64_t bytes) {
    replica *own = request->at->copy;
    request->place = replica_append(own, bytes);
    if (request->wanted_replicas == ANY_SLAVE && has_no_usable_slave(own)) {
        request->code = RMQ_REPLY_SLAVE_NOT_AVAILABLE;
    } else if (request->wanted_replicas && !is_replicated(own, request)) {
        if (!oldest_waiting(own)) {
            own->wait_began_us = own->wait_woken_us = replica_now_us(own);
        }
        request->awaits_slave = true;
        rmq_list_append(&own->host->transfers, &request->transfer_link);
        task_start_by(replica_process(own), &own->wait_timeout,
                      give_up_us(own, oldest_waiting(own)), time_out);
        (own->ledger ? dledger_push : ha_master_notice_bytes)(own);
    }
}

bool replica_has_committed(const send_request *request) {
    const commit_log *log = request->at->copy->log;
    return log->committed >= earlier_us(request->place.offset, log->written);
}
