/* A replica's life cycle, its role, and the changes to its log. */
#include "model/servers/replication/replica_parts.h"
#include "model/servers/transactions/transactions.h"
#include "wire/codes.h"

/* Linux's dirty_expire_centisecs: by then the kernel has written a page, whoever asks or not. */
static const int64_t WRITEBACK_US = 30 * US_PER_SECOND;

/* What a group has stored before a run. With empty logs, its first epoch would be a special case.
 */
enum { HISTORY_BYTES = 4096 };

static const uint32_t NO_BRANCH = UINT32_MAX;

static replica_disk *disk_of(const replica *own) {
    return &own->group->disks[own->rank];
}

void replica_attach(broker *host, replica_group *group, int rank, random_stream chance) {
    host->copy = must_allocate(1, sizeof *host->copy);
    *host->copy = (replica){host, group, rank, &group->disks[rank].log, chance};
}

static void grow_log(replica *own, uint32_t branch, int64_t to) {
    log_append(own->log, branch, to);
    disk_of(own)->written_us = replica_now_us(own);
    flush_note_write(own);
}

log_place replica_append(replica *own, int64_t bytes) {
    replica_group *group = own->group;
    if (own->branch == NO_BRANCH) {
        own->branch = (uint32_t)group->branches.count;
        *VECTOR_ADD(&group->branches) = (log_branch){own->log->written, 0, own->epoch, own->rank};
    }
    if (own->ledger) {
        log_begin_epoch(own->log, (epoch_start){own->epoch, own->log->written});
    }
    int64_t end = group->branches.items[own->branch].to = own->log->written + bytes;
    grow_log(own, own->branch, end);
    return (log_place){group->number, own->branch, end};
}

bool replica_apply(replica *own, const peer_message *transfer) {
    if (transfer->from != own->log->written) {
        return false;
    }
    log_begin_epoch(own->log, (epoch_start){transfer->log_epoch, transfer->log_epoch_from});
    if (transfer->offset > transfer->from) {
        grow_log(own, transfer->branch, transfer->offset);
        own->group->observer->on_replicated(own->group->context, own);
    }
    return true;
}

void replica_cut(replica *own, int64_t offset, loss_cause cause) {
    int64_t bytes = own->log->written - offset;
    if (bytes > 0 || cause == LOSS_TRUNCATED) {
        log_truncate(own->log, offset);
    }
    if (bytes > 0) {
        own->branch = NO_BRANCH;
        own->group->observer->on_cut(own->group->context, own, bytes, cause);
    }
}

void replica_send_epochs(const replica *own, peer_link *link, int64_t term) {
    const commit_log *log = own->log;
    peer_send_with_tail(
        link,
        &(peer_message){PEER_EPOCHS, own->rank, .epoch = term,
                        .log_epoch = log_last_epoch(log).epoch, .offset = log->committed},
        (rmq_span){(const char *)log->epochs.items, log->epochs.count * sizeof(epoch_start)});
}

int64_t replica_shared_end(const replica *own, const peer_message *epochs, rmq_span tail) {
    epoch_start *theirs = must_allocate(tail.size + 1, 1);
    memcpy(theirs, tail.data, tail.size);
    int64_t end = log_shared_end(own->log, theirs, tail.size / sizeof *theirs, epochs->offset);
    free(theirs);
    return end;
}

/* From hearing of a role to being in the route, real brokers took 38 to 82 ms. */
int64_t replica_role_change_us(replica *own) {
    return 35 * US_PER_MS + random_below(&own->chance, 50 * US_PER_MS);
}

static int64_t id_in_role(const replica *own) {
    if (own->role != ROLE_SLAVE) {
        return own->role == ROLE_MASTER ? RMQ_MASTER_ID : NO_BROKER_ID;
    }
    return own->rank + broker_elects_masters(own->host->settings);
}

static void set_role(replica *own, replica_role role) {
    own->role = role;
    own->branch = NO_BRANCH;
    own->host->id = id_in_role(own);
    own->host->epoch = replica_rules(own)->has_controller ? own->epoch : 0;
    own->group->observer->on_role(own->group->context, own);
    if (own->host->transactions) {
        transactions_follow_role(own->host);
    }
    if (role == ROLE_MASTER && own->group->branches.count == 0 && own->group->count > 1) {
        replica_append(own, HISTORY_BYTES);
        own->log->flushed = own->log->committed = own->log->written;
        if (own->ledger) {
            dledger_push(own);
        }
    }
}

void replica_take_role(replica *own, replica_role role) {
    set_role(own, role);
    if (own->host->state == BROKER_SERVING) {
        registration_announce(own->host, own->ledger != NULL);
    }
}

static void take_appointed_role(replica *own) {
    bool is_master = own->group->appointed == own->rank;
    own->epoch = own->group->appointments + 1;
    (is_master ? ha_slave_stop : ha_slave_start)(own);
    set_role(own, is_master ? ROLE_MASTER : ROLE_SLAVE);
}

void replica_promote(replica *own) {
    own->group->appointed = own->rank;
    own->group->appointments++;
    take_appointed_role(own);
    registration_announce(own->host, false);
}

void replica_start(replica *own, bool is_warm) {
    const replication_settings *rules = replica_rules(own);
    own->epoch = own->highest_acknowledged = 0;
    own->listed_count = 1;
    own->committed_us = own->commit_woken_us = own->reported_us = replica_now_us(own);
    if (broker_elects_masters(own->host->settings)) {
        set_role(own, ROLE_STARTING);
    }
    if (rules->has_dledger) {
        dledger_start(own, is_warm);
        return;
    }
    ha_master_start(own);
    (rules->has_controller ? control_start : take_appointed_role)(own);
}

void replica_stop(replica *own, bool is_orderly) {
    if (own->role == ROLE_DOWN) {
        return;
    }
    set_role(own, ROLE_DOWN);
    control_stop(own);
    dledger_stop(own);
    ha_slave_stop(own);
    peer_port_close(&own->feeds);
    task *tasks[] = {&own->flush,        &own->commit,   &own->set.check,
                     &own->wait_timeout, &own->applying, &own->role_change};
    for (size_t i = 0; i < RMQ_COUNT(tasks); i++) {
        task_stop(tasks[i]);
    }
    if (is_orderly) {
        own->log->flushed = own->log->committed = own->log->written;
    }
    replica_cut(own, own->log->committed, LOSS_NOT_COMMITTED);
}

void replica_reconsider(replica *own) {
    flush_schedule(own);
    intake_resume(own);
    ha_slave_resume(own);
}

void replica_lose_power(replica *own) {
    bool is_written_back = own->host->conditions.flush_stalls == 0 &&
                           disk_of(own)->written_us < replica_now_us(own) - WRITEBACK_US;
    if (!is_written_back) {
        replica_cut(own, own->log->flushed, LOSS_NOT_FLUSHED);
    }
    own->log->flushed = own->log->written;
}

void replica_lose_store(replica *own) {
    replica_cut(own, 0, LOSS_STORE_WIPED);
    own->log->epochs.count = 0;
    disk_of(own)->vote = (ballot){0};
    disk_of(own)->is_new = true;
}
