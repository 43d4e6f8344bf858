/* What can happen to one machine: outages, the loss of its power, and its replacement. */
#include "model/deployment/deployment_parts.h"

static const char *stream_name(const machine *host) {
    const scenario *plan = host->fleet->record->plan;
    return host->node->kind == NODE_REPLICA ? broker_name(plan, host->node->index)
                                            : host->node->name;
}

random_stream machine_stream(const machine *host, uint64_t index, const char *purpose) {
    return random_stream_for(host->fleet->net->seed, stream_name(host), index, purpose);
}

machine *deployment_add_machine(deployment *fleet, size_t node, size_t turn, uint64_t index) {
    const scenario *plan = fleet->record->plan;
    machine *host = must_allocate(1, sizeof *host);
    host->fleet = fleet;
    host->node = &plan->nodes.items[node];
    network_attach(fleet->net, &host->place, stream_name(host), index);
    host->place.spot = node_spot(plan, node, turn);
    host->place.zone = plan->spots.items[host->place.spot].zone;
    *VECTOR_ADD(&fleet->machines) = host;
    return host;
}

void machine_begin_outage(machine *target, bool is_orderly) {
    target->outages++;
    if (target->control) {
        controller_kill(target->control);
    }
    if (target->node->kind == NODE_NAME_SERVER) {
        name_server_kill(&target->names);
    } else if (target->node->kind == NODE_PRODUCER) {
        (is_orderly ? application_stop : application_kill)(&target->app);
    } else if (node_is_of_broker(target->node)) {
        (is_orderly ? broker_stop : broker_kill)(&target->server);
    }
}

void machine_end_outage(machine *target) {
    if (--target->outages > 0) {
        return;
    }
    if (target->control) {
        controller_boot(target->control);
    }
    if (target->node->kind == NODE_NAME_SERVER) {
        name_server_boot(&target->names);
    } else if (target->node->kind == NODE_PRODUCER) {
        application_boot(&target->app);
    } else if (node_is_of_broker(target->node)) {
        broker_boot(&target->server);
        site_note_serving(&target->fleet->sites[target->node->index]);
    }
}

static void fall_silent(machine *target) {
    if (target->silences++ == 0) {
        target->silence = (impairment){.effect = DROPS_PACKETS,
                                       .directions = DIRECTION_BOTH,
                                       .probability = 1,
                                       .hits = &target->dropped_packets};
        rmq_list_append(&target->place.impairments, &target->silence.link);
    }
    network_forget_sockets(&target->place);
    machine_begin_outage(target, false);
}

static replica *replica_on(const machine *host) {
    return node_is_of_broker(host->node) && !host->has_given_up_store ? host->server.copy : NULL;
}

void machine_lose_power(machine *target) {
    fall_silent(target);
    if (replica_on(target)) {
        replica_lose_power(replica_on(target));
    }
}

void machine_regain_power(machine *target) {
    if (--target->silences == 0) {
        rmq_list_remove(&target->place.impairments, &target->silence.link);
    }
    machine_end_outage(target);
}

static machine *move_process(machine *old) {
    deployment *fleet = old->fleet;
    machine *host = site_add_process(&fleet->sites[old->node->index], old->node->rank, 1);
    old->has_given_up_store = true;
    host->outages = 1;
    if (fleet->on_new_broker) {
        fleet->on_new_broker(host);
    }
    for (rmq_link *link = fleet->watchers.first; link; link = link->next) {
        deployment_watcher *watcher = RMQ_OWNER(link, deployment_watcher, link);
        watcher->on_new_machine(watcher, host);
    }
    return host;
}

machine *machine_replace(machine *target, bool keeps_store) {
    fall_silent(target);
    if (!keeps_store) {
        broker_site *site = &target->fleet->sites[target->node->index];
        replica_lose_store(replica_on(target));
        site->checks.has_lost_writes = true;
        site->halves.saved[target->node->rank] = (queue_offsets){0};
    }
    return move_process(target);
}

machine *deployment_begin_switch(deployment *fleet, size_t broker_index) {
    machine *master = deployment_master(fleet, broker_index);
    machine_begin_outage(master, false);
    return fleet->record->plan->brokers.items[broker_index].replica_count > 1
               ? master
               : move_process(master);
}

static replica *best_slave(const broker_site *site) {
    replica *best = NULL;
    for (size_t rank = 0; rank < (size_t)site->group->count; rank++) {
        const machine *host = site_replica(site, rank);
        replica *own = host->server.copy;
        if (own->role == ROLE_SLAVE && host->outages == 0 && host->place.self.freezes == 0 &&
            (!best || own->log->written > best->log->written)) {
            best = own;
        }
    }
    return best;
}

bool deployment_end_switch(machine *target) {
    broker_site *site = &target->fleet->sites[target->node->index];
    if (!site->group || site->group->count == 1) {
        machine_end_outage(target);
        if (target->outages == 0) {
            site_note_election(site, 0, 0);
        }
        return true;
    }
    if (deployment_master(target->fleet, site->index)->server.state != BROKER_DOWN) {
        return true; /* an overlapping switch, or a replacement, has seen to it */
    }
    replica *chosen = best_slave(site);
    if (chosen) {
        replica_promote(chosen);
    }
    return chosen != NULL;
}

void machine_free_process(machine *host) {
    timer_stop(host->fleet->net->clock, &host->first_boot);
    if (host->control) {
        controller_free(host->control);
    }
    if (host->node->kind == NODE_NAME_SERVER) {
        name_server_free(&host->names);
    } else if (host->node->kind == NODE_PRODUCER) {
        application_free(&host->app);
    } else if (node_is_of_broker(host->node)) {
        broker_free(&host->server);
    }
}
