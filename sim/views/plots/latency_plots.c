/* The two plots that show latencies in bins of a logarithmic axis. */
#include <math.h>

#include "support/duration.h"
#include "views/plots/run_plots.h"

enum { LATENCY_HEIGHT = 320, ISOLATION_HEIGHT = 440 };

/* Where a bin that starts at `from_ms` ends: at a round number, or earlier at one of `cuts`. */
static double bin_end_ms(double from_ms, const rmq_number_list *cuts, bool is_whole_ms) {
    static const double STEPS[] = {1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.4, 8, 10};
    double decade = 0.001;
    while (10 * decade <= from_ms * 1.001) {
        decade *= 10;
    }
    size_t step = 0;
    while (STEPS[step] * decade <= from_ms * 1.001) {
        step++;
    }
    double to_ms = is_whole_ms ? ceil(STEPS[step] * decade * 0.9999) : STEPS[step] * decade;
    for (size_t i = 0; cuts && i < cuts->count; i++) {
        double cut_ms = (double)cuts->items[i];
        to_ms = cut_ms > from_ms && cut_ms < to_ms ? cut_ms : to_ms;
    }
    return to_ms;
}

/* The first bin also takes whatever lies below it. With `cuts`, the values are whole ms. */
static void add_bins(plot *figure, const histogram *values, double from_ms,
                     const rmq_number_list *cuts) {
    plot_begin_table(figure, "bins", "from_ms to_ms count");
    int64_t tallest = 0;
    for (size_t next = 0; next < values->buckets.count;) {
        double to_ms = bin_end_ms(from_ms, cuts, cuts != NULL);
        int64_t count = 0;
        for (; next < values->buckets.count && us_to_ms(values->buckets.items[next].max_us) < to_ms;
             next++) {
            count += values->buckets.items[next].count;
        }
        if (count > 0) {
            PLOT_ROW(figure, from_ms, to_ms, (double)count);
        }
        tallest = later_us(tallest, count);
        from_ms = to_ms;
    }
    plot_set_number(figure, "tallest", (double)tallest);
    plot_set_number(figure, "slowest_ms", from_ms);
}

plot latency_plot(const timeline *course, const outcome *result) {
    static const struct {
        const char *variable;
        int64_t per_thousand;
    } MARKS[] = {{"fastest_ms", 0}, {"p50_ms", 500}, {"p99_ms", 990}, {"max_ms", 1000}};
    (void)course;
    const histogram *values = &outcome_tally(result, 0, ALL_PRODUCERS)->latency;
    plot figure = plot_begin("latency", PLOT_WIDTH, LATENCY_HEIGHT);
    for (size_t i = 0; i < RMQ_COUNT(MARKS); i++) {
        int64_t value_us = values->count ? histogram_quantile_us(values, MARKS[i].per_thousand) : 0;
        plot_set_number(&figure, MARKS[i].variable, us_to_ms(value_us));
    }
    add_bins(&figure, values, 0.01, NULL);
    return figure;
}

plot isolation_plot(const timeline *course, const outcome *result) {
    const producer_spec *producer = &result->plan->producers.items[course->studied_producer];
    const rmq_config *config = &producer->config;
    plot figure = plot_begin("isolation", PLOT_WIDTH, ISOLATION_HEIGHT);
    plot_set_text(&figure, "heading", MAX_HEADING - MAX_LANE_NAME, "%s, client %s%s",
                  producer_name(result->plan, course->studied_producer), producer->client,
                  config->latency_strategy ? ""
                                           : "; not in effect, as sendLatencyFaultEnable is off");
    size_t rows = config->latency_max_ms.count;
    plot_set_numbers(&figure, "latency_max", config->latency_max_ms.items, rows);
    plot_set_numbers(&figure, "not_available", config->not_available_ms.items, rows);
    plot_set_number(&figure, "error_ms", (double)config->error_lookup_ms);
    plot_set_number(&figure, "errors", (double)course->failed_attempts);
    add_bins(&figure, &course->attempt_latency, 0.7, &config->latency_max_ms);
    return figure;
}
