#include "views/report/text_report.h"

#include "support/json_parts.h"

/* These keep the report to about a screen; the JSON report has the rest. */
enum { MAX_STORY_LINES = 12, MAX_TABLE_ROWS = 10 };

void text_report_put_verdict(rmq_buffer *out, const cJSON *report) {
    char *verdict = report_verdict(report);
    text_put_line(out, "%s: %s", json_text_at(report, "scenario"), verdict);
    free(verdict);
}

static void put_table(rmq_buffer *out, const char *heading, table rows) {
    text_put(out, "%s", rows.cells.count ? heading : "");
    table_finish(&rows, out);
}

void text_report_put(rmq_buffer *out, const cJSON *report, const story *told,
                     const timeline *course) {
    char *setup = setup_description(told->plan, report);
    text_report_put_verdict(out, report);
    text_put_wrapped(out, "", told->plan->description);
    text_put_wrapped(out, "", setup);
    free(setup);
    put_table(out, "\nWhat happened\n", story_table(told, MAX_STORY_LINES));
    if (course) {
        text_put(out, "\nTimeline\n");
        text_timeline_put(out, course, MAX_TABLE_ROWS);
    }
    put_table(out, "\nOutcome\n", outcome_table(told->plan, report));
    for (listing_kind kind = 0; kind < LISTING_COUNT; kind++) {
        int left_out;
        put_table(out, "\n", listing_table(report, kind, MAX_TABLE_ROWS, &left_out));
        if (left_out > 0) {
            text_put(out, "  and %d more; --json has them all\n", left_out);
        }
    }
    text_report_put_checks(out, report);
}

void text_report_put_checks(rmq_buffer *out, const cJSON *report) {
    put_table(out, "\nExpectations\n", expectations_table(report));
    const cJSON *warnings = figure_at(report, "warnings");
    text_put(out, "%s", warnings->child ? "\nWarnings\n" : "");
    JSON_EACH (warning, warnings) {
        text_put_wrapped(out, "  ", figure_at(warning, "text")->valuestring);
    }
}
