#include "views/report/report.h"

#include <inttypes.h>

#include "model/scenario/fault_kinds.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "views/report/expectations.h"
#include "views/report/figures.h"

static bool any_target_waits_for_slave(const scenario *plan, const fault_spec *fault) {
    for (size_t i = 0; i < fault->targets.count; i++) {
        size_t broker = plan->nodes.items[fault->targets.items[i].node].index;
        if (broker_waits_for_slave(&plan->brokers.items[broker].settings)) {
            return true;
        }
    }
    return false;
}

/* Why a fault changed nothing; NULL if it did. */
static const char *why_idle(const outcome *result, size_t index) {
    const scenario *plan = result->plan;
    const fault_spec *fault = &plan->faults.items[index];
    const fault_outcome *facts = &result->faults[index];
    const fault_traits *traits = &FAULT_TRAITS[fault->kind];
    if (facts->occurrences == 0) {
        return "the run ended before it began";
    }
    if (traits->needs_slave && !any_target_waits_for_slave(plan, fault)) {
        return "the master does not wait for a slave (see brokerRole and inSyncReplicas)";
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
        bool is_about_sends = !strstr(wanted->path, "sends.total") &&
                              !strstr(wanted->path, "sends.notStarted") &&
                              !strstr(wanted->path, "isolated");
        if (wanted->window > 0 && is_about_sends &&
            outcome_tally(result, wanted->window, ALL_PRODUCERS)->counts.total == 0) {
            add_warning(
                warnings,
                json_format("expect.%zu: `%s` checks nothing: no send started in its window", i,
                            wanted->text));
        }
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
            add_warning(warnings,
                        json_format("faults.%zu: %s of %s never took effect: %s", i,
                                    FAULT_TRAITS[fault->kind].name, fault->target_text, why));
        }
    }
    warn_of_empty_windows(warnings, result);
}

bool outcome_is_sound(const outcome *result, problem *trouble) {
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
