#include "model/faults/injector.h"

#include "model/scenario/fault_kinds.h"

static const fault_spec *spec_of(const scheduled_fault *fault) {
    return &fault->owner->fleet->record->plan->faults.items[fault->index];
}

static void announce(const scheduled_fault *fault, run_event_kind kind) {
    recorder_publish(fault->owner->fleet->record,
                     &(run_event){.kind = kind, .broker = NO_INDEX, .fault = fault->index});
}

static void forget_effects(scheduled_fault *fault) {
    while (fault->effects.count > 0) {
        free(fault->effects.items[--fault->effects.count].saved_topics.items);
    }
}

static void end_fault(timer *ending) {
    scheduled_fault *fault = RMQ_OWNER(ending, scheduled_fault, ending);
    for (size_t i = 0; i < fault->effects.count; i++) {
        fault_effect_end(&fault->effects.items[i]);
    }
    forget_effects(fault);
    announce(fault, EVENT_FAULT_ENDED);
}

static void find_targets(scheduled_fault *fault) {
    const fault_spec *spec = spec_of(fault);
    const deployment *fleet = fault->owner->fleet;
    for (size_t t = 0; t < spec->targets.count; t++) {
        const fault_target *target = &spec->targets.items[t];
        const machine_list *machines = &fleet->by_node[target->node];
        for (size_t m = 0; m < machines->count; m++) {
            *VECTOR_ADD(&fault->effects) =
                (fault_effect){spec, machines->items[m], target->peers, &fault->chance,
                               &fleet->record->result->faults[fault->index].effects};
        }
    }
}

static void begin_fault(timer *beginning) {
    scheduled_fault *fault = RMQ_OWNER(beginning, scheduled_fault, beginning);
    const fault_spec *spec = spec_of(fault);
    sim_clock *clock = fault->owner->fleet->net->clock;
    announce(fault, EVENT_FAULT_BEGAN);
    find_targets(fault);
    for (size_t i = 0; i < fault->effects.count; i++) {
        fault_effect_begin(&fault->effects.items[i]);
    }
    if (spec->length_us != NEVER_US) {
        int64_t end_us = clock->now_us + spec->length_us;
        fault->owner->last_end_us = later_us(fault->owner->last_end_us, end_us);
        timer_start(clock, &fault->ending, end_us, end_fault);
    }
    if (spec->every_us && clock->now_us + spec->every_us < spec->until_us) {
        timer_start(clock, beginning, clock->now_us + spec->every_us, begin_fault);
    }
}

void injector_init(injector *faults, deployment *fleet) {
    const scenario *plan = fleet->record->plan;
    *faults = (injector){fleet, must_allocate(plan->faults.count, sizeof(scheduled_fault))};
    for (size_t i = 0; i < plan->faults.count; i++) {
        const fault_spec *spec = &plan->faults.items[i];
        scheduled_fault *fault = &faults->faults[i];
        /* Not by position, so that removing another fault leaves this one's draws alone. */
        *fault = (scheduled_fault){.owner = faults,
                                   .index = i,
                                   .chance = random_stream_for(fleet->net->seed, spec->target_text,
                                                               (uint64_t)spec->at_us,
                                                               FAULT_TRAITS[spec->kind].name)};
        if (spec->at_us < spec->until_us) {
            timer_start(fleet->net->clock, &fault->beginning, spec->at_us, begin_fault);
        }
    }
}

void injector_free(injector *faults, const scenario *plan) {
    for (size_t i = 0; i < plan->faults.count; i++) {
        forget_effects(&faults->faults[i]);
        free(faults->faults[i].effects.items);
    }
    free(faults->faults);
}
