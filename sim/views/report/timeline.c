#include "views/report/timeline.h"

#include "model/scenario/fault_kinds.h"
#include "support/duration.h"

enum { MOST_SLICES = 150 };

#define US_PER_MINUTE (60 * US_PER_SECOND)
#define US_PER_HOUR (60 * US_PER_MINUTE)

int64_t round_step_us(int64_t span_us, int64_t most) {
    static const int64_t STEPS_MS[] = {
        1,      2,       5,       10,      20,       50,       100,      200,     500,    1000,
        2000,   5000,    10000,   15000,   20000,    30000,    60000,    120000,  300000, 600000,
        900000, 1800000, 3600000, 7200000, 10800000, 21600000, 43200000, 86400000};
    int64_t step_us = 0;
    for (size_t i = 0; step_us * most < span_us || step_us == 0; i++) {
        step_us = i < RMQ_COUNT(STEPS_MS) ? STEPS_MS[i] * US_PER_MS : 2 * step_us;
    }
    return step_us;
}

time_unit axis_unit(int64_t step_us) {
    static const time_unit UNITS[] = {
        {"h", US_PER_HOUR}, {"min", US_PER_MINUTE}, {"s", US_PER_SECOND}, {"ms", US_PER_MS}};
    const time_unit *unit = UNITS;
    while (step_us % unit->us != 0) {
        unit++;
    }
    return *unit;
}

static int64_t cell_us(const timeline *course) {
    return course->slice_us / CELLS_PER_SLICE;
}

static size_t cell_at(const timeline *course, int64_t at_us) {
    return (size_t)earlier_us(later_us(at_us, 0) / cell_us(course),
                              (int64_t)course->cell_count - 1);
}

static lane *lane_of(const timeline *course, size_t broker) {
    return &course->lanes[course->plan->brokers.items[broker].node];
}

static void mark_fault(const timeline *course, size_t index, size_t node, int64_t until_us) {
    int64_t since_us = course->faults[index].since_us;
    size_t first = cell_at(course, since_us);
    size_t last = cell_at(course, later_us(until_us - 1, since_us));
    lane *row = &course->lanes[node];
    for (size_t i = first; since_us < course->plan->duration_us && i <= last; i++) {
        /* Where faults overlap the later one shows, so that each one's start can be seen. */
        lane_cell *cell = &row->cells[i];
        row->has_trouble = true;
        if (!cell->fault || first > cell->fault_began) {
            cell->fault = (uint16_t)(index + 1);
            cell->fault_began = (uint16_t)first;
        }
    }
}

/* On the lane of one node, or on all for NO_INDEX. */
static void end_fault(const timeline *course, size_t index, size_t node, int64_t until_us) {
    open_fault *open = &course->faults[index];
    for (size_t i = open->nodes.count; i-- > 0;) {
        if (node == NO_INDEX || open->nodes.items[i] == node) {
            mark_fault(course, index, open->nodes.items[i], until_us);
            open->nodes.items[i] = open->nodes.items[--open->nodes.count];
        }
    }
}

/* A fault on a master shows on its broker's lane too, and one on a broker on the replicas that it
 * hits. */
static void begin_fault(const timeline *course, size_t index, int64_t at_us) {
    const scenario *plan = course->plan;
    const fault_spec *fault = &plan->faults.items[index];
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    open_fault *open = &course->faults[index];
    open->since_us = at_us;
    VECTOR_EACH (const fault_target, target, &fault->targets) {
        const node_spec *node = &plan->nodes.items[target->node];
        const broker_spec *broker =
            node_is_of_broker(node) ? &plan->brokers.items[node->index] : NULL;
        size_t master = broker ? (size_t)course->roles.masters[node->index] : 0;
        *VECTOR_ADD(&open->nodes) = target->node;
        if (broker && node->kind == NODE_REPLICA && node->rank == master) {
            *VECTOR_ADD(&open->nodes) = broker->node;
        }
        for (size_t rank = 0; broker && node->kind == NODE_BROKER && broker->replica_count > 1 &&
                              rank < broker->replica_count;
             rank++) {
            if ((rank == master) != traits->needs_slave && !traits->is_harmless) {
                *VECTOR_ADD(&open->nodes) = broker->replicas[rank].node;
            }
        }
    }
}

static void mark_isolation(const timeline *course, const run_event *event) {
    lane *row = lane_of(course, event->broker);
    int64_t until_us = earlier_us(event->until_us, course->plan->duration_us);
    for (int64_t from_us = event->since_us; from_us < until_us;) {
        size_t cell = cell_at(course, from_us);
        int64_t to_us = earlier_us((int64_t)(cell + 1) * cell_us(course), until_us);
        row->cells[cell].isolated_us += to_us - from_us;
        row->has_trouble = true;
        from_us = to_us;
    }
}

static void mark_presence(const timeline *course, lane *row, int64_t until_us) {
    route_presence presence = !row->holders ? IN_NO_ROUTE
                              : row->losers ? IN_SOME_ROUTES
                                            : IN_EVERY_ROUTE;
    int64_t since_us = row->presence_since_us;
    row->presence_since_us = until_us;
    /* The moment before a producer's first lookup is no outage, and marks no more than it fills. */
    until_us =
        earlier_us(until_us - (row->losers ? 0 : cell_us(course) - 1), course->plan->duration_us);
    if (presence == IN_EVERY_ROUTE || until_us <= since_us) {
        return;
    }
    row->has_trouble |= row->losers > 0;
    for (size_t i = cell_at(course, since_us); i <= cell_at(course, until_us - 1); i++) {
        row->cells[i].presence = (uint8_t)later_us(row->cells[i].presence, presence);
    }
}

static void change_holding(const timeline *course, size_t broker, route_holding *held,
                           route_holding changed, int64_t at_us) {
    lane *row = lane_of(course, broker);
    mark_presence(course, row, at_us);
    row->holders += (changed.topics > 0) - (held->topics > 0);
    row->losers += changed.is_lost - held->is_lost;
    *held = changed;
}

static void see_route(const timeline *course, const run_event *event) {
    size_t place = (size_t)event->instance * course->plan->brokers.count + event->broker;
    route_holding *held = &course->holdings[event->producer][place];
    uint16_t topics = (uint16_t)(held->topics + (event->kind == EVENT_ROUTE_GAINED ? 1 : -1));
    change_holding(course, event->broker, held, (route_holding){topics, topics == 0}, event->at_us);
}

/* A producer that starts again knows no routes. */
static void forget_routes(const timeline *course, const fault_spec *fault, int64_t at_us) {
    const scenario *plan = course->plan;
    bool is_restart = FAULT_TRAITS[fault->kind].restarts_process;
    for (size_t t = 0; is_restart && t < fault->targets.count; t++) {
        const node_spec *node = &plan->nodes.items[fault->targets.items[t].node];
        size_t instances =
            node->kind == NODE_PRODUCER ? (size_t)plan->producers.items[node->index].instances : 0;
        for (size_t i = 0; i < instances * plan->brokers.count; i++) {
            change_holding(course, i % plan->brokers.count, &course->holdings[node->index][i],
                           (route_holding){0}, at_us);
        }
    }
}

/* An application's retry can start a send later. It would pile up in the last slice. */
static bool is_on_chart(const timeline *course, const send_record *send) {
    return send->start_us < course->plan->duration_us;
}

static void see_result(const timeline *course, const send_record *send) {
    if (!is_on_chart(course, send)) {
        return;
    }
    size_t index = cell_at(course, send->start_us) / CELLS_PER_SLICE;
    time_slice *slice = &course->slices[index];
    slice->total++;
    slice->failed += send->exception != RMQ_NO_EXCEPTION;
    slice->not_store_ok += !send->exception && !send_is_ok(send);
    slice->retried += send->attempts.count > 1;
    if (course->keeps_latency) {
        histogram_add(&slice->latency, send->end_us - send->start_us);
    }
    if (send_is_ok(send) && send->broker != NO_INDEX) {
        lane_of(course, send->broker)->ok_sends[index]++;
    }
}

static void see_decision(timeline *course, const run_event *event) {
    const rmq_event *decision = event->decision;
    if (decision->kind == RMQ_EVENT_ATTEMPT_STARTED && event->broker != NO_INDEX) {
        lane_of(course, event->broker)->cells[cell_at(course, event->at_us)].was_tried |=
            is_on_chart(course, event->send);
    } else if (decision->kind == RMQ_EVENT_ATTEMPT_ENDED && course->keeps_latency &&
               event->producer == course->studied_producer) {
        if (decision->error) {
            course->failed_attempts++;
        } else {
            histogram_add(&course->attempt_latency, decision->latency_ms * US_PER_MS);
        }
    }
}

static void on_event(run_listener *self, const run_event *event) {
    timeline *course = RMQ_OWNER(self, timeline, listener);
    if (course->application.slices) {
        application_chart_see(&course->application, event);
    }
    switch (event->kind) {
    case EVENT_DECISION:
        see_decision(course, event);
        break;
    case EVENT_SEND_ENDED:
        see_result(course, event->send);
        break;
    case EVENT_FAULT_BEGAN:
        begin_fault(course, event->fault, event->at_us);
        break;
    case EVENT_FAULT_LEFT:
        end_fault(course, event->fault, course->plan->brokers.items[event->broker].node,
                  event->at_us);
        break;
    case EVENT_FAULT_ENDED:
        end_fault(course, event->fault, NO_INDEX, event->at_us);
        forget_routes(course, &course->plan->faults.items[event->fault], event->at_us);
        break;
    case EVENT_ROUTE_GAINED:
    case EVENT_ROUTE_LOST:
        see_route(course, event);
        break;
    case EVENT_ISOLATION_ENDED:
        mark_isolation(course, event);
        break;
    default:
        role_chart_see(&course->roles, event);
    }
}

static void add_producers(timeline *course) {
    const scenario *plan = course->plan;
    course->holdings =
        (route_holding **)must_allocate(plan->producers.count, sizeof(route_holding *));
    for (size_t i = plan->producers.count; i-- > 0;) {
        const producer_spec *producer = &plan->producers.items[i];
        course->holdings[i] =
            must_allocate((size_t)producer->instances * plan->brokers.count, sizeof(route_holding));
        if (producer->config.latency_strategy) {
            course->isolating_instances += producer->instances;
            course->studied_producer = i;
        }
    }
}

void timeline_init(timeline *course, const scenario *plan, bool keeps_latency, run_listener *next) {
    int64_t duration_us = later_us(plan->duration_us, 1);
    *course =
        (timeline){{on_event, next}, plan, keeps_latency, round_step_us(duration_us, MOST_SLICES)};
    course->slice_count = (size_t)((duration_us - 1) / course->slice_us + 1);
    course->cell_count = (size_t)((duration_us - 1) / cell_us(course) + 1);
    course->slices = must_allocate(course->slice_count, sizeof(time_slice));
    course->lanes = must_allocate(plan->nodes.count, sizeof(lane));
    for (size_t i = 0; i < plan->nodes.count; i++) {
        course->lanes[i].cells = must_allocate(course->cell_count, sizeof(lane_cell));
        course->lanes[i].ok_sends = must_allocate(course->slice_count, sizeof(int64_t));
    }
    course->faults = must_allocate(plan->faults.count, sizeof(open_fault));
    role_chart_init(&course->roles, plan, cell_us(course), course->cell_count);
    application_chart_init(&course->application, plan, course->slice_us, cell_us(course));
    add_producers(course);
}

void timeline_finish(timeline *course) {
    const scenario *plan = course->plan;
    for (size_t i = 0; i < plan->faults.count; i++) {
        end_fault(course, i, NO_INDEX, plan->duration_us);
    }
    role_chart_finish(&course->roles);
    application_chart_finish(&course->application);
    for (size_t i = 0; i < plan->brokers.count; i++) {
        mark_presence(course, lane_of(course, i), NEVER_US);
    }
}

void timeline_free(timeline *course) {
    for (size_t i = 0; i < course->slice_count; i++) {
        free(course->slices[i].latency.buckets.items);
    }
    for (size_t i = 0; i < course->plan->nodes.count; i++) {
        free(course->lanes[i].cells);
        free(course->lanes[i].ok_sends);
    }
    for (size_t i = 0; i < course->plan->producers.count; i++) {
        free(course->holdings[i]);
    }
    free((void *)course->holdings);
    free(course->slices);
    free(course->lanes);
    for (size_t i = 0; i < course->plan->faults.count; i++) {
        free(course->faults[i].nodes.items);
    }
    free(course->faults);
    role_chart_free(&course->roles);
    application_chart_free(&course->application);
    free(course->attempt_latency.buckets.items);
}

size_t timeline_choose_lanes(const timeline *course, size_t *nodes, size_t room, size_t *left_out) {
    const scenario *plan = course->plan;
    size_t room_for_calm = room;
    for (size_t i = 0; i < plan->nodes.count && room_for_calm > 0; i++) {
        room_for_calm -= course->lanes[i].has_trouble;
    }
    size_t count = 0;
    *left_out = 0;
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < plan->nodes.count; i++) {
            bool is_broker = plan->nodes.items[i].kind == NODE_BROKER;
            bool has_trouble = course->lanes[i].has_trouble;
            if (is_broker != (pass == 0) || !(is_broker || has_trouble)) {
                continue;
            }
            if (count < room && (has_trouble || room_for_calm > 0)) {
                room_for_calm -= !has_trouble;
                nodes[count++] = i;
            } else {
                ++*left_out;
            }
        }
    }
    return count;
}
