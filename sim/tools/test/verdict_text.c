#include "support/json_parts.h"
#include "tools/test/verdict.h"
#include "views/report/tables.h"

enum { MAX_FILE_COLUMN = 64 };

static void add_failure(cJSON *lines, const cJSON *entry, const cJSON *failure) {
    char *measured = expectation_measured(failure);
    char *spread = text_format(" (it fails under %zu of %.0f seeds)",
                               json_size_at(failure, "seeds"), figure_value(entry, "runs"));
    cJSON_AddItemToArray(lines, json_format("%s: measured %s under seed %.0f%s",
                                            json_text_at(failure, "that"), measured,
                                            figure_value(failure, "seeds.0"),
                                            figure_value(entry, "runs") > 1 ? spread : ""));
    free(spread);
    free(measured);
}

static char *value_text(const cJSON *value) {
    return cJSON_IsNumber(value) ? text_format("%.10g", value->valuedouble)
                                 : must_copy(cJSON_IsString(value) ? value->valuestring : "never");
}

static void add_move(cJSON *lines, const cJSON *move) {
    char *before = value_text(figure_at(move, "before"));
    char *after = value_text(figure_at(move, "after"));
    cJSON_AddItemToArray(lines, json_format("%s moved from %s to %s under seed %.0f",
                                            json_text_at(move, "path"), before, after,
                                            figure_value(move, "seed")));
    free(before);
    free(after);
}

cJSON *verdict_trouble_lines(const cJSON *entry) {
    cJSON *lines = cJSON_CreateArray();
    if (figure_at(entry, "error")) {
        cJSON_AddItemToArray(lines, json_copy_at(entry, "error"));
    }
    JSON_EACH (failure, figure_at(entry, "failures")) {
        add_failure(lines, entry, failure);
        const char *replay = json_text_at(failure, "replay");
        if (!failure->next || strcmp(replay, json_text_at(failure->next, "replay")) != 0) {
            cJSON_AddItemToArray(lines, json_format("replay: %s", replay));
        }
    }
    JSON_EACH (move, figure_at(entry, "moved")) {
        add_move(lines, move);
    }
    if (figure_at(entry, "replay")) {
        cJSON_AddItemToArray(lines, json_format("replay: %s", json_text_at(entry, "replay")));
    }
    if (figure_at(entry, "missingBaseline")) {
        cJSON_AddItemToArray(lines, json_format("there is no baseline %s; store it with --update",
                                                json_text_at(entry, "missingBaseline")));
    }
    return lines;
}

cJSON *verdict_warning_lines(const cJSON *entry) {
    cJSON *lines = cJSON_CreateArray();
    size_t runs = (size_t)json_whole_at(entry, "runs");
    JSON_EACH (warning, figure_at(entry, "warnings")) {
        size_t seeds = json_size_at(warning, "seeds");
        const char *text = json_text_at(warning, "text");
        cJSON_AddItemToArray(
            lines, seeds < runs
                       ? json_format("warning: %s (under %zu of %zu seeds)", text, seeds, runs)
                       : json_format("warning: %s", text));
    }
    return lines;
}

static void put_details(rmq_buffer *out, cJSON *lines) {
    JSON_EACH (line, lines) {
        text_put_line(out, "         %s", line->valuestring);
    }
    cJSON_Delete(lines);
}

static const char *label_of(const cJSON *entry) {
    const char *result = json_text_at(entry, "result");
    return strcmp(result, "passed") == 0    ? "PASS"
           : strcmp(result, "failed") == 0  ? "FAIL"
           : strcmp(result, "skipped") == 0 ? "SKIP"
                                            : "ERROR";
}

static void put_totals(rmq_buffer *out, const cJSON *verdict) {
    static const char *const PARTS[][2] = {{"counts.failed", "failed"},
                                           {"counts.error", "could not be judged"},
                                           {"counts.skipped", "not finished"}};
    size_t count = json_size_at(verdict, "scenarios");
    text_put(out, "\n%.0f of %zu scenario%s passed", figure_value(verdict, "counts.passed"), count,
             count == 1 ? "" : "s");
    for (size_t i = 0; i < RMQ_COUNT(PARTS); i++) {
        if (figure_value(verdict, PARTS[i][0]) > 0) {
            text_put(out, ", %.0f %s", figure_value(verdict, PARTS[i][0]), PARTS[i][1]);
        }
    }
    double stored = figure_value(verdict, "baselinesStored");
    if (stored > 0) {
        text_put(out, "; %.0f baseline%s stored", stored, stored == 1 ? "" : "s");
    }
    text_put(out, "\n");
}

void verdict_put_text(rmq_buffer *out, const cJSON *verdict) {
    size_t column = 0;
    JSON_EACH (entry, figure_at(verdict, "scenarios")) {
        size_t width = text_width(json_text_at(entry, "file"));
        column = width > column && width <= MAX_FILE_COLUMN ? width : column;
    }
    JSON_EACH (entry, figure_at(verdict, "scenarios")) {
        const char *summary = json_text_at(entry, "summary");
        const char *file = json_text_at(entry, "file");
        int gap = 2 + (int)(text_width(file) < column ? column - text_width(file) : 0);
        text_put_line(out, "%-7s%s%*s%s", label_of(entry), file, *summary ? gap : 0, "", summary);
        put_details(out, verdict_trouble_lines(entry));
        put_details(out, verdict_warning_lines(entry));
    }
    put_totals(out, verdict);
}
