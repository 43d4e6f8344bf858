#include "model/faults/fault.h"

#include "model/scenario/fault_kinds.h"

run_fault fault_of_scenario(deployment *fleet, size_t index) {
    const fault_spec *spec = &fleet->record->plan->faults.items[index];
    /* Not by position, so that removing another fault leaves this one's draws alone. */
    return (run_fault){fleet, spec, index,
                       random_stream_for(fleet->net->seed, spec->target_text, (uint64_t)spec->at_us,
                                         FAULT_TRAITS[spec->kind].name)};
}

static void announce(const run_fault *own, run_event_kind kind) {
    recorder_publish(own->fleet->record,
                     &(run_event){.kind = kind, .broker = NO_INDEX, .fault = own->index});
}

/* Among peers, the name of a broker that lists replicas means its master of this moment. */
static void name_masters(fault_effect *effect, const fault_target *target) {
    const deployment *fleet = effect->target->fleet;
    const scenario *plan = fleet->record->plan;
    for (size_t i = 0; target->peers && i < plan->brokers.count; i++) {
        size_t spot = deployment_master(fleet, i)->place.spot;
        if (!plan->brokers.items[i].lists_replicas || !target->peers[plan->brokers.items[i].node] ||
            (target->place && spot_is_in(plan, spot, target->place))) {
            continue;
        }
        if (!effect->own_peers) {
            effect->peers = effect->own_peers =
                memcpy(must_allocate(plan->spots.count, sizeof(bool)), target->peers,
                       plan->spots.count * sizeof(bool));
        }
        effect->own_peers[spot] = true;
    }
}

static bool is_master(const machine *host) {
    return node_is_of_broker(host->node) &&
           deployment_master(host->fleet, host->node->index) == host;
}

static fault_effect *add_effect(run_fault *own, const fault_target *target, machine *host) {
    if (target->spot != NO_INDEX && target->spot != host->place.spot) {
        return NULL;
    }
    for (size_t i = 0; node_is_of_broker(host->node) && i < own->effects.count; i++) {
        if (own->effects.items[i]->target == host) {
            return NULL; /* named both as a replica and as its broker's master */
        }
    }
    fault_effect *effect = *VECTOR_ADD(&own->effects) = must_allocate(1, sizeof *effect);
    *effect = (fault_effect){own->spec,
                             host,
                             target->peers,
                             &own->chance,
                             &own->fleet->record->result->faults[own->index],
                             .is_on_master =
                                 is_master(host) && !FAULT_TRAITS[own->spec->kind].is_for_group};
    name_masters(effect, target);
    return effect;
}

static void add_effects(run_fault *own, const fault_target *target) {
    const scenario *plan = own->fleet->record->plan;
    const node_spec *node = &plan->nodes.items[target->node];
    if (node->kind != NODE_BROKER) {
        const machine_list *machines = &own->fleet->by_node[target->node];
        for (size_t i = 0; i < machines->count; i++) {
            add_effect(own, target, machines->items[i]);
        }
        return;
    }
    for (size_t rank = 0; rank < plan->brokers.items[node->index].replica_count; rank++) {
        machine *host = site_replica(&own->fleet->sites[node->index], rank);
        if (is_master(host) != FAULT_TRAITS[own->spec->kind].needs_slave) {
            add_effect(own, target, host);
        }
    }
}

/* A fault stays with what it hit, but a pod that starts in a failed zone shares the zone's lot. */
static void on_new_machine(deployment_watcher *watcher, machine *host) {
    run_fault *own = RMQ_OWNER(watcher, run_fault, watcher);
    const scenario *plan = own->fleet->record->plan;
    fault_kind kind = (fault_kind)own->spec->kind;
    if (fault_takes_key(kind, "gap") || FAULT_TRAITS[kind].is_for_group) {
        return;
    }
    VECTOR_EACH (const fault_target, target, &own->spec->targets) {
        bool is_here = &plan->nodes.items[target->node] == host->node && target->place &&
                       spot_is_in(plan, host->place.spot, target->place);
        fault_effect *effect = is_here ? add_effect(own, target, host) : NULL;
        if (effect) {
            fault_effect_begin(effect);
        }
    }
}

static void on_new_master(deployment_watcher *watcher, const machine *master) {
    run_fault *own = RMQ_OWNER(watcher, run_fault, watcher);
    bool was_on_master = false;
    bool is_on_master = false;
    for (size_t i = 0; i < own->effects.count; i++) {
        fault_effect *effect = own->effects.items[i];
        if (node_is_of_broker(effect->target->node) &&
            effect->target->node->index == master->node->index) {
            was_on_master |= effect->is_on_master;
            is_on_master |= effect->target == master;
            effect->is_on_master &= effect->target == master;
        }
    }
    if (was_on_master && !is_on_master) {
        recorder_announce(
            own->fleet->record,
            &(run_event){EVENT_FAULT_LEFT, .broker = master->node->index, .fault = own->index});
    }
}

void fault_begin(run_fault *own) {
    if (own->is_in_force) {
        return;
    }
    own->is_in_force = true;
    announce(own, EVENT_FAULT_BEGAN);
    VECTOR_EACH (const fault_target, target, &own->spec->targets) {
        add_effects(own, target);
    }
    for (size_t i = 0; i < own->effects.count; i++) {
        fault_effect_begin(own->effects.items[i]);
    }
    own->watcher =
        (deployment_watcher){.on_new_machine = on_new_machine, .on_new_master = on_new_master};
    rmq_list_append(&own->fleet->watchers, &own->watcher.link);
}

static void forget_effects(run_fault *own) {
    while (own->effects.count > 0) {
        fault_effect *effect = own->effects.items[--own->effects.count];
        free(effect->saved_topics.items);
        free(effect->own_peers);
        free(effect);
    }
}

void fault_end(run_fault *own) {
    if (!own->is_in_force) {
        return;
    }
    own->is_in_force = false;
    rmq_list_remove(&own->fleet->watchers, &own->watcher.link);
    for (size_t i = 0; i < own->effects.count; i++) {
        fault_effect_end(own->effects.items[i]);
    }
    forget_effects(own);
    announce(own, EVENT_FAULT_ENDED);
}

void fault_free(run_fault *own) {
    forget_effects(own);
    free((void *)own->effects.items);
}
