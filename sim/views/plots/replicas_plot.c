#include <math.h>

#include "support/text.h"
#include "views/plots/run_plots.h"

enum { MOST_TICKS = 12, LANE_HEIGHT = 30, FRAME_HEIGHT = 270, BYTES_PER_KIB = 1024 };

typedef struct layout {
    const timeline *course;
    plot figure;
    size_t nodes[MAX_PLOT_LANES];
    size_t lane_count;
    time_unit unit;
} layout;

static double on_axis(const layout *shape, int64_t time_us) {
    return (double)earlier_us(time_us, shape->course->plan->duration_us) / (double)shape->unit.us;
}

static int role_in(const timeline *course, size_t node, size_t cell) {
    return course->roles.lanes[node].cells[cell].role;
}

static int fault_in(const timeline *course, size_t node, size_t cell) {
    return course->lanes[node].cells[cell].fault != 0;
}

static void add_strips(layout *shape, int (*value_of)(const timeline *, size_t node, size_t cell)) {
    const timeline *course = shape->course;
    for (size_t row = 0; row < shape->lane_count; row++) {
        for (size_t from = 0, to = 0; from < course->cell_count; from = to) {
            int value = value_of(course, shape->nodes[row], from);
            while (to < course->cell_count && value_of(course, shape->nodes[row], to) == value) {
                to++;
            }
            if (value) {
                PLOT_ROW(&shape->figure, (double)row + 1,
                         on_axis(shape, (int64_t)from * course->roles.cell_us),
                         on_axis(shape, (int64_t)to * course->roles.cell_us), value);
            }
        }
    }
}

static void add_elections(layout *shape, const outcome *result) {
    plot_begin_table(&shape->figure, "elections", "lane at lost");
    VECTOR_EACH (const election_outcome, election, &result->elections) {
        size_t node = result->plan->brokers.items[election->broker].replicas[election->to].node;
        for (size_t row = 0; row < shape->lane_count && election->at_us < result->plan->duration_us;
             row++) {
            if (shape->nodes[row] == node) {
                PLOT_ROW(&shape->figure, (double)row + 1, on_axis(shape, election->at_us),
                         (double)election->lost);
            }
        }
    }
}

static void add_lags(layout *shape) {
    const timeline *course = shape->course;
    double peak_kib = 0;
    plot_begin_table(&shape->figure, "lags", "lane at most_kib_behind");
    for (size_t row = 0; row < shape->lane_count; row++) {
        const role_cell *cells = course->roles.lanes[shape->nodes[row]].cells;
        for (size_t first = 0; first < course->cell_count; first += CELLS_PER_SLICE) {
            int64_t bytes = 0;
            for (size_t i = first; i < first + CELLS_PER_SLICE && i < course->cell_count; i++) {
                bytes = later_us(bytes, cells[i].lag_bytes);
            }
            if (bytes > 0) {
                peak_kib = fmax(peak_kib, (double)bytes / BYTES_PER_KIB);
                PLOT_ROW(
                    &shape->figure, (double)row + 1,
                    on_axis(shape, (int64_t)first * course->roles.cell_us + course->slice_us / 2),
                    (double)bytes / BYTES_PER_KIB);
            }
        }
    }
    plot_set_number(&shape->figure, "peak_kib", peak_kib);
}

plot replicas_plot(const timeline *course, const outcome *result) {
    const scenario *plan = course->plan;
    int64_t tick_us = round_step_us(plan->duration_us, MOST_TICKS);
    layout shape = {course, .unit = axis_unit(tick_us)};
    const char *names[MAX_PLOT_LANES];
    size_t widest = 0;
    size_t left_out = 0;
    for (size_t i = 0; i < plan->nodes.count; i++) {
        left_out += course->roles.lanes[i].cells && shape.lane_count == MAX_PLOT_LANES;
        if (course->roles.lanes[i].cells && shape.lane_count < MAX_PLOT_LANES) {
            names[shape.lane_count] = plan->nodes.items[i].name;
            widest = text_width(plan->nodes.items[i].name) > widest
                         ? text_width(plan->nodes.items[i].name)
                         : widest;
            shape.nodes[shape.lane_count++] = i;
        }
    }
    shape.figure =
        plot_begin("replicas", PLOT_WIDTH, FRAME_HEIGHT + LANE_HEIGHT * (int)shape.lane_count);
    plot_set_texts(&shape.figure, "lane", names, shape.lane_count, MAX_LANE_NAME);
    plot_set_number(&shape.figure, "name_width", fmin((double)widest, MAX_LANE_NAME));
    plot_set_number(&shape.figure, "lanes_left_out", (double)left_out);
    plot_set_number(&shape.figure, "lane_height", LANE_HEIGHT);
    plot_set_text(&shape.figure, "heading", MAX_HEADING, "%s, seed %.0f", plan->name,
                  (double)result->seed);
    plot_set_text(&shape.figure, "unit", MAX_LANE_NAME, "%s", shape.unit.name);
    plot_set_number(&shape.figure, "tick", (double)tick_us / (double)shape.unit.us);
    plot_set_number(&shape.figure, "duration", on_axis(&shape, NEVER_US));
    plot_begin_table(&shape.figure, "roles", "lane from to starting_1_slave_2_master_3");
    add_strips(&shape, role_in);
    plot_begin_table(&shape.figure, "faults", "lane from to 1");
    add_strips(&shape, fault_in);
    add_elections(&shape, result);
    add_lags(&shape);
    return shape.figure;
}
