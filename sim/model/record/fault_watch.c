#include "model/record/fault_watch.h"

#include "model/scenario/fault_kinds.h"
#include "support/duration.h"

/* Sends that began before traffic returned may still fail this long afterwards. */
static const int64_t AFTERMATH_US = 10 * US_PER_SECOND;

static bool is_among_peers(const broker_spec *broker, const bool *peers) {
    bool is_among = !peers || peers[broker->node];
    for (size_t i = 0; !is_among && i < broker->replica_count; i++) {
        is_among = peers[broker->replicas[i].node];
    }
    return is_among;
}

bool fault_affects_broker(const scenario *plan, const fault_spec *fault, size_t broker) {
    bool is_on_the_way = fault_takes_key((fault_kind)fault->kind, "port");
    VECTOR_EACH (const fault_target, target, &fault->targets) {
        const node_spec *node = &plan->nodes.items[target->node];
        if (node_is_of_broker(node)
                ? node->index == broker
                : node->kind == NODE_PRODUCER && is_on_the_way &&
                      is_among_peers(&plan->brokers.items[broker], target->peers)) {
            return true;
        }
    }
    return false;
}

static bool *affected_by(fault_watcher *watcher, size_t fault) {
    const scenario *plan = watcher->result->plan;
    VECTOR_EXTEND(&watcher->affected, plan->faults.count);
    bool **flags = &watcher->affected.items[fault];
    if (!*flags) {
        *flags = must_allocate(2 * plan->brokers.count, sizeof(bool));
        for (size_t i = 0; i < plan->brokers.count; i++) {
            (*flags)[i] = fault_affects_broker(plan, &plan->faults.items[fault], i);
        }
    }
    return *flags;
}

static void change_health(broker_health *health, int change, int64_t at_us) {
    if (health->faults == 0) {
        *VECTOR_ADD(&health->sick_spells) = (time_window){at_us, NEVER_US};
    }
    health->faults += change;
    if (health->faults == 0) {
        health->sick_spells.items[health->sick_spells.count - 1].to_us = at_us;
    }
}

/* On the event's broker, or on all if it has none. Returns whether the fault still harms any. */
static bool set_harm(fault_watcher *watcher, const run_event *event, bool harms) {
    const scenario *plan = watcher->result->plan;
    const bool *is_affected = affected_by(watcher, event->fault);
    bool *is_harmed = affected_by(watcher, event->fault) + plan->brokers.count;
    bool harms_any = false;
    harms &= !FAULT_TRAITS[plan->faults.items[event->fault].kind].is_harmless;
    VECTOR_EXTEND(&watcher->health, plan->brokers.count);
    for (size_t i = 0; i < plan->brokers.count; i++) {
        if (is_affected[i] && is_harmed[i] != harms &&
            (event->broker == NO_INDEX || event->broker == i)) {
            is_harmed[i] = harms;
            change_health(&watcher->health.items[i], harms ? 1 : -1, event->at_us);
        }
        harms_any |= is_harmed[i];
    }
    return harms_any;
}

int64_t fault_watcher_sick_us(const fault_watcher *watcher, size_t broker, time_window span) {
    if (broker >= watcher->health.count) {
        return 0;
    }
    const broker_health *health = &watcher->health.items[broker];
    int64_t sick_us = 0;
    for (size_t i = health->sick_spells.count; i-- > 0;) {
        const time_window *spell = &health->sick_spells.items[i];
        if (spell->to_us <= span.from_us) {
            break;
        }
        sick_us += later_us(
            earlier_us(spell->to_us, span.to_us) - later_us(spell->from_us, span.from_us), 0);
    }
    return sick_us;
}

static watch *watch_of(const fault_watcher *watcher, size_t fault) {
    for (size_t i = 0; i < watcher->watches.count; i++) {
        if (watcher->watches.items[i].fault == fault) {
            return &watcher->watches.items[i];
        }
    }
    return NULL;
}

static void begin_watch(fault_watcher *watcher, size_t fault) {
    size_t broker_count = watcher->result->plan->brokers.count;
    watch *open = watch_of(watcher, fault);
    if (!open) {
        open = VECTOR_ADD(&watcher->watches);
        open->is_awaited = must_allocate(broker_count, sizeof(bool));
    }
    *open = (watch){.fault = fault,
                    .is_first = ++watcher->result->faults[fault].occurrences == 1,
                    .ended_us = NEVER_US,
                    .recovered_us = NEVER_US,
                    .is_awaited = open->is_awaited,
                    .is_affected = affected_by(watcher, fault)};
    for (size_t i = 0; i < broker_count; i++) {
        open->is_awaited[i] = open->is_affected[i];
        open->awaited_count += open->is_affected[i];
    }
}

static bool targets(const scenario *plan, const fault_spec *fault, node_kind kind, size_t index) {
    for (size_t i = 0; i < fault->targets.count; i++) {
        const node_spec *node = &plan->nodes.items[fault->targets.items[i].node];
        if (node->kind == kind && (index == NO_INDEX || node->index == index)) {
            return true;
        }
    }
    return false;
}

/* A send that made no attempt lacked a route or the time: any fault then open is to blame. */
static bool is_to_blame(const scenario *plan, const watch *open, const send_record *send) {
    const fault_spec *fault = &plan->faults.items[open->fault];
    bool is_involved = send->attempts.count == 0 ||
                       targets(plan, fault, NODE_PRODUCER, send->request->from.producer);
    for (size_t i = 0; i < send->attempts.count; i++) {
        size_t broker = send->attempts.items[i].broker;
        is_involved |= broker != NO_INDEX && open->is_affected[broker];
    }
    return is_involved && send->start_us - open->stale_us < open->recovered_us;
}

static void see_result(outcome *result, watch *open, const send_record *send) {
    fault_outcome *facts = &result->faults[open->fault];
    if (send->exception) {
        bool is_charged = is_to_blame(result->plan, open, send);
        facts->failed_sends += is_charged;
        facts->recovered_us = is_charged && open->is_first ? send->end_us : facts->recovered_us;
        return;
    }
    bool is_wanted =
        open->awaited_count == 0 || (send->broker != NO_INDEX && open->is_awaited[send->broker]);
    if (open->recovered_us != NEVER_US || send->end_us < open->ended_us || !is_wanted) {
        return;
    }
    if (open->awaited_count > 0) {
        open->is_awaited[send->broker] = false;
        open->awaited_count--;
    }
    if (open->awaited_count == 0) {
        open->recovered_us = send->end_us;
        facts->traffic_returned_us = open->is_first ? send->end_us : facts->traffic_returned_us;
    }
}

static void see_at_target(fault_outcome *facts, const watch *open, const run_event *event) {
    bool is_active = open->ended_us == NEVER_US;
    if (is_active && is_decision(event, RMQ_EVENT_ATTEMPT_STARTED)) {
        facts->attempts++;
        facts->last_attempt_us = open->is_first ? event->at_us : facts->last_attempt_us;
    } else if (open->is_first && open->recovered_us == NEVER_US) {
        if (event->kind == EVENT_BROKER_UNLISTED) {
            facts->unlisted_us = earlier_us(facts->unlisted_us, event->at_us);
        } else if (event->kind == EVENT_ROUTE_LOST) {
            facts->route_dropped_us = event->at_us;
        }
    }
}

static void see_in_watches(fault_watcher *watcher, const run_event *event) {
    for (size_t i = watcher->watches.count; i-- > 0;) {
        watch *open = &watcher->watches.items[i];
        if (open->recovered_us < event->at_us - AFTERMATH_US - open->stale_us) {
            free(open->is_awaited);
            *open = watcher->watches.items[--watcher->watches.count];
        } else if (event->kind == EVENT_SEND_ENDED) {
            see_result(watcher->result, open, event->send);
        } else if (event->broker != NO_INDEX && open->is_affected[event->broker]) {
            see_at_target(&watcher->result->faults[open->fault], open, event);
        }
    }
}

static int64_t longest_poll_us(const scenario *plan) {
    int64_t longest_ms = 0;
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        longest_ms = later_us(longest_ms, producer->config.poll_interval_ms);
    }
    return longest_ms * US_PER_MS;
}

/* For its brokers, a fault is over once each has a master that it does not hit. */
static void see_end(fault_watcher *watcher, const run_event *event) {
    const scenario *plan = watcher->result->plan;
    watch *open = watch_of(watcher, event->fault);
    bool harms_any = set_harm(watcher, event, false);
    if (open && (event->kind == EVENT_FAULT_LEFT ||
                 FAULT_TRAITS[plan->faults.items[event->fault].kind].aftermath)) {
        open->stale_us = longest_poll_us(plan);
    }
    bool goes_on =
        event->kind == EVENT_FAULT_LEFT &&
        (harms_any || targets(plan, &plan->faults.items[event->fault], NODE_PRODUCER, NO_INDEX));
    if (open && !goes_on) {
        open->ended_us = earlier_us(open->ended_us, event->at_us);
    }
}

void fault_watcher_see(fault_watcher *watcher, const run_event *event) {
    if (event->kind == EVENT_FAULT_BEGAN) {
        begin_watch(watcher, event->fault);
        set_harm(watcher, event, true);
    } else if (event->kind == EVENT_FAULT_ENDED || event->kind == EVENT_FAULT_LEFT) {
        see_end(watcher, event);
    } else if (watcher->watches.count > 0 &&
               (event->kind == EVENT_SEND_ENDED || event->kind == EVENT_BROKER_UNLISTED ||
                event->kind == EVENT_ROUTE_LOST || is_decision(event, RMQ_EVENT_ATTEMPT_STARTED))) {
        see_in_watches(watcher, event);
    }
}

void fault_watcher_free(fault_watcher *watcher) {
    for (size_t i = 0; i < watcher->watches.count; i++) {
        free(watcher->watches.items[i].is_awaited);
    }
    for (size_t i = 0; i < watcher->affected.count; i++) {
        free(watcher->affected.items[i]);
    }
    for (size_t i = 0; i < watcher->health.count; i++) {
        free(watcher->health.items[i].sick_spells.items);
    }
    free(watcher->watches.items);
    free((void *)watcher->affected.items);
    free(watcher->health.items);
}
