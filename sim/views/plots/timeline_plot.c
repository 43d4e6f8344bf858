#include <math.h>

#include "model/scenario/fault_kinds.h"
#include "support/duration.h"
#include "support/text.h"
#include "views/plots/application_panels.h"
#include "views/plots/run_plots.h"

enum { MOST_TICKS = 12, MOST_STACKED = 6, ISOLATION_SHADES = 3 };
enum { SENDS_PER_BAR = 30, FEWEST_BARS = 30 };

/* The heights of the script's panels and of what lies between them, in pixels. */
enum { STACK_HEIGHT = 110, HEAT_ROW_HEIGHT = 13, FRAME_HEIGHT = 440 };

typedef struct layout {
    const timeline *course;
    plot figure;
    size_t nodes[MAX_PLOT_LANES];
    size_t lane_count;
    size_t broker_count; /* their lanes come first */
    time_unit unit;
} layout;

/* What a cell shows in one of a lane's strips; 0 for nothing. */
typedef int strip_value(const timeline *course, const lane_cell *cell);

static int presence_of(const timeline *course, const lane_cell *cell) {
    (void)course;
    return IN_NO_ROUTE - cell->presence;
}

static int kind_of_fault(const timeline *course, const lane_cell *cell) {
    return cell->fault ? course->plan->faults.items[cell->fault - 1].kind + 1 : 0;
}

static int shade_of_isolation(const timeline *course, const lane_cell *cell) {
    int64_t full_us = course->slice_us / CELLS_PER_SLICE * later_us(course->isolating_instances, 1);
    return (int)((cell->isolated_us * ISOLATION_SHADES + full_us - 1) / full_us);
}

static double on_axis(const layout *shape, int64_t time_us) {
    return (double)earlier_us(time_us, shape->course->plan->duration_us) / (double)shape->unit.us;
}

/* A row for each stretch of cells that are alike. */
static void add_strips(layout *shape, size_t lane_count, strip_value *value_of) {
    const timeline *course = shape->course;
    int64_t cell_us = course->slice_us / CELLS_PER_SLICE;
    for (size_t row = 0; row < lane_count; row++) {
        const lane_cell *cells = course->lanes[shape->nodes[row]].cells;
        for (size_t from = 0, to = 0; from < course->cell_count; from = to) {
            int value = value_of(course, &cells[from]);
            while (to < course->cell_count && value_of(course, &cells[to]) == value) {
                to++;
            }
            size_t next = to;
            while (value && next < course->cell_count && !value_of(course, &cells[next])) {
                next++;
            }
            if (value) {
                PLOT_ROW(&shape->figure, (double)row + 1, on_axis(shape, (int64_t)from * cell_us),
                         on_axis(shape, (int64_t)to * cell_us), value,
                         on_axis(shape, (int64_t)next * cell_us));
            }
        }
    }
}

static time_window span_of(const timeline *course, size_t first, size_t slices) {
    return (time_window){
        (int64_t)first * course->slice_us,
        earlier_us((int64_t)(first + slices) * course->slice_us, course->plan->duration_us)};
}

/* A bar of a handful of sends shows only chance and the round robin, so thin traffic gets wider
 * ones. */
static size_t slices_per_bar(const timeline *course, size_t sends_wanted) {
    static const size_t CHOICES[] = {1, 2, 5};
    size_t sends = 0;
    for (size_t i = 0; i < course->slice_count; i++) {
        sends += (size_t)course->slices[i].total;
    }
    size_t choice = 0;
    while (choice + 1 < RMQ_COUNT(CHOICES) &&
           sends * CHOICES[choice] < sends_wanted * course->slice_count &&
           course->slice_count >= FEWEST_BARS * CHOICES[choice + 1]) {
        choice++;
    }
    return CHOICES[choice];
}

static void add_traffic(layout *shape, size_t slices_per_row) {
    const timeline *course = shape->course;
    double peak = 0;
    double peak_total = 0;
    plot_begin_table(&shape->figure, "traffic",
                     "lane from to ok_per_second ok_per_second_of_earlier_lanes");
    for (size_t first = 0; first < course->slice_count; first += slices_per_row) {
        time_window span = span_of(course, first, slices_per_row);
        double total = 0;
        for (size_t row = 0; row < shape->broker_count; row++) {
            int64_t sends = 0;
            for (size_t i = first; i < first + slices_per_row && i < course->slice_count; i++) {
                sends += course->lanes[shape->nodes[row]].ok_sends[i];
            }
            double rate = (double)sends * US_PER_SECOND / (double)(span.to_us - span.from_us);
            if (sends > 0) {
                PLOT_ROW(&shape->figure, (double)row + 1, on_axis(shape, span.from_us),
                         on_axis(shape, span.to_us), rate, total);
            }
            total += rate;
            peak = fmax(peak, rate);
        }
        peak_total = fmax(peak_total, total);
    }
    plot_set_number(&shape->figure, "peak_rate", peak);
    plot_set_number(&shape->figure, "peak_total_rate", peak_total);
}

static double quantile_ms(const histogram *values, int64_t per_thousand) {
    return values->count ? us_to_ms(histogram_quantile_us(values, per_thousand)) : NAN;
}

/* The caller frees its latencies. */
static time_slice merged(const timeline *course, size_t first, size_t count) {
    time_slice sum = {0};
    for (size_t i = first; i < first + count && i < course->slice_count; i++) {
        const time_slice *slice = &course->slices[i];
        sum.total += slice->total;
        sum.failed += slice->failed;
        sum.not_store_ok += slice->not_store_ok;
        sum.retried += slice->retried;
        histogram_merge(&sum.latency, &slice->latency);
    }
    return sum;
}

static void add_sends(layout *shape, size_t slices_per_row) {
    const timeline *course = shape->course;
    int64_t peak = 0;
    double fastest_ms = NAN;
    double slowest_ms = NAN;
    plot_begin_table(&shape->figure, "sends",
                     "from to total failed not_store_ok retried p50_ms p99_ms max_ms");
    for (size_t i = 0; i < course->slice_count; i += slices_per_row) {
        time_slice sum = merged(course, i, slices_per_row);
        time_window span = span_of(course, i, slices_per_row);
        double p50_ms = quantile_ms(&sum.latency, 500);
        double max_ms = quantile_ms(&sum.latency, 1000);
        PLOT_ROW(&shape->figure, on_axis(shape, span.from_us), on_axis(shape, span.to_us),
                 (double)sum.total, (double)sum.failed, (double)sum.not_store_ok,
                 (double)sum.retried, p50_ms, quantile_ms(&sum.latency, 990), max_ms);
        peak = later_us(peak, later_us(sum.failed + sum.not_store_ok, sum.retried));
        fastest_ms = fmin(fastest_ms, p50_ms);
        slowest_ms = fmax(slowest_ms, max_ms);
        free(sum.latency.buckets.items);
    }
    int64_t bar_us = course->slice_us * (int64_t)slices_per_row;
    time_unit unit = axis_unit(bar_us);
    plot_set_text(&shape->figure, "slice", MAX_LANE_NAME, "%d %s", (int)(bar_us / unit.us),
                  unit.name);
    plot_set_number(&shape->figure, "peak_trouble", (double)peak);
    plot_set_number(&shape->figure, "fastest_ms", fmax(fastest_ms, 0));
    plot_set_number(&shape->figure, "slowest_ms", fmax(slowest_ms, 0));
}

static void set_names(layout *shape, int64_t seed, size_t left_out) {
    const scenario *plan = shape->course->plan;
    const char *names[MAX_PLOT_LANES];
    size_t widest = 0;
    for (size_t i = 0; i < shape->lane_count; i++) {
        names[i] = plan->nodes.items[shape->nodes[i]].name;
        widest = text_width(names[i]) > widest ? text_width(names[i]) : widest;
    }
    plot_set_texts(&shape->figure, "lane", names, shape->lane_count, MAX_LANE_NAME);
    plot_set_number(&shape->figure, "name_width", fmin((double)widest, MAX_LANE_NAME));
    plot_set_number(&shape->figure, "lanes_left_out", (double)left_out);
    const char *kinds[FAULT_KIND_COUNT];
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++) {
        kinds[i] = FAULT_TRAITS[i].name;
    }
    plot_set_texts(&shape->figure, "kind", kinds, FAULT_KIND_COUNT, MAX_LANE_NAME);
    plot_set_text(&shape->figure, "heading", MAX_HEADING, "%s, seed %.0f", plan->name,
                  (double)seed);
}

static void set_axis(layout *shape) {
    const timeline *course = shape->course;
    int64_t tick_us = round_step_us(course->plan->duration_us, MOST_TICKS);
    shape->unit = axis_unit(tick_us);
    plot_set_text(&shape->figure, "unit", MAX_LANE_NAME, "%s", shape->unit.name);
    plot_set_number(&shape->figure, "tick", (double)tick_us / (double)shape->unit.us);
    plot_set_number(&shape->figure, "duration", on_axis(shape, NEVER_US));
}

plot timeline_plot(const timeline *course, const outcome *result) {
    layout shape = {course};
    size_t left_out;
    shape.lane_count = timeline_choose_lanes(course, shape.nodes, MAX_PLOT_LANES, &left_out);
    for (size_t i = 0; i < shape.lane_count; i++) {
        shape.broker_count += course->plan->nodes.items[shape.nodes[i]].kind == NODE_BROKER;
    }
    bool is_stacked = shape.broker_count <= MOST_STACKED;
    int lane_height = shape.lane_count <= MOST_STACKED ? 40 : 22;
    int lanes_height = lane_height * (int)shape.lane_count;
    int traffic_height = is_stacked ? STACK_HEIGHT : HEAT_ROW_HEIGHT * (int)shape.broker_count;
    shape.figure = plot_begin("timeline", PLOT_WIDTH,
                              FRAME_HEIGHT + lanes_height + traffic_height +
                                  application_panels_height(course));
    plot_set_number(&shape.figure, "lane_height", lane_height);
    plot_set_number(&shape.figure, "traffic_height", traffic_height);
    plot_set_number(&shape.figure, "is_stacked", is_stacked);
    plot_set_number(&shape.figure, "broker_count", (double)shape.broker_count);
    set_names(&shape, result->seed, left_out);
    set_axis(&shape);
    plot_begin_table(&shape.figure, "routed", "lane from to in_some_routes_1_or_all_2 next");
    add_strips(&shape, shape.broker_count, presence_of);
    plot_begin_table(&shape.figure, "faults", "lane from to kind next");
    add_strips(&shape, shape.lane_count, kind_of_fault);
    plot_begin_table(&shape.figure, "isolated",
                     "lane from to thirds_of_the_time_and_instances next");
    add_strips(&shape, shape.broker_count, shade_of_isolation);
    add_traffic(&shape,
                slices_per_bar(course, SENDS_PER_BAR * (is_stacked ? 1 : shape.broker_count)));
    add_sends(&shape, slices_per_bar(course, SENDS_PER_BAR));
    application_panels_add(&shape.figure, course, shape.unit.us,
                           slices_per_bar(course, SENDS_PER_BAR));
    return shape.figure;
}
