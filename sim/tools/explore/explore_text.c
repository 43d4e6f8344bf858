/* The report of `explore`, for people. */
#include <inttypes.h>

#include "support/duration.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "tools/explore/findings.h"

static void put_headline(rmq_buffer *out, const cJSON *report) {
    size_t count = json_size_at(report, "findings");
    int64_t runs = json_whole_at(report, "runs");
    text_put_printable(out, json_text_at(report, "scenario"));
    text_put(out, count ? ": %zu finding%s" : ": nothing found", count, count == 1 ? "" : "s");
    text_put(out, " in %" PRId64 " random fault schedule%s", runs, runs == 1 ? "" : "s");
    if (runs < json_whole_at(report, "runsPlanned")) {
        text_put(out, " (interrupted; %" PRId64 " were planned)",
                 json_whole_at(report, "runsPlanned"));
    }
    size_t expectations = json_size_at(report, "expectationChecks");
    text_put(out, "\nChecked: %zu expectation%s, ", expectations, expectations == 1 ? "" : "s");
    if (json_size_at(report, "recoveryChecks") > 0) {
        text_put(out, "recovery %s after the last fault, ",
                 duration_literal((int64_t)(figure_value(report, "recoverWithinMs") * 1000)).text);
    }
    text_put(out, "and the simulator's invariants.\n");
    text_put(out,
             "Of the schedules, %" PRId64 " failed a check and %" PRId64 " broke an invariant. "
             "Seed %" PRId64 ", %" PRId64 " sends.\n",
             json_whole_at(report, "failedRuns"), json_whole_at(report, "brokenRuns"),
             json_whole_at(report, "seed"), json_whole_at(report, "sends"));
    if (figure_at(report, "unjudgedRuns")) {
        text_put(out, "%" PRId64 " could not be run to the end, and so were not judged.\n",
                 json_whole_at(report, "unjudgedRuns"));
    }
}

/* "at 1s, pause on broker-a, for 4s" */
static void put_fault(rmq_buffer *out, const cJSON *fault) {
    text_put(out, "    at %s: %s on ", json_text_at(fault, "at"), json_text_at(fault, "kind"));
    text_put_printable(out, json_text_at(fault, "target"));
    for (const cJSON *key = figure_at(fault, "target")->next; key; key = key->next) {
        text_put(out, ", %s ", key->string);
        if (cJSON_IsString(key)) {
            text_put_printable(out, key->valuestring);
        } else {
            text_put(out, "%g", key->valuedouble);
        }
    }
    text_put(out, "\n");
}

/* "requests: 12 undelivered, 3 failed", of those that are not 0. */
static void put_harms(rmq_buffer *out, const cJSON *group, const char *const *keys) {
    rmq_buffer line = EMPTY_BUFFER;
    for (; *keys; keys++) {
        if (json_whole_at(group, *keys) > 0) {
            text_put(&line, "%s%" PRId64 " %s", line.size ? ", " : "", json_whole_at(group, *keys),
                     *keys);
        }
    }
    if (line.size > 0) {
        text_put(out, "    %s: %s\n", group->string, rmq_buffer_text(&line));
    }
    rmq_buffer_free(&line);
}

static void put_application(rmq_buffer *out, const cJSON *entry) {
    static const char *const OF_REQUESTS[] = {"undelivered", "failed",     "rejected", "outboxed",
                                              "late",        "duplicates", NULL};
    static const char *const OF_TRANSACTIONS[] = {"committedButNotVisible", "visibleWithoutCommit",
                                                  "duplicates", "discarded", NULL};
    put_harms(out, figure_at(entry, "figures.requests"), OF_REQUESTS);
    put_harms(out, figure_at(entry, "figures.transactions"), OF_TRANSACTIONS);
    cJSON *causes = cJSON_CreateArray();
    JSON_EACH (mishap, figure_at(entry, "figures.mishaps")) {
        if (strstr(json_text_at(entry, "that"), json_text_at(mishap, "figure"))) {
            json_add_line(causes, "%s", json_text_at(mishap, "because"));
        }
    }
    JSON_EACH (cause, causes) {
        text_put_wrapped(out, "    because ", cause->valuestring);
    }
    cJSON_Delete(causes);
}

static void put_finding(rmq_buffer *out, const cJSON *entry, size_t number, const char *folder) {
    bool is_breach = strcmp(json_text_at(entry, "kind"), "invariant") == 0;
    bool is_recovery = strcmp(json_text_at(entry, "kind"), "recovery") == 0;
    int64_t runs = json_whole_at(entry, "runs");
    text_put(out, "\n%2zu. %s", number, is_breach ? "" : is_recovery ? "No recovery: " : "Fails: ");
    text_put_printable(out, json_text_at(entry, "that"));
    if (!is_breach) {
        text_put(out, ", measured %.6g", figure_value(entry, "measured"));
    }
    text_put(out, " (%" PRId64 " schedule%s like it)\n", runs, runs == 1 ? "" : "s");
    JSON_EACH (fault, figure_at(entry, "scenario.faults")) {
        put_fault(out, fault);
    }
    text_put(out, "    %sin a run of %s, seed %" PRId64 "%s%s%s",
             json_size_at(entry, "scenario.faults") ? "" : "without any fault, ",
             json_text_at(entry, "scenario.duration"), json_whole_at(entry, "scenario.seed"),
             figure_at(entry, "client") ? ", client " : "", json_text_at(entry, "client"),
             cJSON_IsTrue(figure_at(entry, "shrunk")) ? "" : ", not fully shrunk");
    if (folder) {
        text_put_line(out, ": %s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                      json_text_at(entry, "file"));
    } else {
        text_put(out, "\n");
    }
    put_application(out, entry);
    if (is_breach && !folder) {
        json_put_readable(out, figure_at(entry, "scenario"));
    }
}

void explore_put_text(rmq_buffer *out, const cJSON *report, const char *folder) {
    put_headline(out, report);
    size_t number = 0;
    JSON_EACH (entry, figure_at(report, "findings")) {
        put_finding(out, entry, ++number, folder);
    }
    if (number > 0) {
        text_put(
            out,
            folder ? "\n`rmqsim run FILE` replays a finding, and `rmqsim explain FILE` tells why.\n"
                   : "\nAdd --out DIR to save each finding as a scenario file.\n");
    }
    json_put_lines(out, "Notes", figure_at(report, "notes"));
}
