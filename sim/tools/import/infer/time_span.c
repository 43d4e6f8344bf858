/*
 * Where the scenario starts and ends on the log's clock. The producer polls its route as it starts,
 * so time 0 is put on one of the real client's polls.
 */
#include "tools/import/infer/replay.h"

enum {
    LEAD_IN_MS = 5000,
    RUN_OUT_MS = 30000,
    RECENT_START_MS = 120000,
    QUIET_RUN_MS = 60000,
    WARM_UP_MS = 200
};

void replay_find_poll(replay *plan) {
    /* A poll can be seconds late behind a heartbeat that hangs, so a recent start is more exact. */
    plan->poll_ms = plan->started_ms;
    bool is_recent = plan->started_ms != NEVER && plan->first_ms - plan->started_ms < MS_PER_HOUR;
    int64_t distance_ms = NEVER;
    for (size_t i = 0; !is_recent && i < plan->found->route_changes.count; i++) {
        const route_change *change = &plan->found->route_changes.items[i];
        if (!change->is_first && llabs(change->at_ms - plan->first_ms) < distance_ms) {
            distance_ms = llabs(change->at_ms - plan->first_ms);
            plan->poll_ms = change->at_ms;
        }
    }
}

static int by_start(const void *left, const void *right) {
    const replay_fault *a = left;
    const replay_fault *b = right;
    int order = ORDER_OF(a->start_ms, b->start_ms);
    order = order ? order : a->broker - b->broker;
    order = order ? order : a->name_server - b->name_server;
    order = order ? order : strcmp(a->kind, b->kind);
    return order ? order : a->code - b->code;
}

static void set_origin(replay *plan) {
    int64_t first_ms = plan->first_ms;
    int64_t first_end_ms = NEVER;
    for (size_t i = plan->faults.count; i > 0; i--) {
        const replay_fault *fault = &plan->faults.items[i - 1];
        if (fault->start_ms != FROM_THE_START) {
            first_ms = least(first_ms, fault->start_ms);
            first_end_ms = fault->end_ms > fault->start_ms ? fault->end_ms : first_end_ms;
        }
    }
    if (plan->started_ms != NEVER && first_ms - plan->started_ms <= RECENT_START_MS) {
        plan->origin_ms = plan->started_ms;
        evidence_note(plan->found,
                      "Seen: the client's start, which is time 0 and sets the phase of "
                      "its route poll.");
        return;
    }
    if (plan->sends_from_ms != FROM_THE_START && plan->sends_from_ms - first_ms < LEAD_IN_MS) {
        plan->origin_ms = first_ms;
        evidence_note(plan->found, "Assumed: the client had just started, since it had no route.");
        return;
    }
    int64_t poll_ms = plan->poll_ms;
    if (poll_ms == NEVER) {
        poll_ms = first_end_ms == NEVER ? first_ms : first_end_ms + MS_PER_SECOND;
        evidence_note(plan->found,
                      "Assumed: the phase of the route poll, such that no poll cuts the "
                      "first fault short.");
    } else {
        evidence_note(plan->found, "Seen: the phase of the route poll; time 0 is a poll.");
    }
    int64_t interval_ms = plan->config->poll_interval_ms;
    int64_t latest_ms = first_ms - LEAD_IN_MS;
    plan->origin_ms = latest_ms - phase_of(latest_ms - poll_ms, interval_ms);
    plan->origin_ms = most(plan->origin_ms, first_ms - MS_PER_HOUR);
}

static void set_end(replay *plan) {
    int64_t last_ms = plan->last_ms;
    VECTOR_EACH (replay_fault, fault, &plan->faults) {
        if (fault->end_ms > plan->last_ms + MS_PER_HOUR) {
            fault->end_ms = NEVER; /* the first route that the log shows can be days later */
        } else {
            last_ms = most(last_ms, fault->end_ms);
        }
    }
    plan->end_ms = plan->shutdown_ms <= last_ms + (int64_t)2 * RUN_OUT_MS ? plan->shutdown_ms
                                                                          : last_ms + RUN_OUT_MS;
    plan->end_ms =
        plan->ends_unrouted || plan->lacks_topic ? plan->routeless_until_ms : plan->end_ms;
    if (plan->faults.count > MAX_FAULTS) {
        plan->end_ms = plan->faults.items[MAX_FAULTS].start_ms;
        plan->faults.count = MAX_FAULTS;
        evidence_note(plan->found,
                      "Left out: all after the first %d faults. --from and --to choose.",
                      MAX_FAULTS);
    }
    plan->end_ms = most(plan->end_ms, most(plan->origin_ms, plan->sends_from_ms) + WARM_UP_MS);
}

static void fit_faults(replay *plan) {
    VECTOR_EACH (replay_fault, fault, &plan->faults) {
        bool is_event = fault->end_ms == fault->start_ms;
        /* A fault at 0 would come before the first lookup, and change what the producer knows. */
        int64_t soonest_ms = plan->origin_ms + (fault->start_ms == FROM_THE_START ? 0 : WARM_UP_MS);
        fault->start_ms = least(most(fault->start_ms, soonest_ms), plan->end_ms - 1);
        if (is_event) {
            fault->end_ms = fault->start_ms;
        } else if ((plan->end_ms == plan->shutdown_ms || plan->ends_unrouted) &&
                   fault->end_ms >= plan->end_ms - MS_PER_SECOND) {
            fault->end_ms = NEVER;
        } else {
            fault->end_ms = most(fault->end_ms, fault->start_ms + 1);
        }
    }
}

bool replay_set_clock(replay *plan) {
    VECTOR_SORT(&plan->faults, by_start);
    if (plan->found->logs.count == 0) {
        plan->end_ms = QUIET_RUN_MS;
    } else if (plan->faults.count == 0 && !plan->lacks_topic) {
        return problem_set(plan->trouble, STATUS_BAD_INPUT,
                           "nothing to replay: the log's errors name no cause at a server that the "
                           "topic uses; add the lines below them, or rocketmq_client.log");
    } else {
        set_origin(plan);
        set_end(plan);
    }
    fit_faults(plan);
    return true;
}
