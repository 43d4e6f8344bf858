#include "model/servers/controller/controller.h"

static const int64_t FIRST_SCAN_US = 2 * US_PER_SECOND;
static const int64_t MAX_IDLE_US = 120 * US_PER_SECOND; /* serverChannelMaxIdleTimeSeconds */

static controller *controller_of(const elector *member) {
    return RMQ_OWNER(member, controller, member);
}

static int64_t now_us(const controller *own) {
    return process_now_us(own->member.self);
}

static size_t state_bytes(const controller *own) {
    return own->plan->brokers.count * sizeof(group_state);
}

static void tell(peer_link *link, peer_kind kind, uint32_t round, const group_state *state) {
    if (link) {
        peer_send(link, &(peer_message){kind, .answer = state != NULL,
                                        .master = state ? state->master : NO_REPLICA,
                                        .members = state ? state->members : 0, .round = round,
                                        .members_epoch = state ? state->members_epoch : 0,
                                        .epoch = state ? state->epoch : 0});
    }
}

static void share_state(controller *own, int rank) {
    if (rank != own->member.rank && own->taken[rank] < own->end.index) {
        peer_send_with_tail(elector_link(&own->member, rank),
                            &(peer_message){PEER_STATE, own->member.rank, .epoch = own->end.term,
                                            .offset = own->end.index},
                            (rmq_span){(const char *)own->latest, state_bytes(own)});
    }
}

static void propose(controller *own) {
    own->end = (ledger_end){own->vote.term, own->end.index + 1};
    own->taken[own->member.rank] = own->end.index;
    own->is_committing = true;
    for (int rank = 0; rank < own->member.count; rank++) {
        share_state(own, rank);
    }
}

/* False when it is refused. */
static bool decide(const controller *own, const peer_message *request, group_state *state) {
    const group_sight *sight = &own->sights[request->group];
    if (request->kind == PEER_ALTER) {
        return group_alter(state, request, group_living(sight, now_us(own)));
    }
    if (request->kind == PEER_JOIN && request->answer) {
        group_forget(state, request->sender);
    }
    if (request->kind != PEER_POLL) {
        group_elect(state, sight, now_us(own), own->plan->controller.elects_unclean,
                    request->sender == NO_REPLICA);
    }
    return true;
}

static void finish_order(controller *own, bool is_granted) {
    controller_order done = own->orders.items[0];
    memmove(own->orders.items, own->orders.items + 1, --own->orders.count * sizeof done);
    tell(done.asker, PEER_ANSWER, done.request.round,
         is_granted ? &own->committed[done.request.group] : NULL);
}

static void notify_replicas(const controller *own, uint32_t group) {
    const group_sight *sight = &own->sights[group];
    replica_set living = group_living(sight, now_us(own));
    for (int rank = 0; own->plan->controller.notifies_brokers && rank < MAX_REPLICAS; rank++) {
        tell(living & replica_bit(rank) ? sight->replicas[rank].link : NULL, PEER_NOTICE, 0,
             &own->committed[group]);
    }
}

static void scan_masters(task *master_scan);

static void await_master_scan(controller *own) {
    if (own->plan->controllers.items[own->member.rank].release.scans_for_dead_masters) {
        task_start(own->member.self, &own->master_scan,
                   now_us(own) + own->plan->controller.master_scan_us, scan_masters);
    }
}

static void commit(controller *own) {
    own->is_committing = false;
    if (!own->is_serving) {
        own->is_serving = true;
        memcpy(own->committed, own->latest, state_bytes(own));
        await_master_scan(own);
        return;
    }
    uint32_t group = own->orders.items[0].request.group;
    bool is_new_epoch = own->latest[group].epoch != own->committed[group].epoch;
    own->committed[group] = own->latest[group];
    finish_order(own, true);
    if (is_new_epoch && own->committed[group].master != NO_REPLICA) {
        notify_replicas(own, group);
    }
}

static bool has_majority_taken(const controller *own) {
    int count = 0;
    for (int rank = 0; rank < own->member.count; rank++) {
        count += own->taken[rank] >= own->end.index;
    }
    return elector_is_majority(&own->member, count);
}

/* One at a time, each waiting for a majority: DLedgerController.EventScheduler */
static void work(controller *own) {
    while (own->is_committing ? has_majority_taken(own) : own->orders.count > 0) {
        if (own->is_committing) {
            commit(own);
            continue;
        }
        const peer_message *request = &own->orders.items[0].request;
        group_state *state = &own->latest[request->group];
        bool is_granted = decide(own, request, state);
        if (memcmp(state, &own->committed[request->group], sizeof *state) != 0) {
            propose(own);
        } else {
            finish_order(own, is_granted);
        }
    }
}

static void order(controller *own, const peer_message *request, peer_link *asker) {
    if (own->is_serving) {
        *VECTOR_ADD(&own->orders) = (controller_order){*request, asker};
        work(own);
    } else {
        tell(asker, PEER_ANSWER, request->round, NULL);
    }
}

static void replace_master(controller *own, uint32_t group) {
    order(own, &(peer_message){PEER_ELECT, NO_REPLICA, .group = group}, NULL);
}

static void scan_masters(task *master_scan) {
    controller *own = RMQ_OWNER(master_scan, controller, master_scan);
    await_master_scan(own);
    for (uint32_t group = 0; group < own->plan->brokers.count; group++) {
        int master = own->committed[group].master;
        replica_set living = group_living(&own->sights[group], now_us(own));
        if (master != NO_REPLICA && living && !(living & replica_bit(master))) {
            replace_master(own, group);
        }
    }
}

static void scan_for_expiry(task *expiry_scan) {
    controller *own = RMQ_OWNER(expiry_scan, controller, expiry_scan);
    task_start(own->member.self, expiry_scan, now_us(own) + own->plan->controller.expiry_scan_us,
               scan_for_expiry);
    for (group_sight *sight = own->sights; sight < own->sights + own->plan->brokers.count;
         sight++) {
        replica_set living = group_living(sight, now_us(own));
        for (int rank = 0; rank < (int)sight->spec->replica_count; rank++) {
            peer_link *link = sight->replicas[rank].link;
            if (link &&
                (!(living & replica_bit(rank)) || link->heard_us < now_us(own) - MAX_IDLE_US)) {
                peer_drop(link);
            }
        }
    }
}

/* A replica stays tied to its first connection, whose close counts even if it has made another. */
static void hear(controller *own, peer_link *link, const peer_message *beat) {
    replica_sight *seen = &own->sights[beat->group].replicas[beat->sender];
    if (!seen->link || beat->log_epoch > seen->epoch ||
        (beat->log_epoch == seen->epoch && beat->offset > seen->offset)) {
        *seen = (replica_sight){seen->link ? seen->link : link, 0, beat->log_epoch, beat->offset};
    }
    seen->heard_us = now_us(own);
}

static void on_closed(elector *member, peer_link *link) {
    controller *own = controller_of(member);
    VECTOR_EACH (controller_order, each, &own->orders) {
        each->asker = each->asker == link ? NULL : each->asker;
    }
    for (uint32_t group = 0; group < own->plan->brokers.count; group++) {
        for (int rank = 0; rank < (int)own->sights[group].spec->replica_count; rank++) {
            replica_sight *seen = &own->sights[group].replicas[rank];
            if (seen->link == link) {
                seen->link = NULL;
                if (own->is_serving && own->committed[group].master == rank) {
                    replace_master(own, group);
                }
            }
        }
    }
}

static void take_state(controller *own, peer_link *link, const peer_message *push, rmq_span tail) {
    if (!elector_follows(&own->member, push)) {
        return;
    }
    if (push->epoch > own->end.term || push->offset > own->end.index) {
        memcpy(own->latest, tail.data, state_bytes(own));
        own->end = (ledger_end){push->epoch, push->offset};
    }
    peer_send(link, &(peer_message){PEER_STATE_TAKEN, own->member.rank, .epoch = push->epoch,
                                    .offset = push->offset});
}

/* A replica with a new store waits until its old self has been taken for dead. */
static void take_join(controller *own, peer_link *link, const peer_message *join) {
    const peer_link *known = own->sights[join->group].replicas[join->sender].link;
    if (join->answer && known && known != link) {
        tell(link, PEER_ANSWER, join->round, NULL);
    } else {
        hear(own, link, join);
        order(own, join, link);
    }
}

static void on_message(elector *member, peer_link *link, const peer_message *message,
                       rmq_span tail) {
    controller *own = controller_of(member);
    switch (message->kind) {
    case PEER_ALIVE:
        hear(own, link, message);
        break;
    case PEER_WHO_LEADS:
        tell(link, PEER_ANSWER, message->round,
             member->leader == NO_REPLICA ? NULL : &(group_state){member->leader});
        break;
    case PEER_JOIN:
        take_join(own, link, message);
        break;
    case PEER_STATE:
        take_state(own, link, message, tail);
        break;
    case PEER_STATE_TAKEN:
        if (member->state == LEADER && message->epoch == own->vote.term) {
            own->taken[message->sender] = later_us(own->taken[message->sender], message->offset);
            work(own);
        }
        break;
    default:
        order(own, message, link);
    }
}

static void stop_leading(controller *own) {
    own->is_serving = own->is_committing = false;
    own->orders.count = 0;
    task_stop(&own->master_scan);
}

static void on_standing(elector *member) {
    controller *own = controller_of(member);
    stop_leading(own);
    if (member->state == LEADER) {
        memset(own->taken, 0, sizeof own->taken);
        propose(own);
        work(own);
    }
}

static void on_follower(elector *leader, int rank) {
    share_state(controller_of(leader), rank);
}

static ledger_end ledger_end_of(const elector *member) {
    return controller_of(member)->end;
}

controller *controller_create(process *self, const scenario *plan, const address_text *addresses,
                              int index, random_stream chance) {
    static const elector_hooks HOOKS = {ledger_end_of, on_standing, on_follower, on_message,
                                        on_closed};
    size_t count = plan->brokers.count;
    controller *own = must_allocate(1, sizeof *own);
    *own = (controller){{self, &HOOKS, addresses, CONTROLLER_PORT, (int)plan->controllers.count,
                         index, &own->vote, chance},
                        plan,
                        .latest = must_allocate(count, sizeof(group_state)),
                        .committed = must_allocate(count, sizeof(group_state)),
                        .sights = must_allocate(count, sizeof(group_sight))};
    for (size_t i = 0; i < count; i++) {
        own->latest[i] = (group_state){NO_REPLICA, replica_bit(0)};
        own->sights[i].spec = &plan->brokers.items[i];
    }
    own->member.misses_failed_connects =
        plan->controllers.items[index].release.votes_miss_failed_connects;
    return own;
}

void controller_boot(controller *own) {
    elector_start(&own->member, NO_REPLICA);
    task_start(own->member.self, &own->expiry_scan, now_us(own) + FIRST_SCAN_US, scan_for_expiry);
}

void controller_kill(controller *own) {
    stop_leading(own);
    task_stop(&own->expiry_scan);
    elector_stop(&own->member);
}

void controller_free(controller *own) {
    controller_kill(own);
    free(own->orders.items);
    free(own->latest);
    free(own->committed);
    free(own->sights);
    free(own);
}
