#include <inttypes.h>

#include "views/report/text_report.h"

enum { MOST_COLUMNS = 72, MOST_TICKS = 6, MAX_NAME_WIDTH = 20, MARKS_IN_A_LINE = 7 };

/* A column shows the last of these that applies to any part of it. */
typedef enum mark {
    MARK_NONE,
    MARK_IDLE,
    MARK_TRIED,
    MARK_ISOLATED,
    MARK_UNROUTED,
    MARK_SLAVE,
    MARK_MASTER,
    MARK_FAULT,
    MARK_FAULT_TRIED,
    MARK_BEHIND,
    MARK_FAULTY_MASTER,
    MARK_ELECTED,
    MARK_RETRIED,
    MARK_NOT_STORE_OK,
    MARK_FAILED,
    MARK_COUNT
} mark;

static const struct {
    char sign;
    const char *meaning;
} MARKS[MARK_COUNT] = {{' '},
                       {'.', "idle"},
                       {'=', "in use"},
                       {'i', "isolated"},
                       {'_', "not in the route"},
                       {'-', "slave"},
                       {'M', "master"},
                       {'x', "fault"},
                       {'X', "fault, and tried"},
                       {'b', "slave behind"},
                       {'m', "master under a fault"},
                       {'E', "elected"},
                       {'r', "retried"},
                       {'s', "not store-ok"},
                       {'F', "failed"}};

typedef struct chart {
    const timeline *course;
    size_t slices_per_column;
    table rows;
    bool is_used[MARK_COUNT];
} chart;

static mark mark_of_cell(const timeline *course, const lane_cell *cell, bool is_broker) {
    if (cell->fault) {
        return cell->was_tried ? MARK_FAULT_TRIED : MARK_FAULT;
    }
    if (cell->presence == IN_NO_ROUTE) {
        return MARK_UNROUTED;
    }
    /* Brief isolation would hide that the broker is mostly in use. */
    if (cell->isolated_us > (cell->was_tried ? course->slice_us / CELLS_PER_SLICE / 2 : 0)) {
        return MARK_ISOLATED;
    }
    return cell->was_tried ? MARK_TRIED : is_broker ? MARK_IDLE : MARK_NONE;
}

static mark mark_of_replica(const role_cell *cell, bool is_faulty) {
    if (cell->role == ROLE_MASTER) {
        return cell->was_elected ? MARK_ELECTED : is_faulty ? MARK_FAULTY_MASTER : MARK_MASTER;
    }
    if (cell->was_behind || is_faulty) {
        return cell->was_behind ? MARK_BEHIND : MARK_FAULT;
    }
    return cell->role == ROLE_SLAVE ? MARK_SLAVE : MARK_NONE;
}

static mark mark_of_node(const timeline *course, size_t node, size_t cell) {
    const lane_cell *own = &course->lanes[node].cells[cell];
    const role_cell *roles = course->roles.lanes[node].cells;
    return roles ? mark_of_replica(&roles[cell], own->fault != 0)
                 : mark_of_cell(course, own, course->plan->nodes.items[node].kind == NODE_BROKER);
}

static mark mark_of_sends(const time_slice *slice) {
    if (slice->failed > 0) {
        return MARK_FAILED;
    }
    return slice->not_store_ok > 0 ? MARK_NOT_STORE_OK
           : slice->retried > 0    ? MARK_RETRIED
                                   : MARK_NONE;
}

/* NO_INDEX stands for the row of sends, which is left out if there is nothing in it. */
static void add_row(chart *drawn, size_t node) {
    const timeline *course = drawn->course;
    const node_spec *spec = node == NO_INDEX ? NULL : &course->plan->nodes.items[node];
    char signs[MOST_COLUMNS + 1] = {0};
    mark columns[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < course->cell_count; i++) {
        size_t slice = i / CELLS_PER_SLICE;
        size_t column = slice / drawn->slices_per_column;
        mark here = spec ? mark_of_node(course, node, i) : mark_of_sends(&course->slices[slice]);
        columns[column] = here > columns[column] ? here : columns[column];
        signs[column] = MARKS[columns[column]].sign;
    }
    for (size_t i = 0; i < MOST_COLUMNS; i++) {
        drawn->is_used[columns[i]] = true;
    }
    if (spec || signs[strspn(signs, " ")]) {
        char *name = text_shortened(spec ? spec->name : "sends", MAX_NAME_WIDTH);
        table_add(&drawn->rows, "%s%s", spec && spec->kind == NODE_REPLICA ? "  " : "", name);
        table_add(&drawn->rows, "%s", signs);
        free(name);
    }
}

/* A group's replicas follow their broker, if there is room or trouble. */
static void add_rows(chart *drawn, size_t node, bool has_room) {
    const timeline *course = drawn->course;
    const node_spec *spec = &course->plan->nodes.items[node];
    if (spec->kind == NODE_REPLICA) {
        return;
    }
    add_row(drawn, node);
    const broker_spec *broker =
        spec->kind == NODE_BROKER ? &course->plan->brokers.items[spec->index] : NULL;
    for (size_t rank = 0; broker && rank < broker->replica_count; rank++) {
        has_room |= course->lanes[broker->replicas[rank].node].has_trouble;
    }
    for (size_t rank = 0;
         broker && has_room && broker->replica_count > 1 && rank < broker->replica_count; rank++) {
        add_row(drawn, broker->replicas[rank].node);
    }
}

static void add_axis(chart *drawn) {
    int64_t duration_us = drawn->course->plan->duration_us;
    int64_t column_us = drawn->course->slice_us * (int64_t)drawn->slices_per_column;
    int64_t step_us = round_step_us(duration_us, MOST_TICKS);
    time_unit unit = axis_unit(step_us);
    rmq_buffer axis = EMPTY_BUFFER;
    for (int64_t at_us = 0; at_us <= duration_us; at_us += step_us) {
        int gap = (int)(at_us / column_us) - (int)axis.size;
        if (gap > 0 || at_us == 0) {
            text_put(&axis, "%*s|%" PRId64 "%s", gap, "", at_us / unit.us, at_us ? unit.name : "");
        }
    }
    table_add_row(&drawn->rows, "", "%s", rmq_buffer_text(&axis));
    rmq_buffer_free(&axis);
}

void text_timeline_put(rmq_buffer *out, const timeline *course, size_t max_lanes) {
    chart drawn = {course, (course->slice_count - 1) / MOST_COLUMNS + 1, {.alignment = "ll"}};
    size_t *nodes = must_allocate(max_lanes, sizeof *nodes);
    size_t left_out;
    size_t count = timeline_choose_lanes(course, nodes, max_lanes, &left_out);
    add_axis(&drawn);
    for (size_t i = 0; i < count; i++) {
        add_rows(&drawn, nodes[i], count <= max_lanes / 2);
    }
    add_row(&drawn, NO_INDEX);
    table_finish(&drawn.rows, out);
    for (int each = MARK_IDLE, shown = 0; each < MARK_COUNT; each++) {
        if (drawn.is_used[each]) {
            text_put(out, "%s  %c %s", shown++ == MARKS_IN_A_LINE ? "\n" : "", MARKS[each].sign,
                     MARKS[each].meaning);
        }
    }
    text_put(out, "\n");
    if (left_out > 0) {
        text_put(out, "  and %zu more; --out draws a larger timeline\n", left_out);
    }
    free(nodes);
}
