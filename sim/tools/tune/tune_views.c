/* The report of `tune` as text and as a plot. */
#include <inttypes.h>

#include "support/json_parts.h"
#include "tools/study/caveats.h"
#include "tools/study/measure.h"
#include "tools/tune/tuning.h"

enum { SHOWN_FRONT_POINTS = 8 };

static const char *const HEADLINES[VERDICT_COUNT] = {
    [VERDICT_BETTER] = "Better settings were found.",
    [VERDICT_NO_GAIN] = "Nothing better was found: keep the present settings.",
    [VERDICT_BREAKS_A_CONSTRAINT] = ("Nothing better was found: the best candidate broke a "
                                     "constraint on unseen seeds. Keep the present settings."),
    [VERDICT_UNJUDGED] =
        "Interrupted. This is the best so far, and it has not been judged on unseen seeds."};

static const char *label_of(const cJSON *report, size_t who) {
    static const char *const LABELS[CONTENDER_COUNT] = {
        "present settings", "release's tables",
        "strategy off",     "no breaker",
        "no retry",         "retry ignores CallNotPermittedException",
        "best found",       "the same, strategy off"};
    return who == WINNER && cJSON_IsTrue(figure_at(report, "changed")) ? "recommended"
                                                                       : LABELS[who];
}

static void put_joined(rmq_buffer *out, const cJSON *list) {
    JSON_EACH (item, list) {
        text_put(out, "%s%s", item == list->child ? "" : ", ", item->valuestring);
    }
}

static void put_headline(rmq_buffer *out, const cJSON *report) {
    rmq_buffer line = EMPTY_BUFFER;
    for (size_t i = 0; i < VERDICT_COUNT; i++) {
        if (strcmp(VERDICT_NAMES[i], json_text_at(report, "verdict")) == 0) {
            text_put_wrapped(out, "", HEADLINES[i]);
        }
    }
    text_put(&line, "Tried %" PRId64 " candidates in %" PRId64 " runs of ",
             json_whole_at(report, "search.candidates"), json_whole_at(report, "search.runs"));
    put_joined(&line, figure_at(report, "scenarios"));
    text_put(&line, "; client ");
    put_joined(&line, figure_at(report, "clients"));
    text_put(&line, ". Aim: the least");
    JSON_EACH (weight, figure_at(report, "objective")) {
        text_put(&line, "%s %s", weight == figure_at(report, "objective")->child ? "" : " +",
                 weight->string);
        if (weight->valuedouble != 1) {
            text_put(&line, " (weight %g)", weight->valuedouble);
        }
    }
    text_put(&line, ", with ");
    put_joined(&line, figure_at(report, "constraints"));
    text_put(&line, " and the scenarios' expectations.");
    text_put_wrapped(out, "", rmq_buffer_text(&line));
    rmq_buffer_free(&line);
}

static short_text millis_text(const cJSON *row, const char *key) {
    int64_t time_ms = json_whole_at(row, key);
    return time_ms ? duration_literal(time_ms * US_PER_MS) : (short_text){"0"};
}

static void add_change(table *rows, const cJSON *row, const char *key, const char *present_key) {
    bool is_changed = figure_value(row, key) != figure_value(row, present_key);
    table_add(rows, "%s", millis_text(row, key).text);
    if (is_changed) {
        table_add(rows, "(was %s)", millis_text(row, present_key).text);
    } else {
        table_add(rows, "%s", "");
    }
}

static void put_tables(rmq_buffer *out, const cJSON *report) {
    table rows = {.alignment = "rlrll"};
    table_add_headings(&rows, "latencyMax||notAvailableDuration||");
    JSON_EACH (row, figure_at(report, "rows")) {
        bool is_reached = cJSON_IsTrue(figure_at(row, "reached"));
        add_change(&rows, row, "latencyMax", "presentLatencyMax");
        add_change(&rows, row, "notAvailableDuration", "presentNotAvailableDuration");
        if (figure_at(row, "errorsLookUp")) {
            table_add(&rows, "errors use this row (they look up %" PRId64 ")%s",
                      json_whole_at(row, "errorsLookUp"), is_reached ? "" : "; none occurred");
        } else {
            table_add(&rows, "%s",
                      cJSON_IsTrue(figure_at(row, "searched")) ? ""
                      : is_reached ? "too rarely reached to search, so it is kept"
                                   : "no run reached it, so it is kept");
        }
    }
    text_put(out, "\n");
    table_finish(&rows, out);
}

static void put_application_advice(rmq_buffer *out, const cJSON *report) {
    if (json_size_at(report, "resilience4j") > 0) {
        text_put(out, "\nIn application.properties, with your instance's NAME\n");
    }
    JSON_EACH (line, figure_at(report, "resilience4j")) {
        text_put(out, "  %s\n", line->valuestring);
    }
    const cJSON *name = json_first(figure_at(report, "scenarios"));
    JSON_EACH (assignments, figure_at(report, "set")) {
        text_put(out, "\n");
        text_put_line(out, "To run %s with the advice, add", name->valuestring);
        JSON_EACH (each, assignments) {
            text_put(out, "  --set");
            text_put_shell_word(out, each->valuestring);
            text_put(out, "%s\n", each->next ? " \\" : "");
        }
        name = name->next;
    }
}

static void put_untested_rows(rmq_buffer *out, const cJSON *report) {
    cJSON *lines = cJSON_CreateArray();
    JSON_EACH (index, figure_at(report, "untestedRows")) {
        const cJSON *row = json_item_at(report, "rows", (size_t)index->valuedouble);
        json_add_line(lines, "a reply that takes %s%s isolates its broker for %s",
                      millis_text(row, "latencyMax").text,
                      figure_at(row, "errorsLookUp") ? ", or an error," : "",
                      millis_text(row, "notAvailableDuration").text);
    }
    json_put_lines(
        out,
        "The strategy is off now. Switching it on brings these rows into force untested, since "
        "your faults\n"
        "hardly reach them. Add a fault that does, such as a short pause, and tune again.",
        lines);
    cJSON_Delete(lines);
}

static void put_gaps(rmq_buffer *line, const cJSON *report, const cJSON *rival, const char *side) {
    const cJSON *own = figure_at(figure_at(report, "judged"), json_text_at(rival, "settings"));
    const cJSON *advice = figure_at(
        report, cJSON_IsTrue(figure_at(report, "changed")) ? "judged.best" : "judged.present");
    JSON_EACH (label, figure_at(rival, side)) {
        if (label == figure_at(rival, side)->child) {
            text_put(line, " It has %s", side);
        }
        text_put(line, " %s (%s against %s)%s", label->valuestring,
                 figure_text(json_figure_at(figure_at(own, "figures"), label->valuestring)).text,
                 figure_text(json_figure_at(figure_at(advice, "figures"), label->valuestring)).text,
                 label->next ? "," : ".");
    }
}

static void put_rivals(rmq_buffer *out, const cJSON *report) {
    cJSON *lines = cJSON_CreateArray();
    JSON_EACH (rival, figure_at(report, "rivals")) {
        size_t who = FIRST_REMOVAL;
        while (who < WINNER && strcmp(CONTENDER_KEYS[who], json_text_at(rival, "settings")) != 0) {
            who++;
        }
        rmq_buffer line = EMPTY_BUFFER;
        text_put(&line, "\"%s\" is better than the advice%s.", label_of(report, who),
                 cJSON_IsTrue(figure_at(rival, "betterByAim"))
                     ? ""
                     : " in part, though not by the aim as a whole");
        put_gaps(&line, report, rival, "lower");
        put_gaps(&line, report, rival, "higher");
        json_add_line(lines, "%s", rmq_buffer_text(&line));
        rmq_buffer_free(&line);
    }
    json_put_lines(out, "Consider a simpler change to the present settings", lines);
    cJSON_Delete(lines);
}

static void put_application_caveats(rmq_buffer *out, const cJSON *report) {
    put_rivals(out, report);
    text_put(out, "\n");
    text_put_wrapped(out, "",
                     "The advice was tried only on the faults given, varied in time and length. "
                     "Under other faults it may do harm.");
    caveats_put_limits(out, report);
}

static void put_advice(rmq_buffer *out, const cJSON *report) {
    if (cJSON_IsTrue(figure_at(report, "recommended.sendLatencyFaultEnable"))) {
        put_tables(out, report);
        put_untested_rows(out, report);
    }
    if (cJSON_IsTrue(figure_at(report, "changed"))) {
        text_put(out, "\nBefore producer.start()\n");
        JSON_EACH (line, figure_at(report, "java")) {
            text_put(out, "  %s\n", line->valuestring);
        }
        put_application_advice(out, report);
    }
}

/* The report lists the figures of the front first. */
static const char *front_figure(const cJSON *report, size_t figure) {
    return json_item_at(report, "judged.present.figures", figure)->string;
}

static bool is_on_requests(const cJSON *report) {
    return strcmp(front_figure(report, FIGURE_FAILED), REQUESTS_NOT_OK) == 0;
}

static void put_judgement(rmq_buffer *out, const cJSON *report) {
    const cJSON *judged = figure_at(report, "judged");
    text_put(out, "\nMeans of a run, on %" PRId64 " seeds that the search %s\n",
             json_whole_at(judged, "seeds"),
             json_whole_at(judged, "firstSeedOffset") ? "never saw" : "used");
    table rows = {.alignment = "llrrl"};
    table_add_headings(&rows, "Figure|settings|mean|against present|95% interval");
    JSON_EACH (figure, figure_at(judged, "present.figures")) {
        for (size_t who = 0; who < CONTENDER_COUNT; who++) {
            const cJSON *entry = figure_at(judged, CONTENDER_KEYS[who]);
            if (!entry) {
                continue;
            }
            table_add_row(&rows, who == PRESENT ? figure->string : "", "%s", label_of(report, who));
            table_add(
                &rows, "%s",
                figure_text(json_figure_at(figure_at(entry, "figures"), figure->string)).text);
            add_difference_cells(&rows, figure_at(figure_at(entry, "differences"), figure->string));
        }
    }
    table_finish(&rows, out);
}

static void put_scenarios(rmq_buffer *out, const cJSON *report) {
    text_put(out, "\nBy scenario: present settings -> %s\n", label_of(report, WINNER));
    table rows = {.alignment = "lrrr"};
    table_add(&rows, "Scenario");
    for (size_t figure = 0; figure < FRONT_FIGURES; figure++) {
        table_add(&rows, "%s", front_figure(report, figure));
    }
    for (size_t i = 0; i < json_size_at(report, "scenarios"); i++) {
        table_add(&rows, "%s", json_item_at(report, "scenarios", i)->valuestring);
        for (int figure = 0; figure < FRONT_FIGURES; figure++) {
            const cJSON *before =
                cJSON_GetArrayItem(json_item_at(report, "judged.present.byScenario", i), figure);
            const cJSON *after =
                cJSON_GetArrayItem(json_item_at(report, "judged.best.byScenario", i), figure);
            table_add(&rows, "%s -> %s", figure_text(json_figure_at(before, "")).text,
                      figure_text(json_figure_at(after, "")).text);
        }
    }
    table_finish(&rows, out);
}

static bool has_column(const cJSON *report, const extra_setting *setting) {
    JSON_EACH (point, figure_at(report, "front")) {
        if (setting->heading && figure_at(figure_at(point, "config"), setting->name)) {
            return true;
        }
    }
    return false;
}

static void add_application_cells(table *rows, const cJSON *report, const cJSON *config) {
    for (size_t i = 0; i < EXTRA_COUNT; i++) {
        const extra_setting *setting = &EXTRA_SETTINGS[i];
        if (has_column(report, setting)) {
            bool is_time = setting->unit == AS_MILLIS && figure_at(config, setting->name);
            table_add(rows, "%s",
                      is_time ? millis_text(config, setting->name).text
                              : figure_text(json_figure_at(config, setting->name)).text);
        }
    }
}

static void add_front_row(table *rows, const cJSON *report, const cJSON *point,
                          const char *remark) {
    rmq_buffer durations = EMPTY_BUFFER;
    JSON_EACH (duration, figure_at(point, "config.notAvailableDuration")) {
        text_put(&durations, "%s%s", durations.size ? " " : "", millis_text(duration, "").text);
    }
    for (size_t i = 0; i < FRONT_FIGURES; i++) {
        table_add(rows, "%s",
                  figure_text(json_figure_at(json_item_at(point, "figures", i), "")).text);
    }
    table_add(rows, "%s",
              cJSON_IsTrue(figure_at(point, "config.sendLatencyFaultEnable"))
                  ? rmq_buffer_text(&durations)
                  : "strategy off");
    add_application_cells(rows, report, figure_at(point, "config"));
    table_add(rows, "%s", remark);
    rmq_buffer_free(&durations);
}

static void put_front(rmq_buffer *out, const cJSON *report) {
    size_t count = json_size_at(report, "front");
    if (count == 0) {
        return;
    }
    size_t stride = (count + SHOWN_FRONT_POINTS - 1) / SHOWN_FRONT_POINTS;
    char alignment[EXTRA_COUNT + sizeof "rrrll"] = "rrrl";
    table rows = {.alignment = alignment};
    table_add(&rows, "%s", is_on_requests(report) ? "not ok" : "failed");
    table_add_headings(&rows, "p99 ms|needless ms|notAvailableDuration");
    for (size_t i = 0; i < EXTRA_COUNT; i++) {
        if (has_column(report, &EXTRA_SETTINGS[i])) {
            alignment[rows.cells.count] = 'r';
            table_add(&rows, "%s", EXTRA_SETTINGS[i].heading);
        }
    }
    alignment[rows.cells.count] = 'l';
    table_add(&rows, "%s", "");
    const cJSON *best = figure_at(report, "judged.best.config");
    size_t index = 0;
    JSON_EACH (point, figure_at(report, "front")) {
        if (cJSON_Compare(figure_at(point, "config"), best, true)) {
            add_front_row(&rows, report, point, label_of(report, WINNER));
        } else if (index % stride == 0 || !point->next) {
            add_front_row(&rows, report, point,
                          json_size_at(point, "unmet") ? "breaks a constraint" : "");
        }
        index++;
    }
    text_put(out,
             "\nPareto front on the search's seeds (%zu of %zu points; --json has all, in full)\n",
             rows.cells.count / strlen(rows.alignment) - 1, count);
    table_finish(&rows, out);
}

void tune_put_text(rmq_buffer *out, const cJSON *report) {
    put_headline(out, report);
    json_put_lines(out, "Not met, even so", figure_at(report, "unmet"));
    if (strcmp(json_text_at(report, "verdict"), "breaksConstraint") == 0) {
        json_put_lines(out, "Not met by the best found", figure_at(report, "judged.best.unmet"));
    }
    json_put_lines(out, "Settings that come closer to the aim were ruled out by",
                   figure_at(report, "binding"));
    if (figure_at(report, "limits")) {
        put_application_caveats(out, report);
    }
    put_advice(out, report);
    put_judgement(out, report);
    if (json_size_at(report, "scenarios") > 1) {
        put_scenarios(out, report);
    }
    put_front(out, report);
    json_put_lines(out, "Warnings", figure_at(report, "warnings"));
}

/* A point without figures is not drawn, but the script needs a number for its place on the axis. */
static void plot_point(plot *figure, const cJSON *point) {
    PLOT_ROW(figure, figure_value(point, "figures.isolatedWhileHealthyMs") / 1000,
             json_figure_at(json_item_at(point, "figures", FIGURE_FAILED), ""),
             json_figure_at(json_item_at(point, "figures", FIGURE_TAIL), ""),
             json_size_at(point, "unmet") == 0);
}

void tune_plot(const cJSON *report, plot_folder *folder) {
    static const char HEADINGS[] = "needless_isolation_s failed p99_ms meets_constraints";
    static const char *const LISTS[][2] = {{"tried", "search.tried"}, {"front", "front"}};
    const char *labels[CONTENDER_COUNT];
    plot figure = plot_begin("tune", 1040, 420);
    for (size_t i = 0; i < RMQ_COUNT(LISTS); i++) {
        plot_begin_table(&figure, LISTS[i][0], HEADINGS);
        JSON_EACH (point, figure_at(report, LISTS[i][1])) {
            plot_point(&figure, point);
        }
    }
    plot_begin_table(&figure, "named", HEADINGS);
    size_t count = 0;
    for (contender who = PRESENT; who < CONTENDER_COUNT; who++) {
        if (!is_only_judged(who)) {
            labels[count++] = label_of(report, who);
            plot_point(&figure, figure_at(figure_at(report, "search"), CONTENDER_KEYS[who]));
        }
    }
    if (is_on_requests(report)) {
        static const char *const MEASURES[] = {"requests not ok in a run", "p99 of requests, ms"};
        plot_set_texts(&figure, "measure", MEASURES, RMQ_COUNT(MEASURES), 40);
    }
    plot_set_texts(&figure, "contender", labels, count, 24);
    plot_save(&figure, folder, NULL);
}
