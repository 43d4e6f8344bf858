#include "views/explain/client_beliefs.h"

#include "model/scenario/fault_kinds.h"
#include "support/duration.h"
#include "support/text.h"

enum { MAX_BROKERS_NAMED = 6 };

static instance_beliefs *beliefs_of(client_beliefs *known, size_t producer, int64_t instance) {
    VECTOR_EXTEND(&known->producers, known->plan->producers.count);
    instance_beliefs **instances = &known->producers.items[producer];
    if (!*instances) {
        *instances = must_allocate((size_t)known->plan->producers.items[producer].instances,
                                   sizeof(instance_beliefs));
    }
    return &(*instances)[instance];
}

static void forget(client_beliefs *known, size_t producer) {
    for (int64_t i = 0; i < known->plan->producers.items[producer].instances; i++) {
        instance_beliefs *own = beliefs_of(known, producer, i);
        free(own->fault_table);
        *own = (instance_beliefs){0};
    }
}

static void see_fault_end(client_beliefs *known, const fault_spec *fault) {
    bool is_restart = FAULT_TRAITS[fault->kind].restarts_process;
    for (size_t i = 0; is_restart && i < fault->targets.count; i++) {
        const node_spec *node = &known->plan->nodes.items[fault->targets.items[i].node];
        if (node->kind == NODE_PRODUCER) {
            forget(known, node->index);
        }
    }
}

static void see_fault_table(client_beliefs *known, const run_event *event) {
    const rmq_event *decision = event->decision;
    instance_beliefs *own = beliefs_of(known, event->producer, event->instance);
    if (!own->fault_table) {
        own->fault_table = must_allocate(known->plan->brokers.count, sizeof(fault_entry));
    }
    fault_entry *entry = &own->fault_table[event->broker];
    int64_t until_us = run_time_us(decision->until_ms);
    /* From 5.1.4 an update may leave an earlier one's isolation standing. */
    bool is_of_error =
        until_us == entry->until_us ? entry->is_of_error : decision->reason == RMQ_REASON_ERROR;
    int64_t latency_ms = until_us == entry->until_us ? entry->latency_ms : decision->latency_ms;
    *entry = (fault_entry){decision->kind == RMQ_EVENT_FAULT_UPDATED, decision->reachable,
                           is_of_error, latency_ms, until_us};
}

void beliefs_see(client_beliefs *known, const run_event *event) {
    if (event->kind == EVENT_BROKER_LISTED || event->kind == EVENT_BROKER_UNLISTED) {
        VECTOR_EXTEND(&known->unlisted_us, known->plan->brokers.count);
        known->unlisted_us.items[event->broker] =
            event->kind == EVENT_BROKER_LISTED ? 0 : event->at_us;
    } else if (event->kind == EVENT_FAULT_ENDED) {
        see_fault_end(known, &known->plan->faults.items[event->fault]);
    } else if (is_decision(event, RMQ_EVENT_ROUTE_KEPT) && event->decision->error &&
               event->decision->error->exception != RMQ_CLIENT_EXCEPTION) {
        beliefs_of(known, event->producer, event->instance)->failed_lookup_us = event->at_us;
    } else if (event->broker != NO_INDEX && (is_decision(event, RMQ_EVENT_FAULT_UPDATED) ||
                                             is_decision(event, RMQ_EVENT_FAULT_REMOVED))) {
        see_fault_table(known, event);
    }
}

void beliefs_free(client_beliefs *known) {
    for (size_t i = 0; i < known->producers.count; i++) {
        forget(known, i);
        free(known->producers.items[i]);
    }
    free((void *)known->producers.items);
    free(known->unlisted_us.items);
}

static size_t queues_on(const rmq_event *route, const char *broker) {
    size_t count = 0;
    for (size_t i = 0; i < route->queue_count; i++) {
        count += strcmp(route->queues[i].broker, broker) == 0;
    }
    return count;
}

/* A NameServer's list is by broker name, then by id from 0. */
static bool is_overwritten(const rmq_event *route) {
    for (size_t i = 0; i < route->queue_count; i++) {
        const rmq_queue *queue = &route->queues[i];
        bool follows = i > 0 && strcmp(queue[-1].broker, queue->broker) == 0;
        if (queue->id != (follows ? queue[-1].id + 1 : 0)) {
            return true;
        }
    }
    return false;
}

static void put_queues(rmq_buffer *out, const scenario *plan, const rmq_event *route) {
    size_t brokers = 0;
    rmq_buffer list = EMPTY_BUFFER;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        size_t count = queues_on(route, broker_name(plan, i));
        if (count > 0) {
            text_put(&list, "%s%zu on %s", brokers++ ? ", " : "", count, broker_name(plan, i));
        }
    }
    text_put(out, "%s has %zu writable queue%s", route->topic, route->queue_count,
             route->queue_count == 1 ? "" : "s");
    if (brokers > MAX_BROKERS_NAMED) {
        text_put(out, " on %zu brokers", brokers);
    } else if (brokers > 0) {
        text_put(out, ": %s", rmq_buffer_text(&list));
    }
    text_put(out, ".");
    rmq_buffer_free(&list);
}

static void put_dropped(rmq_buffer *out, const client_beliefs *known, const run_event *event) {
    size_t count = 0;
    for (size_t i = 0; i < known->unlisted_us.count; i++) {
        const char *name = broker_name(known->plan, i);
        if (known->unlisted_us.items[i] > 0 && queues_on(event->decision, name) > 0 &&
            count++ < MAX_BROKERS_NAMED) {
            text_put(out, " A NameServer dropped %s %s ago.", name,
                     duration_text(event->at_us - known->unlisted_us.items[i]).text);
        }
    }
    text_put(out, "%s",
             count ? " So the route is stale, and a failed send never refreshes it." : "");
}

void beliefs_put_route(rmq_buffer *out, client_beliefs *known, const run_event *event) {
    const rmq_event *route = event->decision;
    const rmq_config *config = &known->plan->producers.items[event->producer].config;
    int64_t confirmed_us = run_time_us(route->since_ms);
    int64_t age_us = event->at_us / US_PER_MS * US_PER_MS - confirmed_us;
    put_queues(out, known->plan, route);
    if (age_us <= 0) {
        text_put(out, " The route has just been fetched.");
    } else if (route->since_ms > 0) {
        text_put(out, " The route is %s old; it is refreshed every %s (pollNameServerInterval).",
                 duration_text(age_us).text,
                 duration_text(config->poll_interval_ms * US_PER_MS).text);
    }
    int64_t failed_us = beliefs_of(known, event->producer, event->instance)->failed_lookup_us;
    if (failed_us > later_us(confirmed_us + US_PER_MS, 0)) {
        text_put(out, " The last refresh, at %s, failed.", duration_text(failed_us).text);
    }
    put_dropped(out, known, event);
    if (config->release->fallback_overwrites_queue && is_overwritten(route)) {
        text_put(
            out,
            " The list is no longer the NameServer's: this release overwrites an entry whenever it "
            "falls back on the least bad broker (MQFaultStrategy.selectOneMessageQueue).");
    }
}

static void put_entry(rmq_buffer *out, const char *broker, const fault_entry *entry,
                      int64_t now_us) {
    text_put(out, "%s is ", broker);
    if (entry->until_us > now_us) {
        text_put(out, "isolated until %s, after %s%s", duration_text(entry->until_us).text,
                 entry->is_of_error ? "an error" : "an attempt of ",
                 entry->is_of_error ? "" : duration_text(entry->latency_ms * US_PER_MS).text);
    }
    text_put(out, "%s%s. ", entry->until_us > now_us && !entry->is_reachable ? ", and " : "",
             entry->is_reachable ? "" : "marked unreachable");
}

void beliefs_put_fault_table(rmq_buffer *out, client_beliefs *known, const run_event *event) {
    const scenario *plan = known->plan;
    if (!plan->producers.items[event->producer].config.latency_strategy) {
        text_put(out, "No fault table is kept (sendLatencyFaultEnable is false), so earlier "
                      "failures are forgotten.");
        return;
    }
    const fault_entry *entries = beliefs_of(known, event->producer, event->instance)->fault_table;
    size_t count = 0;
    for (size_t i = 0; entries && i < plan->brokers.count; i++) {
        bool is_shunned = entries[i].is_listed &&
                          (entries[i].until_us > event->at_us || !entries[i].is_reachable);
        if (is_shunned && count++ < MAX_BROKERS_NAMED) {
            put_entry(out, broker_name(plan, i), &entries[i], event->at_us);
        }
    }
    if (count > MAX_BROKERS_NAMED) {
        text_put(out, "So are %zu more.", count - MAX_BROKERS_NAMED);
    } else {
        text_put(out, count ? "The fault table holds nothing against any other broker."
                            : "The fault table isolates no broker.");
    }
}

bool beliefs_is_isolated(client_beliefs *known, const run_event *event) {
    const fault_entry *entries = beliefs_of(known, event->producer, event->instance)->fault_table;
    return entries && event->broker != NO_INDEX && entries[event->broker].is_listed &&
           entries[event->broker].until_us > event->at_us;
}
