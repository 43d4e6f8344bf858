/* Changes of route that no outage explains, and sends that found no route at all. */
#include "tools/import/infer/replay.h"
#include "wire/codes.h"

const route_change *replay_next_change(const replay *plan, name_id broker, int64_t from_ms,
                                       bool (*test)(const route_change *change)) {
    VECTOR_EACH (const route_change, change, &plan->changes) {
        if (change->after.broker == broker && change->at_ms >= from_ms && test(change)) {
            return change;
        }
    }
    return NULL;
}

route_entry replay_entry_at(const replay *plan, const replay_broker *broker, int64_t at_ms) {
    route_entry entry = broker->at_start;
    for (size_t i = 0; i < plan->changes.count && plan->changes.items[i].at_ms <= at_ms; i++) {
        const route_change *change = &plan->changes.items[i];
        entry = change->after.broker == entry.broker ? change->after : entry;
    }
    return entry;
}

static bool takes_sends_again(const route_change *change) {
    return route_entry_takes_sends(change->after);
}

static bool is_explained(const replay *plan, const route_change *change) {
    int64_t poll_ms = plan->config->poll_interval_ms;
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        if (fault->explains_route && fault->broker == change->after.broker &&
            change->at_ms >= fault->start_ms &&
            change->at_ms <= fault->end_ms + fault->gap_ms + poll_ms) {
            return true;
        }
    }
    return false;
}

static void add_unwritable(replay *plan, name_id broker, int64_t start_ms, int64_t seen_ms,
                           const char *reason) {
    const route_change *back = replay_next_change(plan, broker, seen_ms, takes_sends_again);
    int64_t end_ms = back ? back->at_ms - plan->config->poll_interval_ms / 2 : NEVER;
    *VECTOR_ADD(&plan->faults) =
        (replay_fault){"wipeWritePerm", reason, broker, .start_ms = start_ms,
                       .end_ms = most(end_ms, start_ms + 1)};
}

/* Until its next poll, a producer sends to queues that are gone, and is told so. */
static replay_fault *complaints_about_queues(replay *plan, const route_change *change) {
    VECTOR_EACH (replay_fault, fault, &plan->faults) {
        bool is_complaint =
            fault->code == RMQ_REPLY_SYSTEM_ERROR || fault->code == RMQ_REPLY_INVALID_PARAMETER;
        if (is_complaint && fault->broker == change->after.broker &&
            fault->start_ms >= change->at_ms - plan->config->poll_interval_ms &&
            llabs(fault->end_ms - change->at_ms) < 3 * MS_PER_SECOND) {
            return fault;
        }
    }
    return NULL;
}

static void explain_change(replay *plan, const route_change *change) {
    int64_t at_ms = change->at_ms - plan->config->poll_interval_ms / 2;
    replay_fault event = {.broker = change->after.broker, .start_ms = at_ms, .end_ms = at_ms};
    if (!route_entry_takes_sends(change->after)) {
        add_unwritable(plan, event.broker, at_ms, change->at_ms + 1,
                       change->after.is_listed ? "it lost its write permission"
                                               : "it left the route without refusing a send");
    } else if (route_entry_takes_sends(change->before) &&
               change->before.queues != change->after.queues) {
        event.kind = "updateTopic";
        event.reason = "its number of queues changed";
        event.queues = change->after.queues;
        replay_fault *complaints =
            event.queues < change->before.queues ? complaints_about_queues(plan, change) : NULL;
        event.start_ms = event.end_ms = complaints ? complaints->start_ms : at_ms;
        *(complaints ? complaints : VECTOR_ADD(&plan->faults)) = event;
    } else if (route_entry_takes_sends(change->before)) {
        evidence_note(plan->found, "Left out: a change of %s's address, which refused no send.",
                      plan->found->brokers.texts[event.broker]);
    }
}

static void start_without_route(replay *plan, int64_t first_ms, int64_t last_ms,
                                bool was_told_none) {
    plan->sends_from_ms = first_ms;
    plan->routeless_until_ms = last_ms;
    plan->ends_unrouted = (plan->changes.count == 0 ||
                           plan->changes.items[plan->changes.count - 1].at_ms < first_ms) &&
                          last_ms + MS_PER_SECOND >= plan->last_send_ms;
    VECTOR_EACH (replay_fault, fault, &plan->faults) {
        bool lasts = fault->end_ms > fault->start_ms;
        if (fault->name_server && lasts && fault->start_ms <= first_ms + MS_PER_SECOND) {
            fault->start_ms = FROM_THE_START;
            was_told_none &= fault->end_ms < last_ms - MS_PER_SECOND;
        }
    }
    plan->lacks_topic &= was_told_none;
    for (size_t i = 0; was_told_none && !plan->lacks_topic && i < plan->brokers.count; i++) {
        *VECTOR_ADD(&plan->faults) = (replay_fault){
            "crash", "the NameServer had no route for the topic",
            plan->brokers.items[i].at_start.broker, .start_ms = FROM_THE_START, .end_ms = last_ms};
    }
    if (plan->lacks_topic) {
        evidence_note(plan->found,
                      "Inferred: the topic did not exist, and no broker would create it.");
    }
}

/* A route from before a restart does not count, and a lookup does not name the topic it was for. */
static bool had_route(const replay *plan, int64_t at_ms) {
    bool has_sent = false;
    EACH_LOG_FACT (plan, seen) {
        if (seen->at_ms < at_ms &&
            (seen->is.symptom == SAW_START || (replay_owns(plan, seen) && seen->is.broker))) {
            has_sent = seen->is.symptom != SAW_START;
        }
    }
    bool can_send = plan->changes.count == 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        can_send |= route_entry_takes_sends(replay_entry_at(plan, &plan->brokers.items[i], at_ms));
    }
    return has_sent || !can_send;
}

/* A send looks the route up only while the client has never had one. */
static void explain_lookups(replay *plan) {
    int64_t first_ms = NEVER;
    int64_t last_ms = FROM_THE_START;
    bool was_told_none = false;
    EACH_LOG_FACT (plan, seen) {
        if (replay_owns(plan, seen) && is_trouble(seen) &&
            (seen->is.symptom == SAW_NO_ROUTE || is_about_name_server(plan->found, seen))) {
            first_ms = least(first_ms, began_ms(seen));
            last_ms = most(last_ms, seen->last_ms);
            was_told_none |= seen->is.symptom == SAW_NO_ROUTE;
        }
    }
    if (first_ms == NEVER || had_route(plan, first_ms)) {
        plan->lacks_topic = false;
    } else {
        start_without_route(plan, first_ms, last_ms, was_told_none);
    }
}

void replay_explain_routes(replay *plan) {
    explain_lookups(plan);
    VECTOR_EACH (const replay_broker, broker, &plan->brokers) {
        if (!route_entry_takes_sends(broker->at_start) && broker->at_start.queues > 0) {
            add_unwritable(plan, broker->at_start.broker, FROM_THE_START, plan->first_ms,
                           "the route did not offer it for sends");
        }
    }
    size_t limit = plan->faults.count + MAX_FAULTS;
    for (size_t i = 0; i < plan->changes.count && plan->faults.count <= limit; i++) {
        const route_change *change = &plan->changes.items[i];
        if (change->at_ms >= plan->first_ms && change_matters(change) &&
            replay_broker_of(plan, change->after.broker) && !is_explained(plan, change)) {
            explain_change(plan, change);
        }
    }
}
