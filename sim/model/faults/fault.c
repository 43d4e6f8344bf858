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

static void find_targets(run_fault *own) {
    for (size_t t = 0; t < own->spec->targets.count; t++) {
        const fault_target *target = &own->spec->targets.items[t];
        const machine_list *machines = &own->fleet->by_node[target->node];
        for (size_t m = 0; m < machines->count; m++) {
            *VECTOR_ADD(&own->effects) =
                (fault_effect){own->spec, machines->items[m], target->peers, &own->chance,
                               &own->fleet->record->result->faults[own->index].effects};
        }
    }
}

void fault_begin(run_fault *own) {
    if (own->is_in_force) {
        return;
    }
    own->is_in_force = true;
    announce(own, EVENT_FAULT_BEGAN);
    find_targets(own);
    for (size_t i = 0; i < own->effects.count; i++) {
        fault_effect_begin(&own->effects.items[i]);
    }
}

static void forget_effects(run_fault *own) {
    while (own->effects.count > 0) {
        free(own->effects.items[--own->effects.count].saved_topics.items);
    }
}

void fault_end(run_fault *own) {
    if (!own->is_in_force) {
        return;
    }
    own->is_in_force = false;
    for (size_t i = 0; i < own->effects.count; i++) {
        fault_effect_end(&own->effects.items[i]);
    }
    forget_effects(own);
    announce(own, EVENT_FAULT_ENDED);
}

void fault_free(run_fault *own) {
    forget_effects(own);
    free(own->effects.items);
}
