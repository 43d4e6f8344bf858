#include "views/explain/recent_faults.h"

#include "model/record/fault_watch.h"
#include "support/duration.h"

/* Longer than a NameServer's expiry and a route poll together. */
static const int64_t MEMORY_US = 180 * US_PER_SECOND;
static const int64_t SLIGHT_DELAY_US = 200 * US_PER_MS;

void recent_faults_see(recent_faults *known, const run_event *event) {
    if (event->kind != EVENT_FAULT_BEGAN && event->kind != EVENT_FAULT_ENDED) {
        return;
    }
    recent_fault latest = {event->fault, {event->at_us, NEVER_US}};
    size_t kept = 0;
    for (size_t i = 0; i < known->recent.count; i++) {
        recent_fault each = known->recent.items[i];
        if (each.fault == event->fault && event->kind == EVENT_FAULT_ENDED) {
            latest.span = (time_window){each.span.from_us, event->at_us};
        } else if (each.fault != event->fault && each.span.to_us > event->at_us - MEMORY_US) {
            known->recent.items[kept++] = each;
        }
    }
    known->recent.count = kept;
    *VECTOR_ADD(&known->recent) = latest;
}

bool fault_concerns(const scenario *plan, const fault_spec *fault, size_t producer, size_t broker) {
    size_t own_node = plan->producers.items[producer].node;
    VECTOR_EACH (const fault_target, target, &fault->targets) {
        const node_spec *node = &plan->nodes.items[target->node];
        bool is_hit = target->node == own_node ? !target->peers || broker == NO_INDEX ||
                                                     fault_affects_broker(plan, fault, broker)
                      : broker == NO_INDEX ? node->kind != NODE_PRODUCER
                                           : node_is_of_broker(node) && node->index == broker;
        if (is_hit) {
            return true;
        }
    }
    return false;
}

/* Higher is more likely; 0 rules it out. */
static int likelihood(const recent_fault *each, const fault_spec *fault, int64_t since_us) {
    if (each->span.to_us < since_us) {
        return each->span.to_us > since_us - MEMORY_US;
    }
    if (fault_requires_key((fault_kind)fault->kind, "add") && fault->add.max_us < SLIGHT_DELAY_US) {
        return 2;
    }
    return each->span.from_us <= since_us ? 4 : 3;
}

const recent_fault *recent_faults_pick(const recent_faults *known, const fault_query *asked) {
    const recent_fault *best = NULL;
    int best_likelihood = 1;
    bool may_miss_slaves = asked->felt & FELT_SLOW_STORE && asked->broker != NO_INDEX &&
                           known->plan->brokers.items[asked->broker].replica_count > 1;
    int suspected = asked->felt | (may_miss_slaves ? FELT_SILENCE | FELT_CLOSED_SOCKET : 0);
    VECTOR_EACH (const recent_fault, each, &known->recent) {
        const fault_spec *fault = &known->plan->faults.items[each->fault];
        int felt = FAULT_TRAITS[fault->kind].felt;
        bool can_do_it = (suspected & felt) && (!(felt & FELT_FORCED_REPLY) || !asked->reply_code ||
                                                fault->code == asked->reply_code);
        if (can_do_it && likelihood(each, fault, asked->since_us) >= best_likelihood &&
            fault_concerns(known->plan, fault, asked->producer, asked->broker)) {
            best = each;
            best_likelihood = likelihood(each, fault, asked->since_us);
        }
    }
    return best;
}
