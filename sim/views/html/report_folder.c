#include "views/html/report_folder.h"

#include "support/json_parts.h"
#include "support/json_text.h"
#include "views/explain/findings.h"
#include "views/html/html.h"
#include "views/plots/assets.h"
#include "views/plots/run_plots.h"
#include "views/report/report.h"
#include "views/report/text_report.h"

enum { MAX_STORY_ROWS = 40, MAX_LISTED = 1000 };

typedef struct illustration {
    plot (*make)(const timeline *course, const outcome *result);
    const char *caption;
} illustration;

static const illustration TIMELINE = {
    timeline_plot, "Sends are counted at the time when they started. A paler bar holds for only "
                   "some of the instances, or for part of the time."};

static const illustration REPLICAS = {
    replicas_plot,
    "Two masters at once are a split brain. A gap in a lane is a replica that is down."};

static const illustration DETAILS[] = {
    {queues_plot, "When a 4.x client skips an isolated broker, the next queue in the list takes "
                  "its whole share."},
    {latency_plot, "Both axes are logarithmic, so that a single slow send shows."},
    {isolation_plot, "After each attempt the client looks its latency up in latencyMax, and avoids "
                     "the broker for that long."}};

/* False if gnuplot did not draw it. */
static bool put_plot(rmq_buffer *out, const illustration *wanted, const report_sources *run,
                     plot_folder *folder) {
    plot figure = wanted->make(run->course, run->result);
    rmq_buffer svg = EMPTY_BUFFER;
    plot_save(&figure, folder, &svg);
    bool is_drawn = svg.size > 0;
    if (is_drawn) {
        html_put_svg(out, rmq_buffer_text(&svg), wanted->caption);
    }
    rmq_buffer_free(&svg);
    return is_drawn;
}

static void put_head(rmq_buffer *out, const scenario *plan) {
    text_put(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                  "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                  "style-src 'unsafe-inline'; img-src data:\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<link rel=\"icon\" href=\"data:,\">\n");
    html_put_owned(out, "title", text_format("%s: rmqsim report", plan->name));
    text_put(out, "<style>\n%s</style>\n</head>\n<body>\n", plot_asset("report.css"));
}

/* Paths and their words, up to a NULL. */
static void put_figure_list(rmq_buffer *out, const cJSON *report, const char *const *pairs) {
    text_put(out, "<ul class=\"figures\">\n");
    for (; *pairs; pairs += 2) {
        if (strstr(*pairs, "Ms")) {
            text_put(out, "<li><b>%s</b> %s</li>\n", time_at(report, *pairs).text, pairs[1]);
        } else {
            text_put(out, "<li><b>%.0f</b> %s</li>\n", figure_value(report, *pairs), pairs[1]);
        }
    }
    text_put(out, "</ul>\n");
}

static void put_key_figures(rmq_buffer *out, const scenario *plan, const cJSON *report) {
    /* clang-format off */
    static const char *const OF_TRANSACTIONS[] = {
        "transactions.committed", "committed",
        "transactions.committedButNotVisible", "never visible",
        "transactions.duplicates", "visible again",
        "transactions.visibleWithoutCommit", "visible without a commit",
        "transactions.checkBacks", "check-backs", NULL};
    static const char *const OF_REQUESTS[] = {
        "requests.total", "requests", "requests.undelivered", "undelivered",
        "requests.duplicates", "duplicates", "requests.rejected", "rejected",
        "requests.late", "late", NULL};
    static const char *const OF_SENDS[] = {
        "sends.total", "sends", "sends.failed", "failed", "sends.retried", "retried",
        "stored.duplicates", "duplicates", "stored.lost", "lost",
        "latencyMs.p99", "p99", "latencyMs.max", "slowest", NULL};
    /* clang-format on */
    if (plan->has_transactions) {
        put_figure_list(out, report, OF_TRANSACTIONS);
    }
    if (plan->has_managed_requests) {
        put_figure_list(out, report, OF_REQUESTS);
    }
    put_figure_list(out, report, OF_SENDS);
}

static void put_verdict(rmq_buffer *out, const report_sources *run) {
    const scenario *plan = run->result->plan;
    html_put_element(out, "h1", plan->name);
    html_put_owned(out,
                   !plan->expectations.count    ? "p class=\"verdict\""
                   : report_passed(run->report) ? "p class=\"verdict passed\""
                                                : "p class=\"verdict failed\"",
                   report_verdict(run->report));
    if (*plan->description) {
        html_put_element(out, "p", plan->description);
    }
    html_put_owned(out, "p class=\"aside\"", setup_description(plan, run->report));
    put_key_figures(out, plan, run->report);
    html_put_table(out, expectations_table(run->report), false);
    JSON_EACH (warning, figure_at(run->report, "warnings")) {
        html_put_element(out, "p class=\"warning\"", figure_at(warning, "text")->valuestring);
    }
}

static void put_timeline(rmq_buffer *out, const report_sources *run, plot_folder *folder) {
    html_put_element(out, "h2", "Timeline");
    if (!put_plot(out, &TIMELINE, run, folder)) {
        rmq_buffer chart = EMPTY_BUFFER;
        text_timeline_put(&chart, run->course, MAX_PLOT_LANES);
        html_put_element(out, "pre class=\"chart\"", rmq_buffer_text(&chart));
        html_put_element(out, "p class=\"aside\"", "With gnuplot, this page has plots.");
        rmq_buffer_free(&chart);
    }
    if (run->result->plan->has_replicas) {
        put_plot(out, &REPLICAS, run, folder);
    }
    html_put_table(out, story_table(run->told, MAX_STORY_ROWS), false);
}

static void put_cause(rmq_buffer *out, const report_sources *run, const cJSON *entry) {
    table rows = finding_table(entry, run->explain_command);
    text_put(out, "<section class=\"cause\">\n");
    html_put_element(out, "h3", figure_at(entry, "text.title")->valuestring);
    text_put(out, "<dl>\n");
    for (size_t i = 0; i < rows.cells.count; i += 2) {
        const char *label = rows.cells.items[i];
        if (*label) {
            html_put_element(out, "dt", label);
        }
        html_put_element(out, is_command_label(label) ? "dd class=\"command\"" : "dd",
                         rows.cells.items[i + 1]);
    }
    text_put(out, "</dl>\n");
    html_put_table(out, remedy_table(run->findings, entry), true);
    text_put(out, "</section>\n");
    table_free(&rows);
}

static void put_causes(rmq_buffer *out, const report_sources *run) {
    const cJSON *entry = figure_at(run->findings, "causes")->child;
    bool lacks_remedies = entry && !figure_at(entry, "remedies");
    html_put_element(out, "h2", "Causes");
    html_put_owned(out, "p", findings_summary(run->findings));
    for (int shown = 0; entry && shown < MAX_CAUSES_SHOWN; shown++, entry = entry->next) {
        put_cause(out, run, entry);
    }
    if (entry) {
        html_put_element(out, "p",
                         "There are smaller causes too; rmqsim explain --json has them all.");
    }
    if (lacks_remedies) {
        html_put_element(out, "p", "This run is long, so no remedies were tried. To try them:");
        html_put_element(out, "pre", run->explain_command);
    }
}

static void put_tables(rmq_buffer *out, const scenario *plan, const cJSON *report) {
    html_put_element(out, "h2", "Outcome");
    html_put_table(out, outcome_table(plan, report), false);
    for (listing_kind kind = 0; kind < LISTING_COUNT; kind++) {
        int left_out;
        html_put_table(out, listing_table(report, kind, MAX_LISTED, &left_out), true);
        if (left_out > 0) {
            text_put(out, "<p class=\"aside\">And %d more; report.json has them all.</p>\n",
                     left_out);
        }
    }
}

static void put_replay(rmq_buffer *out, const report_sources *run) {
    rmq_buffer source = EMPTY_BUFFER;
    json_put_readable(&source, run->result->plan->source);
    html_put_element(out, "h2", "Replay");
    html_put_element(out, "pre id=\"replay\"", run->run_command);
    html_put_element(out, "p",
                     "The scenario as it ran, with every option applied. Saved to a file, it gives "
                     "the same run.");
    html_put_element(out, "pre id=\"scenario\"", rmq_buffer_text(&source));
    html_put_owned(out, "footer",
                   text_format("rmqsim %s, fingerprint %s", RMQSIM_VERSION,
                               figure_at(run->report, "fingerprint")->valuestring));
    rmq_buffer_free(&source);
}

static void put_page(rmq_buffer *out, const report_sources *run, plot_folder *folder) {
    put_head(out, run->result->plan);
    put_verdict(out, run);
    put_timeline(out, run, folder);
    put_causes(out, run);
    put_tables(out, run->result->plan, run->report);
    if (!folder->lacks_gnuplot) {
        html_put_element(out, "h2", "Load, latency and isolation");
    }
    for (size_t i = 0; i < RMQ_COUNT(DETAILS); i++) {
        put_plot(out, &DETAILS[i], run, folder);
    }
    put_replay(out, run);
    text_put(out, "</body>\n</html>\n");
}

bool report_folder_write(const report_sources *run, plot_folder *folder, problem *trouble) {
    rmq_buffer text = EMPTY_BUFFER;
    put_json(&text, run->report);
    file_set_add(&folder->files, folder->path, "report.json", rmq_buffer_span(&text));
    rmq_buffer_clear(&text);
    put_page(&text, run, folder);
    file_set_add(&folder->files, folder->path, "report.html", rmq_buffer_span(&text));
    rmq_buffer_free(&text);
    return plot_folder_commit(folder, trouble);
}
