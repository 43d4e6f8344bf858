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
    MARK_LATE,
    MARK_OUTBOXED,
    MARK_REJECTED,
    MARK_FAILED,
    MARK_OPEN,
    MARK_CHECKED,
    MARK_NO_PRODUCER,
    MARK_DISCARDED,
    MARK_COMMITTED_AGAIN,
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
                       {'l', "late"},
                       {'o', "outboxed"},
                       {'R', "rejected"},
                       {'F', "failed"},
                       {'O', "open"},
                       {'c', "checked back"},
                       {'n', "no producer"},
                       {'D', "discarded"},
                       {'A', "committed again"}};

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

static mark mark_of_sends(const timeline *course, size_t node, size_t cell) {
    (void)node;
    const time_slice *slice = &course->slices[cell / CELLS_PER_SLICE];
    if (slice->failed > 0) {
        return MARK_FAILED;
    }
    return slice->not_store_ok > 0 ? MARK_NOT_STORE_OK
           : slice->retried > 0    ? MARK_RETRIED
                                   : MARK_NONE;
}

/* Of the counts from `first` to `last`, the last that is above 0. */
static mark mark_of_counts(const application_slice *slice, chart_count first, chart_count last) {
    static const mark OF_COUNT[CHART_COUNT_KINDS] = {
        MARK_NONE,    MARK_LATE,        MARK_OUTBOXED,  MARK_REJECTED,       MARK_FAILED,
        MARK_CHECKED, MARK_NO_PRODUCER, MARK_DISCARDED, MARK_COMMITTED_AGAIN};
    mark gravest = MARK_NONE;
    for (size_t kind = first; kind <= last; kind++) {
        gravest = slice->counts[kind] > 0 ? OF_COUNT[kind] : gravest;
    }
    return gravest;
}

static mark mark_of_requests(const timeline *course, size_t node, size_t cell) {
    (void)node;
    return mark_of_counts(&course->application.slices[cell / CELLS_PER_SLICE], CHART_LATE,
                          CHART_FAILED);
}

static mark mark_of_checks(const timeline *course, size_t node, size_t cell) {
    (void)node;
    return mark_of_counts(&course->application.slices[cell / CELLS_PER_SLICE], CHART_CHECKED,
                          CHART_COMMITTED_AGAIN);
}

static mark mark_of_breakers(const timeline *course, size_t node, size_t cell) {
    (void)node;
    const int64_t *open = course->application.open_breakers.peaks;
    return open && open[cell] > 0 ? MARK_OPEN : MARK_NONE;
}

static size_t column_of(const chart *drawn, size_t cell) {
    return cell / CELLS_PER_SLICE / drawn->slices_per_column;
}

/* A row of no node is left out if there is nothing in it. `later` stands beyond the axis. */
static void add_row(chart *drawn, const char *label,
                    mark (*mark_at)(const timeline *, size_t node, size_t cell), size_t node,
                    mark later) {
    char signs[MOST_COLUMNS + 1] = {0};
    mark columns[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < drawn->course->cell_count; i++) {
        size_t column = column_of(drawn, i);
        mark here = mark_at(drawn->course, node, i);
        columns[column] = here > columns[column] ? here : columns[column];
        signs[column] = MARKS[columns[column]].sign;
    }
    for (size_t i = 0; i < MOST_COLUMNS; i++) {
        drawn->is_used[columns[i]] = true;
    }
    if (later) {
        drawn->is_used[later] = true;
        table_add_row(&drawn->rows, label, "%s>%c", signs, MARKS[later].sign);
    } else if (node != NO_INDEX || signs[strspn(signs, " ")]) {
        table_add_row(&drawn->rows, label, "%s", signs);
    }
}

static void add_node_row(chart *drawn, size_t node) {
    const node_spec *spec = &drawn->course->plan->nodes.items[node];
    char *name = text_shortened(spec->name, MAX_NAME_WIDTH);
    char *label = text_format("%s%s", spec->kind == NODE_REPLICA ? "  " : "", name);
    add_row(drawn, label, mark_of_node, node, MARK_NONE);
    free(label);
    free(name);
}

static void add_outbox_row(chart *drawn) {
    static const char LEVELS[] = " 123456789";
    const chart_level *level = &drawn->course->application.outboxed;
    char signs[MOST_COLUMNS + 1] = {0};
    for (size_t i = 0; level->peaks && i < drawn->course->cell_count; i++) {
        char here = LEVELS[(9 * level->peaks[i] + level->highest - 1) / level->highest];
        char *sign = &signs[column_of(drawn, i)];
        *sign = (char)later_us(here, *sign);
    }
    if (level->peaks) {
        table_add_row(&drawn->rows, "outbox", "%s", signs);
    }
}

/* A group's replicas follow their broker, if there is room or trouble. */
static void add_rows(chart *drawn, size_t node, bool has_room) {
    const timeline *course = drawn->course;
    const node_spec *spec = &course->plan->nodes.items[node];
    if (spec->kind == NODE_REPLICA) {
        return;
    }
    add_node_row(drawn, node);
    const broker_spec *broker =
        spec->kind == NODE_BROKER ? &course->plan->brokers.items[spec->index] : NULL;
    for (size_t rank = 0; broker && rank < broker->replica_count; rank++) {
        has_room |= course->lanes[broker->replicas[rank].node].has_trouble;
    }
    for (size_t rank = 0;
         broker && has_room && broker->replica_count > 1 && rank < broker->replica_count; rank++) {
        add_node_row(drawn, broker->replicas[rank].node);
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

static void put_key(rmq_buffer *out, const chart *drawn) {
    const application_chart *application = &drawn->course->application;
    for (int each = MARK_IDLE, shown = 0; each < MARK_COUNT; each++) {
        if (drawn->is_used[each]) {
            text_put(out, "%s  %c %s", shown > 0 && shown % MARKS_IN_A_LINE == 0 ? "\n" : "",
                     MARKS[each].sign, MARKS[each].meaning);
            shown++;
        }
    }
    text_put(out, "\n");
    if (application->outboxed.peaks) {
        text_put(out, "  1 to 9: the outbox's level, in ninths of %" PRId64 "\n",
                 application->outboxed.highest);
    }
    char *aftermath_text = application_chart_aftermath(application);
    if (*aftermath_text) {
        text_put_wrapped(out, "  ", aftermath_text);
    }
    free(aftermath_text);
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
    add_row(&drawn, "sends", mark_of_sends, NO_INDEX, MARK_NONE);
    if (course->application.slices) {
        add_row(&drawn, "requests", mark_of_requests, NO_INDEX, MARK_NONE);
        add_row(&drawn, "breaker", mark_of_breakers, NO_INDEX, MARK_NONE);
        add_outbox_row(&drawn);
        add_row(&drawn, "checks", mark_of_checks, NO_INDEX,
                mark_of_counts(&course->application.later.brokers, CHART_CHECKED,
                               CHART_COMMITTED_AGAIN));
    }
    table_finish(&drawn.rows, out);
    put_key(out, &drawn);
    if (left_out > 0) {
        text_put(out, "  and %zu more; --out draws a larger timeline\n", left_out);
    }
    free(nodes);
}
