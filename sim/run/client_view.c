#include "run/client_view.h"

#include "support/duration.h"
#include "wire/codes.h"

static run_event event_of(const client_view *view, run_event_kind kind, size_t broker) {
    return (run_event){
        .kind = kind, .producer = view->producer, .instance = view->instance, .broker = broker};
}

__attribute__((cold)) static void look_up_broker(client_view *view, size_t key, const char *name) {
    VECTOR_EXTEND(&view->brokers, key + 1);
    view->brokers.items[key] =
        (known_broker){true, scenario_find(view->record->plan, NODE_BROKER, name)};
}

static known_broker *broker_of(client_view *view, const rmq_event *decision) {
    size_t key = decision->broker_key;
    if (key >= view->brokers.count || !view->brokers.items[key].is_looked_up) {
        look_up_broker(view, key, decision->broker);
    }
    return &view->brokers.items[key];
}

static void end_isolation(const client_view *view, known_broker *known) {
    if (known->isolation.to_us > known->isolation.from_us) {
        run_event event = event_of(view, EVENT_ISOLATION_ENDED, known->index);
        event.since_us = known->isolation.from_us;
        event.until_us = earlier_us(known->isolation.to_us, view->record->clock->now_us);
        recorder_publish(view->record, &event);
        known->isolation = (time_window){0};
    }
}

static void track_isolation(const client_view *view, known_broker *known,
                            const rmq_event *decision) {
    const sim_clock *clock = view->record->clock;
    int64_t until_us = decision->until_ms * US_PER_MS - clock->epoch_us;
    bool is_isolated = decision->kind == RMQ_EVENT_FAULT_UPDATED && until_us > clock->now_us;
    if (is_isolated && known->isolation.to_us > clock->now_us) {
        known->isolation.to_us = until_us;
        return;
    }
    end_isolation(view, known);
    if (is_isolated) {
        run_event event = event_of(view, EVENT_ISOLATION_BEGAN, known->index);
        event.decision = decision;
        known->isolation = (time_window){clock->now_us, until_us};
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

__attribute__((cold)) static void track_route(client_view *view, const rmq_event *decision) {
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

static void publish_decision(const client_view *view, const rmq_event *decision, size_t broker) {
    run_event event = event_of(view, EVENT_DECISION, broker);
    event.decision = decision;
    event.send = decision->send;
    recorder_publish(view->record, &event);
}

void client_view_observe(void *view, const rmq_event *decision) {
    client_view *own = view;
    known_broker *known = decision->broker ? broker_of(own, decision) : NULL;
    size_t broker = known ? known->index : NO_INDEX;
    if (recorder_note_decision(own->record, decision, broker)) {
        publish_decision(own, decision, broker);
    }
    if (known && known->index != NO_INDEX &&
        (decision->kind == RMQ_EVENT_FAULT_UPDATED || decision->kind == RMQ_EVENT_FAULT_REMOVED)) {
        track_isolation(own, known, decision);
    } else if (decision->kind == RMQ_EVENT_ROUTE_CHANGED &&
               strcmp(decision->topic, RMQ_DEFAULT_TOPIC) != 0) {
        track_route(own, decision);
    }
}

void client_view_clear(client_view *view) {
    for (size_t i = 0; i < view->brokers.count; i++) {
        end_isolation(view, &view->brokers.items[i]);
    }
    for (size_t i = 0; i < view->routes.count; i++) {
        free(view->routes.items[i].topic);
        free(view->routes.items[i].has_broker);
    }
    free(view->brokers.items);
    free(view->routes.items);
    *view = (client_view){view->record, view->producer, view->instance};
}
