#include "model/clients/client_view.h"

#include "support/duration.h"
#include "wire/codes.h"

#define NOT_LOOKED_UP (NO_INDEX - 1)

static run_event event_of(const client_view *view, run_event_kind kind, size_t broker) {
    return (run_event){.kind = kind,
                       .producer = view->who.producer,
                       .instance = view->who.instance,
                       .broker = broker};
}

static void end_isolation(const client_view *view, size_t key) {
    time_window *isolation = &view->isolations.items[key];
    if (isolation->to_us > isolation->from_us) {
        time_window spell = {isolation->from_us,
                             earlier_us(isolation->to_us, view->record->clock->now_us)};
        recorder_isolation_ended(view->record, view->who, view->brokers->items[key], spell);
        *isolation = (time_window){0};
    }
}

static void track_isolation(client_view *view, size_t broker, const rmq_event *decision) {
    const sim_clock *clock = view->record->clock;
    int64_t until_us = decision->until_ms * US_PER_MS - clock->epoch_us;
    bool is_isolated = decision->kind == RMQ_EVENT_FAULT_UPDATED && until_us > clock->now_us;
    if (!is_isolated && decision->broker_key >= view->isolations.count) {
        return;
    }
    VECTOR_EXTEND(&view->isolations, (size_t)decision->broker_key + 1);
    time_window *isolation = &view->isolations.items[decision->broker_key];
    if (is_isolated && isolation->to_us > clock->now_us) {
        isolation->to_us = until_us;
        return;
    }
    end_isolation(view, decision->broker_key);
    if (is_isolated) {
        run_event event = event_of(view, EVENT_ISOLATION_BEGAN, broker);
        event.decision = decision;
        *isolation = (time_window){clock->now_us, until_us};
        recorder_publish(view->record, &event);
    }
}

static held_route *route_of(client_view *view, const char *topic) {
    for (size_t i = 0; i < view->routes.count; i++) {
        if (strcmp(view->routes.items[i].topic, topic) == 0) {
            return &view->routes.items[i];
        }
    }
    held_route *route = VECTOR_ADD(&view->routes);
    route->topic = must_copy(topic);
    route->has_broker = must_allocate(view->record->plan->brokers.count, sizeof(bool));
    return route;
}

static bool *brokers_in(const scenario *plan, const rmq_event *decision) {
    bool *has_broker = must_allocate(plan->brokers.count, sizeof(bool));
    for (size_t i = 0; i < decision->queue_count; i++) {
        const char *name = decision->queues[i].broker;
        bool is_new = i == 0 || name != decision->queues[i - 1].broker;
        size_t broker = is_new ? scenario_find(plan, NODE_BROKER, name) : NO_INDEX;
        if (broker != NO_INDEX) {
            has_broker[broker] = true;
        }
    }
    return has_broker;
}

static void track_route(client_view *view, const rmq_event *decision) {
    const scenario *plan = view->record->plan;
    held_route *route = route_of(view, decision->topic);
    bool *has_broker = brokers_in(plan, decision);
    for (size_t i = 0; i < plan->brokers.count; i++) {
        if (has_broker[i] != route->has_broker[i]) {
            run_event event =
                event_of(view, has_broker[i] ? EVENT_ROUTE_GAINED : EVENT_ROUTE_LOST, i);
            event.text = route->topic;
            event.count = route->changes;
            recorder_publish(view->record, &event);
        }
    }
    free(route->has_broker);
    route->has_broker = has_broker;
    route->changes++;
}

/* These are kept out of the observer, which then needs no stack frame of its own. */
__attribute__((cold, noinline)) static void observe_new_broker(client_view *view,
                                                               const rmq_event *decision) {
    while (view->brokers->count <= decision->broker_key) {
        *VECTOR_ADD(view->brokers) = NOT_LOOKED_UP;
    }
    view->brokers->items[decision->broker_key] =
        scenario_find(view->record->plan, NODE_BROKER, decision->broker);
    client_view_observe(view, decision);
}

__attribute__((noinline)) static void observe_fault(client_view *view, const rmq_event *decision,
                                                    size_t broker) {
    recorder_decision_made(view->record, &view->who, decision, broker);
    if (broker != NO_INDEX) {
        track_isolation(view, broker, decision);
    }
}

__attribute__((cold, noinline)) static void observe_route(client_view *view,
                                                          const rmq_event *decision) {
    recorder_decision_made(view->record, &view->who, decision, NO_INDEX);
    if (strcmp(decision->topic, RMQ_DEFAULT_TOPIC) != 0) {
        track_route(view, decision);
    }
}

void client_view_observe(void *context, const rmq_event *decision) {
    client_view *view = context;
    const broker_index_map *known = view->brokers;
    size_t key = decision->broker_key;
    if (decision->kind == RMQ_EVENT_ROUTE_CHANGED) {
        observe_route(view, decision);
    } else if (!decision->broker) {
        recorder_decision_made(view->record, &view->who, decision, NO_INDEX);
    } else if (key >= known->count || known->items[key] == NOT_LOOKED_UP) {
        observe_new_broker(view, decision);
    } else if (decision->kind == RMQ_EVENT_FAULT_UPDATED ||
               decision->kind == RMQ_EVENT_FAULT_REMOVED) {
        observe_fault(view, decision, known->items[key]);
    } else {
        recorder_decision_made(view->record, &view->who, decision, known->items[key]);
    }
}

void client_view_clear(client_view *view) {
    for (size_t key = 0; key < view->isolations.count; key++) {
        end_isolation(view, key);
    }
    for (size_t i = 0; i < view->routes.count; i++) {
        free(view->routes.items[i].topic);
        free(view->routes.items[i].has_broker);
    }
    free(view->isolations.items);
    free(view->routes.items);
    *view = (client_view){view->record, view->brokers, view->who};
}
