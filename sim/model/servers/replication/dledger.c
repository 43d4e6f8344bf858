/* A replica under DLedger: the leader pushes its log, and is master once a majority has all of it.
 */
#include "model/servers/replication/replica_parts.h"

static const int64_t READINESS_POLL_US = 100 * US_PER_MS; /* DLedgerRoleChangeHandler.handle */

typedef struct dledger {
    elector member;
    replica *own;
    int64_t led_term; /* in which the feeds were made */
    log_feed feeds[MAX_REPLICAS];
    bool is_comparing[MAX_REPLICAS];
} dledger;

static dledger *ledger_of(const elector *member) {
    return RMQ_OWNER(member, dledger, member);
}

bool dledger_leads(const replica *own) {
    return own->ledger->member.state == LEADER && own->epoch == own->ledger->led_term &&
           own->next_role == ROLE_MASTER;
}

int64_t dledger_quorum_offset(const replica *own) {
    const dledger *ledger = own->ledger;
    int64_t best = own->group->count == 1 ? own->log->written : 0;
    for (int i = 0; i < own->group->count; i++) {
        int64_t offset = ledger->feeds[i].acknowledged;
        int holders = 1;
        for (int j = 0; offset > best && j < own->group->count; j++) {
            holders += ledger->feeds[j].acknowledged >= offset;
        }
        best = offset > best && elector_is_majority(&ledger->member, holders) ? offset : best;
    }
    return best;
}

void dledger_push(replica *own) {
    for (int rank = 0; rank < own->group->count; rank++) {
        feed_write(&own->ledger->feeds[rank]);
    }
}

static ledger_end ledger_end_of(const elector *member) {
    const commit_log *log = ledger_of(member)->own->log;
    return (ledger_end){log_last_epoch(log).epoch, log->written};
}

static void change_role(task *role_change) {
    replica *own = RMQ_OWNER(role_change, replica, role_change);
    replica_take_role(own, own->next_role);
}

static void begin_role_change(replica *own, replica_role role) {
    own->next_role = role;
    replica_at(own, &own->role_change, replica_now_us(own) + replica_role_change_us(own),
               change_role);
}

static void await_commit(task *role_change) {
    replica *own = RMQ_OWNER(role_change, replica, role_change);
    if (dledger_quorum_offset(own) >= own->log->written) {
        begin_role_change(own, ROLE_MASTER);
    } else {
        replica_at(own, role_change, replica_now_us(own) + READINESS_POLL_US, await_commit);
    }
}

static void on_standing(elector *member) {
    dledger *ledger = ledger_of(member);
    replica *own = ledger->own;
    own->next_role = ROLE_SLAVE;
    task_stop(&own->role_change);
    waits_abandon(own);
    for (int rank = 0; rank < member->count; rank++) {
        feed_close(&ledger->feeds[rank]);
        ledger->feeds[rank] = (log_feed){own, &member->links[rank], rank};
        ledger->is_comparing[rank] = false;
    }
    own->epoch = member->vote->term;
    if (member->state == LEADER) {
        ledger->led_term = own->epoch;
        if (own->role == ROLE_MASTER) {
            replica_take_role(own, ROLE_SLAVE);
        }
        await_commit(&own->role_change);
    } else if (member->state == FOLLOWER || own->role == ROLE_MASTER) {
        begin_role_change(own, ROLE_SLAVE);
    }
}

static void on_follower(elector *leader, int rank) {
    dledger *ledger = ledger_of(leader);
    if (!ledger->feeds[rank].is_open && !ledger->is_comparing[rank]) {
        ledger->is_comparing[rank] = true;
        replica_send_epochs(ledger->own, &leader->links[rank], leader->vote->term);
    }
}

static void answer(const replica *own, peer_link *link, const peer_message *push, bool is_taken) {
    peer_send(link,
              &(peer_message){is_taken ? PEER_OFFSET : PEER_REJECTED, own->rank, (int)push->kind,
                              .epoch = push->epoch, .offset = own->log->written});
}

static void apply(replica *own, peer_link *link, const peer_message *transfer) {
    answer(own, link, transfer,
           elector_follows(&own->ledger->member, transfer) && replica_apply(own, transfer));
}

/* Entries of the leader's own term are a part of its log, however old its message is. */
static void compare(replica *own, peer_link *link, const peer_message *epochs, rmq_span tail) {
    bool follows = elector_follows(&own->ledger->member, epochs);
    if (follows && log_last_epoch(own->log).epoch != epochs->epoch) {
        replica_cut(own, later_us(replica_shared_end(own, epochs, tail), 0), LOSS_TRUNCATED);
    }
    answer(own, link, epochs, follows);
}

static void take_answer(dledger *ledger, const peer_message *reply) {
    log_feed *feed = &ledger->feeds[reply->sender];
    bool is_comparison = reply->answer == PEER_EPOCHS;
    if (ledger->member.state != LEADER || reply->epoch != ledger->led_term ||
        !(is_comparison ? ledger->is_comparing[reply->sender] : feed->is_open)) {
        return;
    }
    ledger->is_comparing[reply->sender] = false;
    if (reply->kind == PEER_REJECTED) {
        feed_close(feed);
    } else {
        (is_comparison ? feed_open : feed_acknowledge)(feed, reply->offset);
        waits_settle(ledger->own);
    }
}

static void on_message(elector *member, peer_link *link, const peer_message *message,
                       rmq_span tail) {
    dledger *ledger = ledger_of(member);
    if (message->kind == PEER_TRANSFER) {
        intake_take(ledger->own, link, message, apply);
    } else if (message->kind == PEER_EPOCHS) {
        compare(ledger->own, link, message, tail);
    } else {
        take_answer(ledger, message);
    }
}

static void on_closed(elector *member, peer_link *link) {
    dledger *ledger = ledger_of(member);
    if (link->port) {
        intake_forget(ledger->own, link);
    } else {
        feed_close(&ledger->feeds[link - member->links]);
        ledger->is_comparing[link - member->links] = false;
    }
}

void dledger_start(replica *own, bool is_warm) {
    static const elector_hooks HOOKS = {ledger_end_of, on_standing, on_follower, on_message,
                                        on_closed};
    replica_group *group = own->group;
    own->ledger = must_allocate(1, sizeof *own->ledger);
    own->ledger->own = own;
    own->ledger->member = (elector){replica_process(own),
                                    &HOOKS,
                                    group->addresses,
                                    REPLICATION_PORT,
                                    group->count,
                                    own->rank,
                                    &group->disks[own->rank].vote,
                                    {random_bits(&own->chance)},
                                    own->host->settings->release.votes_miss_failed_connects};
    elector_start(&own->ledger->member, is_warm ? 0 : NO_REPLICA);
}

void dledger_stop(replica *own) {
    if (own->ledger) {
        elector_stop(&own->ledger->member);
        free(own->ledger);
        own->ledger = NULL;
    }
}
