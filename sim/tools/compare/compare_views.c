/* The report of `compare` as a table and as a plot. */
#include <inttypes.h>
#include <math.h>

#include "support/json_parts.h"
#include "support/table.h"
#include "tools/compare/differences.h"
#include "tools/compare/grid.h"
#include "tools/study/caveats.h"
#include "tools/study/measure.h"

static const struct {
    const char *name;
    const char *meaning; /* NULL for one that is called real */
    const char *summary; /* if no other difference is worth a word */
} VERDICTS[] = {
    {"same", ""},
    {"noise", "the interval includes 0, so chance alone can explain the difference."},
    {"unpaired", "only one of the two variants has this figure."},
    {"unsure", "too few seeds to tell it from chance; raise --seeds.", "no clear difference"},
    {"lower", NULL, "no clear difference of 1% or more"},
    {"higher", NULL, "no clear difference of 1% or more"}};

static size_t verdict_index(const cJSON *entry) {
    size_t index = RMQ_COUNT(VERDICTS) - 1;
    while (index > 0 &&
           strcmp(VERDICTS[index].name, json_text_at(entry, "difference.verdict")) != 0) {
        index--;
    }
    return index;
}

/* "client, sendMsgTimeout". The caller free()s it. */
static char *varied_paths(const cJSON *report) {
    rmq_buffer paths = EMPTY_BUFFER;
    JSON_EACH (change, figure_at(report, "variants.0.set")) {
        text_put(&paths, "%s%s", paths.size ? ", " : "", change->string);
    }
    return text_take(&paths);
}

static void add_metric_rows(table *rows, const cJSON *report, const char *metric, bool *is_used) {
    const char *heading = figure_label(metric);
    JSON_EACH (variant, figure_at(report, "variants")) {
        const cJSON *entry = compare_entry(variant, metric);
        table_add_row(rows, heading, "%s", json_text_at(variant, "values"));
        table_add(rows, "%s", figure_text(json_figure_at(entry, "mean")).text);
        bool has_difference =
            verdict_index(entry) && !isnan(json_figure_at(entry, "difference.mean"));
        add_difference_cells(rows, has_difference ? figure_at(entry, "difference") : NULL);
        table_add(rows, "%s", json_text_at(entry, "difference.verdict"));
        is_used[verdict_index(entry)] = true;
        heading = "";
    }
}

static void put_differences(rmq_buffer *out, const cJSON *report) {
    table rows = {.alignment = "llrrll"};
    bool is_used[RMQ_COUNT(VERDICTS)] = {0};
    rmq_buffer level = EMPTY_BUFFER;
    JSON_EACH (name, figure_at(report, "metrics")) {
        const char *metric = name->valuestring;
        if (compare_is_level(report, metric)) {
            const cJSON *entry = compare_entry(figure_at(report, "variants.0"), metric);
            text_put(&level, "%s%s %s", level.size ? ", " : "", figure_label(metric),
                     figure_text(json_figure_at(entry, "mean")).text);
            continue;
        }
        if (rows.cells.count == 0) {
            table_add_headings(&rows, "Figure|variant|mean|difference|95% interval|verdict");
            text_put(out, "\n");
        }
        add_metric_rows(&rows, report, metric, is_used);
    }
    table_finish(&rows, out);
    text_put(out, "\n");
    if (level.size > 0) {
        text_put_wrapped(out, "The same in all: ", rmq_buffer_text(&level));
    }
    for (size_t i = 1; i < RMQ_COUNT(VERDICTS); i++) {
        if (is_used[i] && VERDICTS[i].meaning) {
            text_put(out, "%s: %s\n", VERDICTS[i].name, VERDICTS[i].meaning);
        }
    }
    rmq_buffer_free(&level);
}

static void put_change(rmq_buffer *line, const cJSON *entry) {
    double after = figure_value(entry, "mean");
    text_put(line, "%s%s from %s to %s", line->size ? ", " : "", figure_label(entry->string),
             figure_text(after - figure_value(entry, "difference.mean")).text,
             figure_text(after).text);
}

/* A real difference is left out if it is slight: percentiles are only kept to within 1%. */
static void put_changes(rmq_buffer *line, const cJSON *variant, const cJSON *background) {
    const char *otherwise = cJSON_IsTrue(figure_at(variant, "identical"))
                                ? "no effect: the runs are identical"
                                : "no difference beyond noise";
    JSON_EACH (entry, figure_at(variant, "metrics")) {
        size_t verdict = json_has_line(background, entry->string) ? 0 : verdict_index(entry);
        double after = figure_value(entry, "mean");
        double before = after - figure_value(entry, "difference.mean");
        if (!VERDICTS[verdict].meaning && fabs(after - before) >= fabs(before) / 100) {
            put_change(line, entry);
        } else if (strcmp(VERDICTS[verdict].name, "unpaired") == 0 && after > 0) {
            text_put(line, "%s%s %s", line->size ? ", " : "", figure_label(entry->string),
                     figure_text(after).text);
        } else if (VERDICTS[verdict].summary) {
            otherwise = VERDICTS[verdict].summary;
        }
    }
    text_put(line, "%s", line->size ? "" : otherwise);
}

static void put_possible_harms(rmq_buffer *out, const cJSON *variant) {
    rmq_buffer line = EMPTY_BUFFER;
    JSON_EACH (path, figure_at(variant, "possibleHarms")) {
        put_change(&line, compare_entry(variant, path->valuestring));
    }
    if (line.size > 0) {
        text_put(&line, "; these seeds cannot confirm that, so raise --seeds");
        text_put_wrapped(out, "    but possibly worse: ", rmq_buffer_text(&line));
    }
    rmq_buffer_free(&line);
}

static void put_summary(rmq_buffer *out, const cJSON *report, const cJSON *variant) {
    rmq_buffer line = EMPTY_BUFFER;
    if (variant == figure_at(report, "variants.0")) {
        text_put(&line, "the baseline");
    } else {
        put_changes(&line, variant, figure_at(report, "background"));
    }
    if (cJSON_IsTrue(figure_at(report, "hasExpectations")) &&
        !cJSON_IsFalse(figure_at(variant, "hasExpectations"))) {
        text_put(&line, "; expectations hold on %" PRId64 " of %" PRId64 " seeds",
                 json_whole_at(variant, "seedsPassed"), json_whole_at(report, "seeds"));
    }
    text_put_line(out, "  %s", json_text_at(variant, "label"));
    text_put_wrapped(out, "    ", rmq_buffer_text(&line));
    put_possible_harms(out, variant);
    rmq_buffer_free(&line);
}

void compare_put_text(rmq_buffer *out, const cJSON *report) {
    int64_t seeds = json_whole_at(report, "seeds");
    text_put_printable(out, json_text_at(report, "scenario"));
    char *paths = varied_paths(report);
    text_put(out, ": %zu variants of ", json_size_at(report, "variants"));
    text_put_printable(out, paths);
    text_put(out, "; each on the same %" PRId64 " seed%s", seeds, seeds == 1 ? "" : "s");
    free(paths);
    if (seeds < json_whole_at(report, "seedsPlanned")) {
        text_put(out, " (interrupted; %" PRId64 " were planned)",
                 json_whole_at(report, "seedsPlanned"));
    }
    text_put(out, "\n");
    if (seeds > 0) {
        text_put(out, "Each difference is from the first variant, paired seed by seed.\n");
        put_differences(out, report);
        text_put(out, "\nIn short%s\n",
                 figure_at(report, "background") ? ", by the requests and not by their sends" : "");
        JSON_EACH (variant, figure_at(report, "variants")) {
            put_summary(out, report, variant);
        }
    }
    caveats_put_limits(out, report);
    json_put_lines(out, "Warnings", figure_at(report, "warnings"));
}

/* Those that differ; or if none does, the first. */
static size_t choose_panels(const cJSON *report, const char **metrics) {
    size_t count = 0;
    JSON_EACH (name, figure_at(report, "metrics")) {
        metrics[count] = name->valuestring;
        count += !compare_is_level(report, name->valuestring);
    }
    metrics[0] = count ? metrics[0] : json_text_at(report, "metrics.0");
    return count ? count : 1;
}

void compare_plot(const cJSON *report, plot_folder *folder) {
    enum {
        WIDTH = 960,
        HEADING_HEIGHT = 70,
        PANEL_HEIGHT = 58,
        ROW_HEIGHT = 18,
        LABEL_COLUMNS = 56
    };
    const char *metrics[MAX_METRICS + 1] = {0};
    const char *labels[MAX_VARIANTS];
    size_t panel_count = choose_panels(report, metrics);
    size_t variant_count = 0;
    size_t label_width = 0;
    JSON_EACH (variant, figure_at(report, "variants")) {
        labels[variant_count] = json_text_at(variant, "values");
        size_t width = text_width(labels[variant_count++]);
        label_width = width > label_width ? width : label_width;
    }
    plot figure = plot_begin(
        "compare", WIDTH,
        (int)(HEADING_HEIGHT + panel_count * (PANEL_HEIGHT + ROW_HEIGHT * variant_count)));
    char *paths = varied_paths(report);
    plot_set_text(&figure, "heading", 100, "%s, by %s", json_text_at(report, "scenario"), paths);
    free(paths);
    plot_set_number(&figure, "seeds", figure_value(report, "seeds"));
    plot_set_number(&figure, "label_columns",
                    (double)(label_width < LABEL_COLUMNS ? label_width : LABEL_COLUMNS));
    plot_set_texts(&figure, "variant", labels, variant_count, LABEL_COLUMNS);
    plot_begin_table(&figure, "results", "metric variant mean difference low high is_real");
    for (size_t m = 0; m < panel_count; m++) {
        for (size_t v = 0; v < variant_count; v++) {
            const cJSON *entry = compare_entry(json_item_at(report, "variants", v), metrics[m]);
            PLOT_ROW(&figure, (double)m + 1, (double)v + 1, json_figure_at(entry, "mean"),
                     v ? json_figure_at(entry, "difference.mean") : 0,
                     json_figure_at(entry, "difference.low"),
                     json_figure_at(entry, "difference.high"),
                     !VERDICTS[verdict_index(entry)].meaning);
        }
        metrics[m] = figure_label(metrics[m]);
    }
    plot_set_texts(&figure, "metric", metrics, panel_count, 44);
    plot_save(&figure, folder, NULL);
}
