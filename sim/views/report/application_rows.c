#include "views/report/application_rows.h"

#include "support/json_parts.h"

enum { MAX_MISHAPS_SHOWN = 4 };

typedef struct phrase {
    const char *key;
    const char *words;
    bool is_always_said; /* else only above 0 */
} phrase;

/* "3 ok, 1 failed", of those that the report has. `phrases` ends with a zeroed one. */
static void add_phrases(table *rows, const char *label, const char *total, const cJSON *group,
                        const phrase *phrases) {
    rmq_buffer line = EMPTY_BUFFER;
    for (const phrase *each = phrases; each->key; each++) {
        double value = figure_value(group, each->key);
        if (figure_at(group, each->key) && (value > 0 || each->is_always_said)) {
            text_put(&line, "%s%.0f %s", line.size ? ", " : total, value, each->words);
        }
    }
    if (line.size) {
        table_add_row(rows, label, "%s", rmq_buffer_text(&line));
    }
    rmq_buffer_free(&line);
}

static void add_spread_row(table *rows, const char *label, const cJSON *spread) {
    if (cJSON_IsNumber(figure_at(spread, "max"))) {
        table_add_row(rows, "", "%s p50 %s, p99 %s, max %s", label, time_at(spread, "p50").text,
                      time_at(spread, "p99").text, time_at(spread, "max").text);
    }
}

static void add_request_rows(table *rows, const cJSON *report) {
    static const phrase ENDS[] = {{"ok", "ok", true},
                                  {"failed", "failed", true},
                                  {"rejected", "rejected", true},
                                  {"outboxed", "outboxed"},
                                  {0}};
    static const phrase FATES[] = {{"undelivered", "undelivered", true},
                                   {"duplicates", "duplicates", true},
                                   {"late", "past the deadline"},
                                   {0}};
    static const phrase REFUSALS[] = {{"backlogFull", "met a full backlog"},
                                      {"circuitOpen", "met an open breaker"},
                                      {"circuitOpenings", "openings of a breaker"},
                                      {0}};
    const cJSON *requests = figure_at(report, "requests");
    char *total = text_format("%.0f: ", figure_value(requests, "total"));
    add_phrases(rows, "requests", total, requests, ENDS);
    free(total);
    add_phrases(rows, "", "", requests, FATES);
    add_phrases(rows, "", "", requests, REFUSALS);
    table_add_row(rows, "", "%.2f attempts for each; %.0f retries by the application",
                  figure_value(requests, "amplification"), figure_value(requests, "retries"));
    add_spread_row(rows, "answered after", figure_at(requests, "latencyMs"));
    add_limit_rows(rows, report, "requests");
    if (figure_value(requests, "outboxPeak") > 0) {
        table_add_row(rows, "outbox", "%.0f at its peak, %.0f left at the end",
                      figure_value(requests, "outboxPeak"), figure_value(requests, "outboxLeft"));
    }
}

static void add_mishap_rows(table *rows, const cJSON *mishaps) {
    int count = 0;
    JSON_EACH (each, mishaps) {
        if (count++ == MAX_MISHAPS_SHOWN) {
            table_add_row(rows, "", "and %d more causes; --json has them all",
                          cJSON_GetArraySize(mishaps) - MAX_MISHAPS_SHOWN);
            return;
        }
        char *text = text_format("%.0f transactions at %s, such as send %.0f: %s",
                                 figure_value(each, "transactions"), json_text_at(each, "broker"),
                                 figure_value(each, "firstSend"), json_text_at(each, "because"));
        add_wrapped_rows(rows, "cause:", text);
        free(text);
    }
}

static void add_transaction_rows(table *rows, const cJSON *report) {
    static const phrase LOCAL[] = {{"committed", "committed", true},
                                   {"rolledBack", "rolled back", true},
                                   {"notRun", "not run", true},
                                   {0}};
    static const phrase CHECKS[] = {{"checkBacks", "check-backs", true},
                                    {"checksWithoutProducer", "more found no producer"},
                                    {"discarded", "discarded"},
                                    {"undecided", "undecided at the end"},
                                    {0}};
    static const phrase FATES[] = {{"visible", "visible", true},
                                   {"committedButNotVisible", "committed but not visible", true},
                                   {"visibleWithoutCommit", "visible without a commit"},
                                   {"duplicates", "duplicates", true},
                                   {0}};
    const cJSON *transactions = figure_at(report, "transactions");
    add_phrases(rows, "transactions", "", transactions, LOCAL);
    add_phrases(rows, "", "", transactions, CHECKS);
    add_phrases(rows, "", "", transactions, FATES);
    add_spread_row(rows, "visible after", figure_at(transactions, "visibleAfterMs"));
    add_mishap_rows(rows, figure_at(report, "mishaps"));
    add_limit_rows(rows, report, "transactions");
}

void add_application_rows(table *rows, const scenario *plan, const cJSON *report) {
    if (plan->has_managed_requests) {
        add_request_rows(rows, report);
    }
    if (plan->has_transactions) {
        add_transaction_rows(rows, report);
    }
}
