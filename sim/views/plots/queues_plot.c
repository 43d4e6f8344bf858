#include <math.h>

#include "views/plots/run_plots.h"

enum { HEIGHT = 340, MOST_BARS = 800, SHORT_NAME = 18 };

static size_t queue_count_of(const outcome *result, size_t broker) {
    size_t used = outcome_tally(result, 0, ALL_PRODUCERS)->brokers[broker].queues.count;
    size_t declared = result->plan->brokers.items[broker].queue_count;
    return used > declared ? used : declared;
}

/* Returns the tallest. Where bars would be too thin, one stands for the fullest of several queues.
 */
static double add_bars(plot *figure, const broker_tally *at, size_t queue_count,
                       size_t queues_per_bar, double left) {
    double tallest = 0;
    for (size_t first = 0; first < queue_count; first += queues_per_bar) {
        double stored = 0;
        for (size_t id = first; id < first + queues_per_bar && id < at->queues.count; id++) {
            stored = fmax(stored, (double)at->queues.items[id]);
        }
        PLOT_ROW(figure, left, (double)first, stored);
        left++;
        tallest = fmax(tallest, stored);
    }
    return tallest;
}

plot queues_plot(const timeline *course, const outcome *result) {
    const scenario *plan = result->plan;
    const tally *sums = outcome_tally(result, 0, ALL_PRODUCERS);
    size_t nodes[MAX_PLOT_LANES];
    size_t left_out;
    size_t lane_count = timeline_choose_lanes(course, nodes, MAX_PLOT_LANES, &left_out);
    const char *names[MAX_PLOT_LANES];
    size_t count = 0;
    size_t queues = 0;
    for (; count < lane_count && plan->nodes.items[nodes[count]].kind == NODE_BROKER; count++) {
        names[count] = plan->nodes.items[nodes[count]].name;
        queues += queue_count_of(result, plan->nodes.items[nodes[count]].index);
    }
    size_t queues_per_bar = queues / MOST_BARS + 1;
    plot figure = plot_begin("queues", PLOT_WIDTH, HEIGHT);
    plot_set_texts(&figure, "broker", names, count, count > 4 ? SHORT_NAME : MAX_LANE_NAME);
    plot_set_number(&figure, "brokers_left_out", (double)(plan->brokers.count - count));
    plot_set_number(&figure, "queues_per_bar", (double)queues_per_bar);
    plot_begin_table(&figure, "queues", "position queue_id stored");
    double edges[MAX_PLOT_LANES + 1] = {0};
    double tallest = 0;
    double stored = 0;
    for (size_t i = 0; i < count; i++) {
        size_t broker = plan->nodes.items[nodes[i]].index;
        size_t queue_count = queue_count_of(result, broker);
        tallest = fmax(tallest, add_bars(&figure, &sums->brokers[broker], queue_count,
                                         queues_per_bar, edges[i] + 1));
        edges[i + 1] = edges[i] + ceil((double)queue_count / (double)queues_per_bar) + 1;
        stored += (double)sums->brokers[broker].counts.stored;
    }
    plot_begin_table(&figure, "brokers", "broker middle_position");
    for (size_t i = 0; i < count; i++) {
        PLOT_ROW(&figure, (double)i + 1, (edges[i] + edges[i + 1]) / 2);
    }
    plot_set_number(&figure, "right_edge", fmax(edges[count], 1));
    plot_set_number(&figure, "tallest", tallest);
    plot_set_number(&figure, "even_share", queues ? stored / (double)queues : 0);
    return figure;
}
