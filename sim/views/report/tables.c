#include "views/report/tables.h"

#include <inttypes.h>

#include "support/json_parts.h"
#include "views/report/application_rows.h"
#include "views/report/report.h"

enum { MAX_QUEUES_SHOWN = 8, MAX_PRODUCERS_SHOWN = 3, MAX_COLUMNS = 10 };

short_text time_at(const cJSON *figures, const char *path) {
    const cJSON *item = figure_at(figures, path);
    return cJSON_IsNumber(item) ? duration_text((int64_t)(item->valuedouble * US_PER_MS + 0.5))
                                : (short_text){"-"};
}

char *report_verdict(const cJSON *report) {
    int count = (int)json_size_at(report, "expectations");
    int held = 0;
    JSON_EACH (entry, figure_at(report, "expectations")) {
        held += report_passed(entry);
    }
    return count ? text_format("%s, %d of %d expectations hold",
                               report_passed(report) ? "PASSED" : "FAILED", held, count)
                 : must_copy("no expectations to check");
}

char *setup_description(const scenario *plan, const cJSON *report) {
    rmq_buffer line = EMPTY_BUFFER;
    text_put(&line, "%s, seed %.0f.", duration_text(plan->duration_us).text,
             figure_value(report, "seed"));
    for (size_t i = 0; i < plan->producers.count && i < MAX_PRODUCERS_SHOWN; i++) {
        const producer_spec *producer = &plan->producers.items[i];
        text_put(&line, " %s: client %s, latency strategy %s", producer_name(plan, i),
                 producer->client, producer->config.latency_strategy ? "on" : "off");
        if (producer->instances > 1) {
            text_put(&line, ", %" PRId64 " instances", producer->instances);
        }
        text_put(&line, ".");
    }
    if (plan->producers.count > MAX_PRODUCERS_SHOWN) {
        text_put(&line, " And %zu more.", plan->producers.count - MAX_PRODUCERS_SHOWN);
    }
    return text_take(&line);
}

enum { RANK_COUNT = 4, MANY_TIMES = 20 };

/* When the story must be cut, the lines of the highest rank go first. */
static size_t rank_of(const story_line *line) {
    if (line->kind == EVENT_ELECTED && line->times <= MANY_TIMES) {
        return 0;
    }
    if (line->kind == EVENT_FAULT_BEGAN || line->kind == EVENT_SEND_ENDED || line->is_vital) {
        return 1;
    }
    return line->kind == EVENT_STORED || line->times > MANY_TIMES ? 3 : 2;
}

table story_table(const story *told, size_t max_rows) {
    size_t shown = told->lines.count > max_rows + 1 ? max_rows : told->lines.count;
    table rows = {.alignment = "rl"};
    size_t room[RANK_COUNT] = {0};
    for (size_t left = shown, rank = 0; rank < RANK_COUNT; left -= room[rank++]) {
        for (size_t i = 0; i < told->lines.count && room[rank] < left; i++) {
            room[rank] += rank_of(&told->lines.items[i]) == rank;
        }
    }
    VECTOR_EACH (const story_line, line, &told->lines) {
        if (room[rank_of(line)] == 0) {
            continue;
        }
        room[rank_of(line)]--;
        table_add(&rows, "%.3f s", (double)line->at_us / US_PER_SECOND);
        bool is_at_once = line->last_us - line->at_us < US_PER_SECOND / 10;
        if (is_at_once && line->is_vital && line->times > 1) {
            table_add(&rows, "%s (%" PRId64 " times)", line->text, line->times);
        } else if (is_at_once) {
            table_add(&rows, "%s", line->text);
        } else {
            table_add(&rows, "%s (%" PRId64 " times, the last at %s)", line->text, line->times,
                      duration_text(line->last_us).text);
        }
    }
    if (shown < told->lines.count) {
        table_add_row(&rows, "", "and %" PRId64 " more; --trace has them all",
                      (int64_t)(told->lines.count - shown) + told->untold);
    }
    return rows;
}

void add_counts_row(table *rows, const char *label, const cJSON *group) {
    rmq_buffer line = EMPTY_BUFFER;
    JSON_EACH (count, group) {
        text_put(&line, "%s%.0f %s", line.size ? ", " : "", count->valuedouble, count->string);
    }
    if (line.size) {
        table_add_row(rows, label, "%s", rmq_buffer_text(&line));
    }
    rmq_buffer_free(&line);
}

static void add_unusual_rows(table *rows, const cJSON *report) {
    if (figure_value(report, "sends.notStoreOk") > 0) {
        add_counts_row(rows, "statuses", figure_at(report, "statuses"));
    }
    add_counts_row(rows, "errors", figure_at(report, "errors"));
    add_counts_row(rows, "refusals", figure_at(report, "refusals"));
    if (figure_value(report, "waitMs.max") > 0 || figure_value(report, "sends.notStarted") > 0) {
        table_add_row(rows, "backlog", "arrivals waited up to %s for a thread; %.0f never got one",
                      time_at(report, "waitMs.max").text, figure_value(report, "sends.notStarted"));
    }
    if (!figure_at(report, "keys.outOfOrder") && figure_value(report, "keys.moved") > 0) {
        table_add_row(rows, "keys", "%.0f moved to another broker",
                      figure_value(report, "keys.moved"));
    } else if (figure_value(report, "keys.moved") + figure_value(report, "keys.outOfOrder") > 0) {
        table_add_row(rows, "keys", "%.0f moved to another broker; %.0f messages out of order",
                      figure_value(report, "keys.moved"), figure_value(report, "keys.outOfOrder"));
    }
}

void add_wrapped_rows(table *rows, const char *mark, const char *text) {
    rmq_buffer lines = EMPTY_BUFFER;
    text_put_wrapped(&lines, "                    ", text);
    int width = (int)strlen(mark);
    for (rmq_span rest = {rmq_buffer_text(&lines), lines.size - 1}; rest.data; mark = "") {
        rmq_span line = rmq_span_split(&rest, '\n');
        size_t indent = strspn(line.data, " ");
        table_add_row(rows, "", "%-*s %.*s", width, mark, (int)(line.size - indent),
                      line.data + indent);
    }
    rmq_buffer_free(&lines);
}

void add_limit_rows(table *rows, const cJSON *report, const char *figure) {
    JSON_EACH (limit, figure_at(report, "limits")) {
        if (strcmp(json_text_at(limit, "figure"), figure) == 0) {
            add_wrapped_rows(rows, "limit:", json_text_at(limit, "text"));
        }
    }
}

/* Any producer's ok result ends the downtime of the whole run, so the worst is named beside it. */
static void add_downtime_rows(table *rows, const cJSON *report) {
    const cJSON *worst = json_first(figure_at(report, "producers"));
    JSON_EACH (producer, figure_at(report, "producers")) {
        worst = figure_value(producer, "downtimeMs") > figure_value(worst, "downtimeMs") ? producer
                                                                                         : worst;
    }
    if (figure_value(worst, "downtimeMs") > figure_value(report, "downtimeMs")) {
        table_add_row(rows, "downtime", "%s for %s; %s for all producers at once",
                      time_at(worst, "downtimeMs").text, worst->string,
                      time_at(report, "downtimeMs").text);
    } else if (figure_value(report, "downtimeMs") > 0) {
        table_add_row(rows, "downtime", "%s", time_at(report, "downtimeMs").text);
    }
    add_limit_rows(rows, report, "downtimeMs");
}

static void add_stored_rows(table *rows, const cJSON *report) {
    rmq_buffer line = EMPTY_BUFFER;
    text_put(&line, "%.0f: %.0f duplicates, %.0f failed but stored; %.0f lost",
             figure_value(report, "stored.total"), figure_value(report, "stored.duplicates"),
             figure_value(report, "stored.failedButStored"), figure_value(report, "stored.lost"));
    if (figure_value(report, "stored.lostAfterSendOk") > 0) {
        text_put(&line, ", %.0f of them after SEND_OK",
                 figure_value(report, "stored.lostAfterSendOk"));
    }
    table_add_row(rows, "stored", "%s", rmq_buffer_text(&line));
    rmq_buffer_free(&line);
    add_limit_rows(rows, report, "stored.lost");
    if (figure_value(report, "stored.stranded") > 0) {
        table_add_row(rows, "stranded",
                      "%.0f acknowledged, and only on replicas that are down at the end",
                      figure_value(report, "stored.stranded"));
    }
    const char *first = NULL;
    int count = 0;
    JSON_EACH (broker, figure_at(report, "brokers")) {
        count += cJSON_IsNull(figure_at(broker, "master"));
        first = first || !count ? first : broker->string;
    }
    if (first) {
        table_add_row(rows, "no master",
                      count > 1 ? "%s and %d more, at the end" : "%s, at the end", first,
                      count - 1);
    }
}

table outcome_table(const scenario *plan, const cJSON *report) {
    table rows = {.alignment = "ll"};
    table_add_row(&rows, "sends", "%.0f: %.0f ok, %.0f not store-ok, %.0f failed; %.0f retried",
                  figure_value(report, "sends.total"), figure_value(report, "sends.ok"),
                  figure_value(report, "sends.notStoreOk"), figure_value(report, "sends.failed"),
                  figure_value(report, "sends.retried"));
    add_unusual_rows(&rows, report);
    table_add_row(&rows, "latency", "p50 %s, p99 %s, p99.9 %s, max %s",
                  time_at(report, "latencyMs.p50").text, time_at(report, "latencyMs.p99").text,
                  time_at(report, "latencyMs.p999").text, time_at(report, "latencyMs.max").text);
    add_limit_rows(&rows, report, "latencyMs");
    add_downtime_rows(&rows, report);
    if (figure_at(report, "stored")) {
        add_stored_rows(&rows, report);
    }
    add_application_rows(&rows, plan, report);
    return rows;
}

static void add_list_cell(table *rows, const cJSON *queues) {
    rmq_buffer line = EMPTY_BUFFER;
    int shown = 0;
    const cJSON *queue = queues ? queues->child : NULL;
    for (; queue && shown < MAX_QUEUES_SHOWN; queue = queue->next, shown++) {
        text_put(&line, "%s%.0f", shown ? " " : "", queue->valuedouble);
    }
    table_add(rows, "%s%s", rmq_buffer_text(&line), queue ? " ..." : "");
    rmq_buffer_free(&line);
}

void add_report_cells(table *rows, const cJSON *figures, const char *const *paths) {
    for (const char *path; (path = *paths); paths++) {
        double value = figure_value(figures, path);
        if (cJSON_IsArray(figure_at(figures, path))) {
            add_list_cell(rows, figure_at(figures, path));
        } else if (cJSON_IsString(figure_at(figures, path))) {
            table_add(rows, "%s", json_text_at(figures, path));
        } else if (strstr(path, "Ms")) {
            bool never_was = (strstr(path, "isolated") || strstr(path, "owntime")) && value <= 0;
            table_add(rows, "%s", never_was ? "-" : time_at(figures, path).text);
        } else if (strcmp(path, "share") == 0) {
            table_add(rows, "%.1f%%", 100 * value);
        } else {
            table_add(rows, "%.0f", value);
        }
    }
}

typedef struct listing {
    const char *key;
    int fewest_rows;
    const char *alignment;
    const char *headings;
    const char *trouble; /* when there are too many, rows where this is above 0 come first */
    const char *paths[MAX_COLUMNS]; /* of the cells after the name */
} listing;

/* clang-format off */
static const listing LISTINGS[LISTING_COUNT] = {
    {"brokers", 1, "lrrrrrrl",
     "Broker|attempts|failed|ok|share|isolated|while healthy|stored by queue", "failedAttempts",
     {"attempts", "failedAttempts", "ok", "share", "isolatedMs", "isolatedWhileHealthyMs",
      "queues"}},
    {"producers", 2, "lrrrrrr", "Producer|sends|ok|failed|retried|p99|downtime", "sends.failed",
     {"sends.total", "sends.ok", "sends.failed", "sends.retried", "latencyMs.p99", "downtimeMs"}},
    {"topics", 2, "lrrrrrr", "Topic|sends|ok|failed|p99|downtime|lost", "sends.failed",
     {"sends.total", "sends.ok", "sends.failed", "latencyMs.p99", "downtimeMs", "stored.lost"}},
    {"faults", 1, "lrrrrrr", "Fault|at|failed sends|last tried|left route|traffic back|recovered",
     "failedSends", {"atMs", "failedSends", "lastAttemptMs", "routeDroppedMs", "trafficReturnedMs",
                     "recoveredMs"}},
    {"elections", 1, "lrllr", "New master of|at|from|to|lost", "lost",
     {"atMs", "from", "to", "lost"}},
    {"losses", 1, "lrllrr", "Loss on|at|replica|cause|lost|after SEND_OK", "lostAfterSendOk",
     {"atMs", "replica", "cause", "lost", "lostAfterSendOk"}}};

/* What the producers can see of them. */
static const listing SEEN_BROKERS = {
    "brokers", 1, "lrrrrr", "Broker|attempts|failed|ok|share|isolated", "failedAttempts",
    {"attempts", "failedAttempts", "ok", "share", "isolatedMs"}};
/* clang-format on */

static void add_listing_row(table *rows, const cJSON *item, const listing *layout) {
    if (item->string) {
        table_add(rows, "%s", item->string);
    } else if (figure_at(item, "broker")) {
        table_add(rows, "%s", json_text_at(item, "broker"));
    } else {
        table_add(rows, "%s on %s", json_text_at(item, "kind"), json_text_at(item, "target"));
    }
    add_report_cells(rows, item, layout->paths);
}

table listing_table(const cJSON *report, listing_kind kind, int max_rows, int *left_out) {
    const listing *layout =
        kind == LIST_BROKERS && !figure_at(report, "stored") ? &SEEN_BROKERS : &LISTINGS[kind];
    const cJSON *items = figure_at(report, layout->key);
    int count = cJSON_GetArraySize(items);
    bool is_cut = count > max_rows + 1;
    int room = is_cut ? max_rows : count;
    table rows = {.alignment = layout->alignment};
    *left_out = count - room;
    if (count < layout->fewest_rows || (kind == LIST_TOPICS && !figure_at(report, "stored"))) {
        *left_out = 0;
        return rows;
    }
    table_add_headings(&rows, layout->headings);
    for (int pass = 0; pass < 2; pass++) {
        for (const cJSON *item = items->child; item && room > 0; item = item->next) {
            if ((is_cut && figure_value(item, layout->trouble) > 0) == (pass == 0)) {
                add_listing_row(&rows, item, layout);
                room--;
            }
        }
    }
    return rows;
}

char *expectation_description(const cJSON *entry) {
    const char *that = figure_at(entry, "that")->valuestring;
    return figure_at(entry, "fromMs")
               ? text_format("%s, from %s to %s", that, time_at(entry, "fromMs").text,
                             time_at(entry, "toMs").text)
               : must_copy(that);
}

char *expectation_measured(const cJSON *entry) {
    const cJSON *measured = figure_at(entry, "measured");
    if (!cJSON_IsNumber(measured)) {
        return must_copy("never");
    }
    return text_format(measured->valuedouble < 1 ? "%.4g" : "%.12g", measured->valuedouble);
}

table expectations_table(const cJSON *report) {
    table rows = {.alignment = "lll"};
    JSON_EACH (entry, figure_at(report, "expectations")) {
        char *description = expectation_description(entry);
        char *measured = expectation_measured(entry);
        table_add(&rows, "%s", report_passed(entry) ? "ok" : "FAILED");
        table_add(&rows, "%s", description);
        table_add(&rows, "measured %s", measured);
        free(description);
        free(measured);
    }
    return rows;
}
