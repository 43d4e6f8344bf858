/* A broker's dealings with the controllers, and the roles that they give it: ReplicasManager */
#include "model/servers/replication/replica_parts.h"

static const int64_t CALL_TIMEOUT_US = 3 * US_PER_SECOND;
static const int64_t JOIN_RETRY_US = 5 * US_PER_SECOND;
static const int64_t FIRST_POLL_US = 3 * US_PER_SECOND;
static const int64_t REACHABILITY_SCAN_US = 3 * US_PER_SECOND;

typedef struct controller_client controller_client;

/* A request that waits for its answer. `on_end` gets NULL if it fails. */
typedef struct call {
    controller_client *owner;
    peer_link *link; /* NULL while there is none */
    uint32_t round;
    void (*on_end)(controller_client *client, const peer_message *answer);
    task timeout;
} call;

enum { ROLE_CALL, ALTER_CALL, LEADER_CALL, CALL_COUNT };

typedef struct controller_line {
    peer_link link;
    int64_t retry_us; /* after a failed connect, no heartbeat tries it before then */
    bool was_connected;
} controller_line;

struct controller_client {
    replica *own;
    controller_line lines[MAX_CONTROLLERS];
    call calls[CALL_COUNT];
    uint32_t last_round;
    int leader;
    int asked; /* who leads */
    bool has_joined;
    int64_t epoch; /* the highest that it has heard of with a master */
    int master;
    peer_message assignment; /* of the role change under way */
    replica_set queued;      /* a change of the set that waits for the one before it */
    task heartbeat;
    task role_poll;
    int64_t role_poll_us;
    task leader_poll;
};

static peer_message message_of(const replica *own, peer_kind kind) {
    return (peer_message){kind,
                          own->rank,
                          own->group->disks[own->rank].is_new,
                          .group = own->group->number,
                          .log_epoch = log_last_epoch(own->log).epoch,
                          .offset = own->log->written};
}

static peer_link *link_to(controller_client *client, int index) {
    peer_link *link = &client->lines[index].link;
    peer_connect(link, client->own->group->controllers[index].text, CALL_TIMEOUT_US);
    return link;
}

static void end_call(call *ended, const peer_message *answer) {
    ended->link = NULL;
    task_stop(&ended->timeout);
    ended->on_end(ended->owner, answer && answer->answer ? answer : NULL);
}

/* NettyRemotingClient.invokeSync closes the connection, which a controller takes for a death. */
static void time_out(task *timeout) {
    peer_drop(RMQ_OWNER(timeout, call, timeout)->link);
}

static void ask(controller_client *client, int slot, int controller, peer_message request,
                void (*on_end)(controller_client *, const peer_message *)) {
    call *made = &client->calls[slot];
    *made =
        (call){client, link_to(client, controller), request.round = ++client->last_round, on_end};
    peer_send(made->link, &request);
    replica_at(client->own, &made->timeout, replica_now_us(client->own) + CALL_TIMEOUT_US,
               time_out);
}

/* An epoch in which nothing was written keeps its line, and the next master writes under it. */
static void begin_epoch(replica *own) {
    commit_log *log = own->log;
    bool is_same = log_last_epoch(log).epoch >= own->epoch;
    while (log->epochs.count > 0 && log_last_epoch(log).epoch >= own->epoch) {
        log->epochs.count--;
    }
    if (!log_begin_epoch(log, (epoch_start){own->epoch, log->written}) || is_same) {
        own->group->flaws |= FLAW_EPOCH_REUSED;
    }
}

static void change_role(task *role_change) {
    replica *own = RMQ_OWNER(role_change, replica, role_change);
    controller_client *client = own->control;
    const peer_message *assignment = &client->assignment;
    bool leads = assignment->master == own->rank;
    own->epoch = assignment->epoch;
    if (assignment->master != client->master) {
        own->role = leads ? own->role : ROLE_SLAVE;
        own->log->committed = own->log->written;
        peer_port_drop_links(&own->feeds);
        (leads ? ha_slave_stop : ha_slave_start)(own);
        task_stop(&own->set.check);
    }
    client->master = assignment->master;
    if (leads) {
        begin_epoch(own);
    }
    replica_take_role(own, leads ? ROLE_MASTER : ROLE_SLAVE);
    if (leads) {
        sync_set_adopt(own, assignment->members, assignment->members_epoch);
        sync_set_begin_checks(own);
    }
}

static void take_news(controller_client *client, const peer_message *news) {
    replica *own = client->own;
    if (news->master != NO_REPLICA && news->epoch > client->epoch) {
        int64_t from_us =
            news->master == client->master ? replica_now_us(own) : ha_slave_stop_time_us(own);
        client->epoch = news->epoch;
        client->assignment = *news;
        replica_at(own, &own->role_change, from_us + replica_role_change_us(own), change_role);
    } else if (news->epoch == own->epoch && own->role == ROLE_MASTER) {
        sync_set_adopt(own, news->members, news->members_epoch);
    }
}

static void beat(task *heartbeat) {
    controller_client *client = RMQ_OWNER(heartbeat, controller_client, heartbeat);
    replica *own = client->own;
    peer_message alive = message_of(own, PEER_ALIVE);
    for (int i = 0; i < own->group->controller_count; i++) {
        if (client->lines[i].retry_us <= replica_now_us(own)) {
            peer_send(link_to(client, i), &alive);
        }
    }
    replica_at(own, heartbeat, replica_now_us(own) + replica_rules(own)->heartbeat_us, beat);
}

static void poll_role(task *role_poll);

/* A fixed rate: after a freeze the polls that were missed follow at once, here one of them. */
static void await_next_poll(controller_client *client) {
    replica *own = client->own;
    int64_t period_us = replica_rules(own)->role_poll_us;
    client->role_poll_us =
        next_tick_us(client->role_poll_us, period_us,
                     later_us(client->role_poll_us, replica_now_us(own) - period_us));
    replica_at(own, &client->role_poll, client->role_poll_us, poll_role);
}

static void on_elected(controller_client *client, const peer_message *answer) {
    if (answer) {
        take_news(client, answer);
    }
    await_next_poll(client);
}

static void on_polled(controller_client *client, const peer_message *answer) {
    if (answer && answer->master == NO_REPLICA && answer->epoch > client->epoch) {
        ask(client, ROLE_CALL, client->leader, message_of(client->own, PEER_ELECT), on_elected);
    } else {
        on_elected(client, answer);
    }
}

static void poll_role(task *role_poll) {
    controller_client *client = RMQ_OWNER(role_poll, controller_client, role_poll);
    ask(client, ROLE_CALL, client->leader, message_of(client->own, PEER_POLL), on_polled);
}

static void poll_leader(task *leader_poll);

static void on_joined(controller_client *client, const peer_message *answer) {
    replica *own = client->own;
    int64_t now_us = replica_now_us(own);
    client->has_joined = answer && answer->master != NO_REPLICA;
    own->group->disks[own->rank].is_new &= !answer;
    if (client->has_joined) {
        take_news(client, answer);
        beat(&client->heartbeat);
        client->role_poll_us = now_us + FIRST_POLL_US;
        replica_at(own, &client->role_poll, client->role_poll_us, poll_role);
    }
    if (!client->has_joined || own->group->controller_count > 1) {
        replica_at(own, &client->leader_poll,
                   now_us + (client->has_joined ? FIRST_POLL_US : JOIN_RETRY_US), poll_leader);
    }
}

/* Each controller that can be reached is asked in turn, until one knows. */
static void on_leader_named(controller_client *client, const peer_message *answer) {
    replica *own = client->own;
    client->leader = answer ? answer->master : client->leader;
    while (!answer && ++client->asked < own->group->controller_count) {
        if (!client->has_joined || client->lines[client->asked].link.is_connected) {
            ask(client, LEADER_CALL, client->asked, message_of(own, PEER_WHO_LEADS),
                on_leader_named);
            return;
        }
    }
    if (client->has_joined) {
        int64_t period_us = replica_rules(own)->leader_poll_us;
        replica_at(own, &client->leader_poll,
                   next_tick_us(client->leader_poll.alarm.due_us, period_us, replica_now_us(own)),
                   poll_leader);
    } else if (answer) {
        ask(client, ROLE_CALL, client->leader, message_of(own, PEER_JOIN), on_joined);
    } else {
        on_joined(client, NULL);
    }
}

static void poll_leader(task *leader_poll) {
    controller_client *client = RMQ_OWNER(leader_poll, controller_client, leader_poll);
    client->asked = -1;
    on_leader_named(client, NULL);
}

static void on_altered(controller_client *client, const peer_message *answer) {
    replica_set queued = client->queued;
    client->queued = 0;
    if (answer) {
        sync_set_adopt(client->own, answer->members, answer->members_epoch);
    }
    if (queued && client->own->role == ROLE_MASTER && !client->calls[ALTER_CALL].link) {
        client->own->set.unsure |= queued;
        control_propose(client->own, queued);
    }
}

void control_propose(replica *own, replica_set members) {
    controller_client *client = own->control;
    peer_message request = message_of(own, PEER_ALTER);
    request.epoch = own->epoch;
    request.members = members;
    request.members_epoch = own->set.epoch;
    if (client->calls[ALTER_CALL].link) {
        client->queued = members;
    } else {
        ask(client, ALTER_CALL, client->leader, request, on_altered);
    }
}

static void on_message(peer_link *link, const peer_message *message, rmq_span tail) {
    (void)tail;
    controller_client *client = link->owner;
    if (message->kind == PEER_NOTICE) {
        take_news(client, message);
        return;
    }
    for (call *each = client->calls; each < client->calls + CALL_COUNT; each++) {
        if (each->link && each->round == message->round) {
            end_call(each, message);
            return;
        }
    }
}

static void on_connected(peer_link *link) {
    ((controller_line *)link)->was_connected = true;
}

static void on_closed(peer_link *link) {
    controller_client *client = link->owner;
    controller_line *line = (controller_line *)link;
    uint32_t last_round = client->last_round;
    if (!line->was_connected) {
        line->retry_us = next_tick_us(client->own->host->booted_us, REACHABILITY_SCAN_US,
                                      replica_now_us(client->own));
    }
    line->was_connected = false;
    for (call *each = client->calls; each < client->calls + CALL_COUNT; each++) {
        if (each->link == link && each->round <= last_round) {
            end_call(each, NULL);
        }
    }
}

void control_start(replica *own) {
    static const peer_handlers HANDLERS = {on_message, on_closed, on_connected};
    controller_client *client = own->control = must_allocate(1, sizeof *client);
    client->own = own;
    client->master = NO_REPLICA;
    for (int i = 0; i < own->group->controller_count; i++) {
        client->lines[i] = (controller_line){{replica_process(own), &HANDLERS, client}, INT64_MIN};
    }
    sync_set_reset(own);
    poll_leader(&client->leader_poll);
}

void control_stop(replica *own) {
    controller_client *client = own->control;
    if (!client) {
        return;
    }
    for (call *each = client->calls; each < client->calls + CALL_COUNT; each++) {
        each->link = NULL;
        task_stop(&each->timeout);
    }
    for (int i = 0; i < own->group->controller_count; i++) {
        peer_drop(&client->lines[i].link);
    }
    task_stop(&client->heartbeat);
    task_stop(&client->role_poll);
    task_stop(&client->leader_poll);
    free(client);
    own->control = NULL;
}
