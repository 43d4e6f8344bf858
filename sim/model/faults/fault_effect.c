#include "model/faults/fault_effect.h"

#include "model/faults/operator_action.h"
#include "model/scenario/fault_kinds.h"
#include "wire/codes.h"

/* Each function takes 1 when the fault begins and -1 when it ends. */
typedef void effect_function(fault_effect *effect, int change);

static void enlist(rmq_list *rules, rmq_link *link, int change) {
    (change > 0 ? rmq_list_append : rmq_list_remove)(rules, link);
}

static void take_down(machine *target, bool is_orderly, int change) {
    if (change > 0) {
        machine_begin_outage(target, is_orderly);
    } else {
        machine_end_outage(target);
    }
}

static void kill_or_stop(fault_effect *effect, int change) {
    take_down(effect->target, effect->spec->kind == FAULT_STOP, change);
    effect->facts->effects++;
}

static void freeze(fault_effect *effect, int change) {
    effect->facts->effects++;
    (change > 0 ? process_freeze : process_thaw)(&effect->target->place.self);
}

static traffic_filter filter_of(const fault_effect *effect) {
    const machine *target = effect->target;
    uint16_t main_port = target->node->kind == NODE_NAME_SERVER  ? target->names.port
                         : node_is_of_broker(target->node)       ? target->server.port
                         : target->node->kind == NODE_CONTROLLER ? CONTROLLER_PORT
                                                                 : BROKER_PORT;
    const uint16_t ports[] = {[PORT_ANY] = 0,
                              [PORT_MAIN] = main_port,
                              [PORT_VIP] = main_port - RMQ_VIP_PORT_OFFSET,
                              [PORT_REPLICATION] = REPLICATION_PORT};
    return (traffic_filter){effect->peers, ports[effect->spec->port]};
}

static void impair(fault_effect *effect, impairment_effect what, int directions, int change) {
    if (change > 0) {
        effect->rule = (impairment){.effect = what,
                                    .filter = filter_of(effect),
                                    .directions = directions,
                                    .probability = effect->spec->probability,
                                    .delay = &effect->spec->add,
                                    .chance = effect->chance,
                                    .hits = &effect->facts->effects};
    }
    enlist(&effect->target->place.impairments, &effect->rule.link, change);
}

static void drop_packets(fault_effect *effect, int change) {
    impair(effect, DROPS_PACKETS, effect->spec->directions, change);
}

static void delay_replies(fault_effect *effect, int change) {
    bool is_producer = effect->target->node->kind == NODE_PRODUCER;
    impair(effect, DELAYS_REPLIES, is_producer ? DIRECTION_IN : DIRECTION_OUT, change);
}

static void reset(fault_effect *effect, int change) {
    traffic_filter filter = filter_of(effect);
    effect->facts->effects +=
        change > 0 ? network_reset_connections(&effect->target->place, &filter) : 0;
}

/* As a firewall's REJECT does, it also ends the connections that the port has. */
static void refuse(fault_effect *effect, int change) {
    traffic_filter filter = filter_of(effect);
    filter.is_incoming_only = true;
    impair(effect, REFUSES, DIRECTION_IN, change);
    effect->facts->effects +=
        change > 0 ? network_reset_connections(&effect->target->place, &filter) : 0;
}

static void respond(fault_effect *effect, int change) {
    const fault_spec *spec = effect->spec;
    if (change > 0) {
        effect->reply = (forced_reply){.code = spec->code,
                                       .remaining = spec->count,
                                       .probability = spec->probability,
                                       .chance = effect->chance,
                                       .hits = &effect->facts->effects};
    }
    enlist(&effect->target->server.conditions.forced_replies, &effect->reply.link, change);
}

/* A broker that flushes on each send meets a slow disk there; otherwise the write itself stalls. */
static void stall_store(fault_effect *effect, int change) {
    broker *server = &effect->target->server;
    bool hits_flush = effect->spec->stage == STALL_BY_FLUSH_TYPE
                          ? server->settings->flush == SYNC_FLUSH
                          : effect->spec->stage == STALL_FLUSH;
    *(hits_flush ? &server->conditions.flush_stalls : &server->conditions.write_stalls) += change;
    broker_reconsider(server);
}

static void fill_disk(fault_effect *effect, int change) {
    effect->target->server.conditions.full_disks += change;
    broker_reconsider(&effect->target->server);
}

static void take_down_slave(fault_effect *effect, int change) {
    take_down(effect->target, false, change);
    effect->facts->effects++;
}

static void lag_slave(fault_effect *effect, int change) {
    effect->lag.delay = effect->spec->has_add ? &effect->spec->add : NULL;
    enlist(&effect->target->server.conditions.slave_lags, &effect->lag.link, change);
    broker_reconsider(&effect->target->server);
}

static void switch_master(fault_effect *effect, int change) {
    if (change > 0) {
        effect->target =
            deployment_begin_switch(effect->target->fleet, effect->target->node->index);
        effect->facts->effects++;
    } else {
        effect->facts->failed_promotions += !deployment_end_switch(effect->target);
    }
}

static void cut_power(fault_effect *effect, int change) {
    (change > 0 ? machine_lose_power : machine_regain_power)(effect->target);
    effect->facts->effects++;
}

static void replace(fault_effect *effect, int change) {
    if (change > 0) {
        effect->target = machine_replace(effect->target, effect->spec->keeps_store);
        effect->facts->effects++;
    } else {
        machine_end_outage(effect->target);
    }
}

static void interrupt(fault_effect *effect, int change) {
    effect->facts->effects += change > 0 && application_interrupt(&effect->target->app);
}

static effect_function *const EFFECTS[FAULT_KIND_COUNT] = {
    [FAULT_CRASH] = kill_or_stop,
    [FAULT_STOP] = kill_or_stop,
    [FAULT_PAUSE] = freeze,
    [FAULT_BLACKHOLE] = drop_packets,
    [FAULT_REFUSE] = refuse,
    [FAULT_RESET] = reset,
    [FAULT_LATENCY] = delay_replies,
    [FAULT_LOSS] = drop_packets,
    [FAULT_RESPOND] = respond,
    [FAULT_STORE_STALL] = stall_store,
    [FAULT_DISK_FULL] = fill_disk,
    [FAULT_SLAVE_DOWN] = take_down_slave,
    [FAULT_SLAVE_LAG] = lag_slave,
    [FAULT_WIPE_WRITE_PERM] = operator_wipe_write_perm,
    [FAULT_UPDATE_TOPIC] = operator_update_topics,
    [FAULT_SWITCH_MASTER] = switch_master,
    [FAULT_INTERRUPT] = interrupt,
    [FAULT_POWER_LOSS] = cut_power,
    [FAULT_REPLACE] = replace,
};

void fault_effect_begin(fault_effect *effect) {
    EFFECTS[effect->spec->kind](effect, 1);
}

void fault_effect_end(fault_effect *effect) {
    EFFECTS[effect->spec->kind](effect, -1);
}
