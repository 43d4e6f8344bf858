#include "model/deployment/group_checks.h"

static const broker_spec *spec_of(const group_checks *own) {
    return &own->checks->result->plan->brokers.items[own->group->number];
}

/* A DLedger member that has lost its store has forgotten its vote. */
void group_check_master(group_checks *own, reign begun, int64_t now_us) {
    bool is_excused = own->has_lost_writes && spec_of(own)->settings.replication.has_dledger;
    VECTOR_EACH (const reign, earlier, &own->reigns) {
        if (earlier->epoch == begun.epoch && earlier->rank != begun.rank && !is_excused) {
            invariants_report_broker(own->checks, own->group->number, now_us,
                                     "had two masters in one epoch");
        }
    }
    *VECTOR_ADD(&own->reigns) = begun;
}

static bool agree_up_to(const commit_log *a, const commit_log *b, int64_t end) {
    for (size_t i = 0; i < a->runs.count && a->runs.items[i].from < end; i++) {
        if (i == b->runs.count || a->runs.items[i].branch != b->runs.items[i].branch ||
            earlier_us(a->runs.items[i].to, end) != earlier_us(b->runs.items[i].to, end)) {
            return false;
        }
    }
    return true;
}

void group_check_logs(const group_checks *own, int64_t now_us) {
    const replica_group *group = own->group;
    for (int i = 0; i < group->count; i++) {
        for (int j = 0; j < i; j++) {
            const commit_log *a = &group->disks[i].log;
            const commit_log *b = &group->disks[j].log;
            if (agree_up_to(a, b,
                            log_shared_end(a, b->epochs.items, b->epochs.count, b->written))) {
                continue;
            }
            own->checks->result->brokers[group->number].has_diverged = true;
            if (!own->has_lost_writes &&
                !(group->flaws & (FLAW_EPOCH_REUSED | FLAW_CUT_UNDER_A_SLAVE))) {
                invariants_report_broker(own->checks, group->number, now_us,
                                         "had two logs that differ within an epoch");
            }
        }
    }
}

loss_outcome group_promise(const group_checks *own) {
    const broker_spec *spec = spec_of(own);
    bool is_safe = spec->settings.replication.has_controller &&
                   !own->checks->result->plan->controller.elects_unclean;
    for (size_t rank = 0; rank < spec->replica_count; rank++) {
        is_safe &= spec->replicas[rank].settings.replication.waits_for_whole_set;
    }
    is_safe = (is_safe || spec->settings.replication.has_dledger) && !own->has_lost_writes;
    return (loss_outcome){own->group->number, .flaws = is_safe ? own->group->flaws : 0,
                          .breaks_promise = is_safe && !own->group->flaws};
}
