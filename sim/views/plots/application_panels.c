#include "views/plots/application_panels.h"

#include <math.h>

#include "support/duration.h"

enum { PANEL_HEIGHT = 136, NOTE_HEIGHT = 22, MAX_NOTE_WIDTH = 150 };

static bool has_aftermath(const application_chart *chart) {
    return chart->later.last_us > 0;
}

int application_panels_height(const timeline *course) {
    const application_chart *chart = &course->application;
    int panels =
        (chart->slices != NULL) + (chart->outboxed.peaks != NULL) + course->plan->has_transactions;
    return chart->slices ? panels * PANEL_HEIGHT + has_aftermath(chart) * NOTE_HEIGHT : 0;
}

static double on_axis(const timeline *course, int64_t time_us, int64_t unit_us) {
    return (double)earlier_us(time_us, course->plan->duration_us) / (double)unit_us;
}

/* Requests are for each second, so that a last bar that is cut short is as tall as the rest. */
static void add_bars(plot *figure, const timeline *course, int64_t unit_us, size_t slices_per_bar) {
    double peak_rate = 0;
    double peak_checks = 0;
    plot_begin_table(figure, "application",
                     "from to in_time_per_second late_per_second outboxed_per_second "
                     "rejected_per_second failed_per_second checked no_producer discarded "
                     "committed_again");
    for (size_t first = 0; first < course->slice_count; first += slices_per_bar) {
        int64_t from_us = (int64_t)first * course->slice_us;
        int64_t to_us = from_us + (int64_t)slices_per_bar * course->slice_us;
        double row[2 + CHART_COUNT_KINDS] = {on_axis(course, from_us, unit_us),
                                             on_axis(course, to_us, unit_us)};
        double *values = row + 2;
        double seconds = (row[1] - row[0]) * (double)unit_us / US_PER_SECOND;
        double rate = 0;
        for (size_t kind = 0; kind < CHART_COUNT_KINDS; kind++) {
            for (size_t i = first; i < first + slices_per_bar && i < course->slice_count; i++) {
                values[kind] += (double)course->application.slices[i].counts[kind];
            }
            if (kind < CHART_CHECKED) {
                values[kind] /= seconds;
                rate += values[kind];
            } else {
                peak_checks = fmax(peak_checks, values[kind]);
            }
        }
        plot_add_row(figure, row, RMQ_COUNT(row));
        peak_rate = fmax(peak_rate, rate);
        peak_checks = fmax(peak_checks, values[CHART_CHECKED] + values[CHART_NO_PRODUCER]);
    }
    plot_set_number(figure, "peak_request_rate", peak_rate);
    plot_set_number(figure, "peak_checks", peak_checks);
}

/* A row for each stretch of cells that are alike, and not 0. */
static void add_level(plot *figure, const timeline *course, const chart_level *level,
                      int64_t unit_us) {
    int64_t cell_us = course->application.cell_us;
    for (size_t from = 0, to = 0; level->peaks && from < course->cell_count; from = to) {
        while (to < course->cell_count && level->peaks[to] == level->peaks[from]) {
            to++;
        }
        if (level->peaks[from] > 0) {
            PLOT_ROW(figure, on_axis(course, (int64_t)from * cell_us, unit_us),
                     on_axis(course, (int64_t)to * cell_us, unit_us), (double)level->peaks[from]);
        }
    }
}

void application_panels_add(plot *figure, const timeline *course, int64_t unit_us,
                            size_t slices_per_bar) {
    const application_chart *chart = &course->application;
    if (!chart->slices) {
        return;
    }
    char *note = application_chart_aftermath(chart);
    plot_set_text(figure, "aftermath", MAX_NOTE_WIDTH, "%s", note);
    free(note);
    plot_set_number(figure, "application_height", application_panels_height(course));
    plot_set_number(figure, "has_transactions", course->plan->has_transactions);
    plot_set_number(figure, "most_breakers", (double)chart->open_breakers.highest);
    plot_set_number(figure, "peak_outbox", (double)chart->outboxed.highest);
    plot_set_numbers(figure, "later", chart->later.brokers.counts + CHART_CHECKED,
                     CHART_COUNT_KINDS - CHART_CHECKED);
    add_bars(figure, course, unit_us, slices_per_bar);
    plot_begin_table(figure, "breakers", "from to most_open");
    add_level(figure, course, &chart->open_breakers, unit_us);
    plot_begin_table(figure, "outbox", "from to most_held");
    add_level(figure, course, &chart->outboxed, unit_us);
}
