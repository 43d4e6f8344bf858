#include "support/json_parts.h"
#include "views/explain/findings.h"
#include "views/report/tables.h"

static void put_application_summary(rmq_buffer *out, const cJSON *figures) {
    if (figure_at(figures, "transactions")) {
        text_put(out,
                 "Of %.0f committed transactions: %.0f never visible, %.0f extra copies; %.0f "
                 "others are visible without a commit. ",
                 figure_value(figures, "transactions.committed"),
                 figure_value(figures, "transactions.committedButNotVisible"),
                 figure_value(figures, "transactions.duplicates"),
                 figure_value(figures, "transactions.visibleWithoutCommit"));
    }
    if (figure_at(figures, "requests")) {
        text_put(
            out,
            "Of %.0f requests: %.0f undelivered, %.0f rejected, %.0f late, %.0f extra copies. ",
            figure_value(figures, "requests.total"), figure_value(figures, "requests.undelivered"),
            figure_value(figures, "requests.rejected"), figure_value(figures, "requests.late"),
            figure_value(figures, "requests.duplicates"));
    }
}

char *findings_summary(const cJSON *findings) {
    static const char *const PARTS[][2] = {{"harmed.failed", "failed"},
                                           {"harmed.duplicated", "duplicated"},
                                           {"harmed.lost", "lost"},
                                           {"harmed.notStoreOk", "not store-ok"}};
    const cJSON *figures = figure_at(findings, "figures");
    rmq_buffer text = EMPTY_BUFFER;
    put_application_summary(&text, figures);
    text_put(&text, "Of %.0f sends", figure_value(figures, "sends.total"));
    if (figure_at(findings, "causes")->child) {
        for (size_t i = 0; i < RMQ_COUNT(PARTS); i++) {
            text_put(&text, "%s %.0f %s", i ? "," : ":", figure_value(findings, PARTS[i][0]),
                     PARTS[i][1]);
        }
    } else {
        text_put(&text, ", none failed, was duplicated or was lost");
    }
    text_put(&text, ".");
    if (figure_value(figures, "stored.stranded") > 0) {
        text_put(&text,
                 " %.0f acknowledged messages are stranded on replicas that are down at the end%s.",
                 figure_value(figures, "stored.stranded"),
                 figure_value(figures, "transactions.undecided") > 0 ? ", or undecided" : "");
    }
    if (figure_value(figures, "sends.notStarted") > 0 && !figure_at(figures, "requests")) {
        text_put(&text, " Another %.0f arrivals never got a free thread.",
                 figure_value(figures, "sends.notStarted"));
    }
    return text_take(&text);
}

/* Takes the text, and leaves the buffer empty. */
static void add_row(table *rows, const char *label, rmq_buffer *text) {
    if (text->size > 0) {
        table_add_row(rows, label, "%s", rmq_buffer_text(text));
    }
    rmq_buffer_clear(text);
}

static void put_settings(rmq_buffer *out, const cJSON *settings) {
    JSON_EACH (each, settings) {
        text_put(out, "%s%s", out->size ? ", " : "", each->string);
        text_put(out, each->valuestring ? "=%s" : " (not in this release)", each->valuestring);
    }
}

static void put_who(rmq_buffer *out, const cJSON *entry) {
    bool is_one = strcmp(time_at(entry, "firstMs").text, time_at(entry, "lastMs").text) == 0;
    if (!finding_is_loss(entry)) {
        text_put(out, "%s, of %s (client %s), ", json_text_at(entry, "mode"),
                 json_text_at(entry, "producer"), json_text_at(entry, "client"));
    }
    text_put(out, "%s %s %s", figure_at(entry, "exampleRequest") ? "arrived" : "started",
             is_one ? "at" : "between", time_at(entry, "firstMs").text);
    if (!is_one) {
        text_put(out, " and %s", time_at(entry, "lastMs").text);
    }
}

static void add_remedy_rows(table *rows, const cJSON *entry, rmq_buffer *text) {
    char label[] = "remedy A";
    JSON_EACH (remedy, figure_at(entry, "remedies")) {
        table_add_row(rows, label, "%s", json_text_at(remedy, "text"));
        JSON_EACH (assignment, figure_at(remedy, "set")) {
            text_put(text, "%s--set", text->size ? " " : "");
            text_put_shell_word(text, assignment->valuestring);
        }
        add_row(rows, "", text);
        text_put(text, "%s", json_text_at(remedy, "but"));
        add_row(rows, "but", text);
        label[sizeof label - 2]++;
    }
    const cJSON *remedies = figure_at(entry, "remedies");
    if (remedies && !remedies->child) {
        int tried = cJSON_GetArraySize(figure_at(entry, "didNotHelp"));
        int candidates = tried + cJSON_GetArraySize(figure_at(entry, "notTried"));
        if (figure_value(entry, "madeGood") > 0 &&
            figure_value(entry, "madeGood") == figure_value(entry, "sends")) {
            table_add_row(rows, "remedy",
                          "none helped, but the application made each of them good");
        } else if (candidates == 0) {
            table_add_row(rows, "remedy", "none: no setting is known to help");
        } else {
            table_add_row(rows, "remedy",
                          "none: %d of %d likely changes were tried, and none helped", tried,
                          candidates);
        }
    }
}

table finding_table(const cJSON *entry, const char *command) {
    table rows = {.alignment = "ll"};
    rmq_buffer text = EMPTY_BUFFER;
    /* All but the title. */
    for (const cJSON *part = figure_at(entry, "text")->child->next; part; part = part->next) {
        text_put(&text, "%s",
                 command || strcmp(part->string, "stored") != 0 ? part->valuestring : "");
        add_row(&rows, strcmp(part->string, "madeGood") == 0 ? "made good" : part->string, &text);
    }
    put_settings(&text, figure_at(entry, "settings"));
    add_row(&rows, "settings", &text);
    if (command) {
        bool is_of_requests = figure_at(entry, "exampleRequest") != NULL;
        put_who(&text, entry);
        add_row(&rows, is_of_requests ? "requests" : "sends", &text);
        table_add_row(&rows, "example", "%s --%s %.0f", command,
                      is_of_requests ? "request" : "send",
                      figure_value(entry, is_of_requests ? "exampleRequest" : "example"));
    }
    add_remedy_rows(&rows, entry, &text);
    rmq_buffer_free(&text);
    return rows;
}

table remedy_table(const cJSON *findings, const cJSON *entry) {
    static const struct {
        const char *headings;
        const char *paths[8];
    } LAYOUTS[] = {
        {"whole run|sends|failed|duplicates|lost|not store-ok|p99|max",
         {"sends.total", "sends.failed", "stored.duplicates", "stored.lost", "sends.notStoreOk",
          "latencyMs.p99", "latencyMs.max"}},
        {"whole run|sends|failed|lost|after SEND_OK|downtime|p50|p99",
         {"sends.total", "sends.failed", "stored.lost", "stored.lostAfterSendOk", "downtimeMs",
          "latencyMs.p50", "latencyMs.p99"}},
        {"whole run|requests|ok|rejected|undelivered|duplicates|late|p99",
         {"requests.total", "requests.ok", "requests.rejected", "requests.undelivered",
          "requests.duplicates", "requests.late", "requests.latencyMs.p99"}},
        {"whole run|committed|not run|never visible|duplicates|no commit|undelivered|visible p99",
         {"transactions.committed", "transactions.notRun", "transactions.committedButNotVisible",
          "transactions.duplicates", "transactions.visibleWithoutCommit", "requests.undelivered",
          "transactions.visibleAfterMs.p99"}}};
    bool is_managed = figure_at(entry, "workload") != NULL;
    bool is_transaction = strcmp(json_text_at(entry, "mode"), "transaction") == 0;
    size_t layout = finding_is_loss(entry)                                  ? 1
                    : is_transaction && !figure_at(entry, "exampleRequest") ? 3
                    : is_managed                                            ? 2
                                                                            : 0;
    table rows = {.alignment = "lrrrrrrr"};
    char letter = 'A';
    JSON_EACH (remedy, figure_at(entry, "remedies")) {
        if (letter == 'A') {
            table_add_headings(&rows, LAYOUTS[layout].headings);
            table_add(&rows, "before");
            add_report_cells(&rows, figure_at(findings, "figures"), LAYOUTS[layout].paths);
        }
        table_add(&rows, "after %c", letter++);
        add_report_cells(&rows, figure_at(remedy, "after"), LAYOUTS[layout].paths);
    }
    return rows;
}

bool is_command_label(const char *label) {
    return !*label || strcmp(label, "example") == 0;
}

void labelled_rows_put(rmq_buffer *out, table rows) {
    for (size_t i = 0; i < rows.cells.count; i += 2) {
        char *label = text_format("  %-10s", rows.cells.items[i]);
        if (is_command_label(rows.cells.items[i])) {
            text_put(out, "%s%s\n", label, rows.cells.items[i + 1]);
        } else {
            text_put_wrapped(out, label, rows.cells.items[i + 1]);
        }
        free(label);
    }
    table_free(&rows);
}

static void put_pointers(rmq_buffer *out, const cJSON *findings, const char *command) {
    if (figure_value(findings, "firstRetriedSend") > 0) {
        text_put(out, "\n%.0f needed a retry. The first:\n  %s --send %.0f\n",
                 figure_value(findings, "figures.sends.retried"), command,
                 figure_value(findings, "firstRetriedSend"));
    }
    if (figure_value(findings, "slowestSend") > 0) {
        text_put(out, "\nThe slowest took %s:\n  %s --send %.0f\n",
                 time_at(findings, "figures.latencyMs.max").text, command,
                 figure_value(findings, "slowestSend"));
    }
}

void findings_put(rmq_buffer *out, const cJSON *findings, const char *command) {
    char *summary = findings_summary(findings);
    text_put_line(out, "%s, seed %.0f", json_text_at(findings, "scenario"),
                  figure_value(findings, "seed"));
    text_put_wrapped(out, "", summary);
    free(summary);
    int number = 0;
    JSON_EACH (entry, figure_at(findings, "causes")) {
        if (number++ < MAX_CAUSES_SHOWN) {
            text_put(out, "\n%d. %s\n", number, json_text_at(entry, "text.title"));
            labelled_rows_put(out, finding_table(entry, command));
            table figures = remedy_table(findings, entry);
            text_put(out, "%s", figures.cells.count ? "\n" : "");
            table_finish(&figures, out);
        }
    }
    if (number > MAX_CAUSES_SHOWN) {
        text_put(out, "\nAnd %d smaller; --json has them all.\n", number - MAX_CAUSES_SHOWN);
    } else if (number == 0) {
        put_pointers(out, findings, command);
    }
    JSON_EACH (limit, figure_at(findings, "limits")) {
        text_put(out, "%s", limit == figure_at(findings, "limits")->child ? "\nLimits\n" : "");
        char *line =
            text_format("%s: %s", json_text_at(limit, "figure"), json_text_at(limit, "text"));
        text_put_wrapped(out, "  ", line);
        free(line);
    }
}
