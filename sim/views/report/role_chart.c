#include "views/report/role_chart.h"

#include "support/duration.h"

static role_cell *cell_of(const role_chart *chart, const role_lane *lane, int64_t at_us) {
    return &lane->cells[earlier_us(at_us / chart->cell_us, (int64_t)chart->cell_count - 1)];
}

static role_lane *lane_of(const role_chart *chart, size_t broker, int rank) {
    return &chart->lanes[chart->plan->brokers.items[broker].replicas[rank].node];
}

void role_chart_init(role_chart *chart, const scenario *plan, int64_t cell_us, size_t cell_count) {
    *chart =
        (role_chart){plan, cell_us, cell_count, must_allocate(plan->nodes.count, sizeof(role_lane)),
                     must_allocate(plan->brokers.count, sizeof(int))};
    for (size_t i = 0; i < plan->nodes.count; i++) {
        const node_spec *node = &plan->nodes.items[i];
        if (node->kind == NODE_REPLICA && plan->brokers.items[node->index].replica_count > 1) {
            chart->lanes[i] = (role_lane){must_allocate(cell_count, sizeof(role_cell)),
                                          node->rank ? ROLE_SLAVE : ROLE_MASTER, .written = -1,
                                          .behind_since_us = NEVER_US};
        }
    }
}

static void end_role(const role_chart *chart, role_lane *lane, int64_t until_us) {
    until_us = earlier_us(until_us, chart->plan->duration_us);
    if (until_us > lane->role_since_us) {
        role_cell *last = cell_of(chart, lane, until_us - 1);
        for (role_cell *cell = cell_of(chart, lane, lane->role_since_us); cell <= last; cell++) {
            cell->role = (uint8_t)later_us(cell->role, lane->role);
        }
    }
    lane->role_since_us = until_us;
}

/* Until its first transfer in the run, a slave has all that came before the first message. */
static void see_write(const role_chart *chart, const run_event *event) {
    int64_t end = event->copy->place.offset;
    for (int rank = 0; rank < (int)chart->plan->brokers.items[event->broker].replica_count;
         rank++) {
        role_lane *lane = lane_of(chart, event->broker, rank);
        lane->written = rank == event->rank || lane->written < 0 ? end : lane->written;
        if (lane->role != ROLE_SLAVE || event->rank != chart->masters[event->broker] ||
            event->at_us >= chart->plan->duration_us) {
            continue;
        }
        role_cell *cell = cell_of(chart, lane, event->at_us);
        lane->behind_since_us = earlier_us(lane->behind_since_us, event->at_us);
        cell->lag_bytes = later_us(cell->lag_bytes, end - lane->written);
        cell->was_behind |= event->at_us - lane->behind_since_us > US_PER_SECOND;
    }
}

void role_chart_see(role_chart *chart, const run_event *event) {
    bool is_wanted = event->kind == EVENT_STORED ||
                     (event->kind >= EVENT_ROLE_CHANGED && event->kind <= EVENT_LOG_CUT);
    role_lane *lane = is_wanted ? lane_of(chart, event->broker, event->rank) : NULL;
    if (!lane || !lane->cells) {
        return;
    }
    if (event->kind == EVENT_STORED) {
        see_write(chart, event);
    } else if (event->kind == EVENT_REPLICATED) {
        lane->written = event->count;
        lane->behind_since_us = NEVER_US;
    } else if (event->kind == EVENT_LOG_CUT) {
        lane->written = later_us(lane->written - event->count, 0);
    } else if (event->kind == EVENT_ROLE_CHANGED) {
        end_role(chart, lane, event->at_us);
        lane->role = (replica_role)event->code;
        lane->behind_since_us = NEVER_US;
    } else if (event->kind == EVENT_ELECTED) {
        chart->masters[event->broker] = event->rank;
        cell_of(chart, lane, event->at_us)->was_elected |= event->at_us < chart->plan->duration_us;
    }
}

void role_chart_finish(role_chart *chart) {
    for (size_t i = 0; i < chart->plan->nodes.count; i++) {
        if (chart->lanes[i].cells) {
            end_role(chart, &chart->lanes[i], NEVER_US);
        }
    }
}

void role_chart_free(role_chart *chart) {
    for (size_t i = 0; i < chart->plan->nodes.count; i++) {
        free(chart->lanes[i].cells);
    }
    free(chart->lanes);
    free(chart->masters);
}
