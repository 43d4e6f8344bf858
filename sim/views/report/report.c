#include "views/report/report.h"

#include <inttypes.h>

#include "model/scenario/fault_kinds.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "views/report/expectations.h"
#include "views/report/figures.h"
#include "views/report/limits.h"
#include "views/report/replica_words.h"

/* Why a fault changed nothing; NULL if it did. */
static const char *why_idle(const outcome *result, size_t index) {
    const scenario *plan = result->plan;
    const fault_spec *fault = &plan->faults.items[index];
    const fault_outcome *facts = &result->faults[index];
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    if (facts->occurrences == 0) {
        return "the run ended before it began";
    }
    if (facts->failed_promotions > 0) {
        return "no slave was up to be promoted, so the broker was left without a master";
    }
    bool was_met = (traits->is_met_by_any_attempt ? facts->attempts : facts->effects) > 0;
    return was_met || result->has_unseen_clients ? NULL : "no traffic met it";
}

static void add_warning(cJSON *warnings, cJSON *text) {
    json_set(json_add_object(warnings), "text", text);
}

/* An expectation about no sends holds or fails whatever the producers do. */
static void warn_of_empty_windows(cJSON *warnings, const outcome *result) {
    const scenario *plan = result->plan;
    for (size_t i = 0; i < plan->expectations.count; i++) {
        const expectation_spec *wanted = &plan->expectations.items[i];
        bool is_about_sends =
            !strstr(wanted->path, "sends.total") && !strstr(wanted->path, "sends.notStarted") &&
            !strstr(wanted->path, "requests.total") &&
            !strstr(wanted->path, "requests.outboxPeak") && !strstr(wanted->path, "isolated");
        const tally *sums = outcome_tally(result, wanted->window, ALL_PRODUCERS);
        int64_t count =
            strstr(wanted->path, "requests.") ? sums->requests.total : sums->counts.total;
        if (wanted->window > 0 && is_about_sends && count == 0) {
            add_warning(
                warnings,
                json_format("expect.%zu: `%s` checks nothing: no send started in its window", i,
                            wanted->text));
        }
    }
}

static void warn_of_logs(cJSON *warnings, const outcome *result, size_t broker) {
    const broker_outcome *facts = &result->brokers[broker];
    const char *name = broker_name(result->plan, broker);
    int flaws = 0;
    VECTOR_EACH (const loss_outcome, loss, &result->losses) {
        flaws |= loss->broker == broker && loss->lost_after_send_ok > 0 ? loss->flaws : 0;
    }
    if (facts->only_on_slave > 0) {
        add_warning(warnings,
                    json_format("%s: its master has lost %" PRId64
                                " acknowledged messages that a slave still has. "
                                "They do not count as lost, but consumers read from the master",
                                name, facts->only_on_slave));
    }
    if (facts->has_stuck_slave) {
        add_warning(
            warnings,
            json_format(
                "%s: a slave shares no epoch with its master, and will never copy from it "
                "(\"Failed to find a consistent point\"). A master that restarts before any "
                "election begins its epoch anew; a group with earlier epochs would recover",
                name));
    }
    if (facts->has_diverged) {
        add_warning(warnings, json_format("%s: its replicas hold different messages under one "
                                          "epoch, which RocketMQ does not notice",
                                          name));
    }
    if (flaws) {
        rmq_buffer text = EMPTY_BUFFER;
        flaws_put(&text, flaws);
        add_warning(warnings, json_format("%s lost messages in spite of allAckInSyncStateSet. By "
                                          "RocketMQ's source, and not by a real run: %s",
                                          name, rmq_buffer_text(&text)));
        rmq_buffer_free(&text);
    }
}

static void warn_of_outbox(cJSON *warnings, const outcome *result) {
    int64_t left = outcome_tally(result, 0, ALL_PRODUCERS)->requests.outbox_left;
    if (left > 0) {
        add_warning(warnings,
                    json_format("the run ended with %" PRId64
                                " requests still in an outbox; to see it emptied, give a longer "
                                "`duration` and end the workload earlier with `to`",
                                left));
    }
}

static void add_warnings(cJSON *report, const outcome *result) {
    const scenario *plan = result->plan;
    cJSON *warnings = cJSON_AddArrayToObject(report, "warnings");
    for (size_t i = 0; i < plan->warnings.count; i++) {
        add_warning(warnings, json_format("%s", plan->warnings.items[i]));
    }
    for (size_t i = 0; i < plan->faults.count; i++) {
        const fault_spec *fault = &plan->faults.items[i];
        const char *why = why_idle(result, i);
        if (why) {
            add_warning(
                warnings,
                json_format("faults.%zu: %s of %s %s: %s", i, FAULT_TRAITS[fault->kind].name,
                            fault->target_text,
                            result->faults[i].failed_promotions ? "failed" : "never took effect",
                            why));
        }
    }
    for (size_t i = 0; i < plan->brokers.count; i++) {
        warn_of_logs(warnings, result, i);
    }
    warn_of_outbox(warnings, result);
    warn_of_empty_windows(warnings, result);
}

bool outcome_is_sound(const outcome *result, problem *trouble) {
    if (result->exceeded_limit[0]) {
        return problem_set(trouble, STATUS_BAD_INPUT, "%s: under seed %" PRId64 ", %s",
                           result->plan->file, result->seed, result->exceeded_limit);
    }
    return !result->broken_invariant[0] ||
           problem_set(trouble, STATUS_INVARIANT_BROKE,
                       "%s: an invariant broke under seed %" PRId64 ": %s. This is a bug in rmqsim",
                       result->plan->file, result->seed, result->broken_invariant);
}

cJSON *report_draft(const outcome *result, problem *trouble) {
    const scenario *plan = result->plan;
    if (!outcome_is_sound(result, trouble)) {
        return NULL;
    }
    cJSON *report = cJSON_CreateObject();
    cJSON_AddNumberToObject(report, "format", REPORT_FORMAT);
    cJSON_AddStringToObject(report, "scenario", plan->name);
    cJSON_AddNumberToObject(report, "seed", (double)result->seed);
    cJSON *passed = cJSON_AddFalseToObject(report, "passed");
    json_set(report, "fingerprint", json_format("%016" PRIx64, result->fingerprint));
    figures_add(report, result, 0);
    passed->type = expectations_add(report, result, trouble) ? cJSON_True : cJSON_False;
    add_warnings(report, result);
    limits_add(report, result);
    return report;
}

cJSON *report_build(const outcome *result, problem *trouble) {
    problem own = {0};
    cJSON *report = report_draft(result, &own);
    if (own.status != STATUS_OK) {
        problem_set(trouble, own.status, "%s", own.text);
        cJSON_Delete(report);
        return NULL;
    }
    return report;
}

/* cJSON indents with tabs, and puts one after each colon. A tab in a string is escaped. */
void put_json(rmq_buffer *out, const cJSON *json) {
    char *text = json_print(json, JSON_TABBED);
    for (const char *at = text; *at; at++) {
        if (*at == '\t') {
            rmq_buffer_put(out, rmq_span_of(at[-1] == ':' ? " " : "  "));
        } else {
            rmq_buffer_put_char(out, *at);
        }
    }
    rmq_buffer_put_char(out, '\n');
    cJSON_free(text);
}
