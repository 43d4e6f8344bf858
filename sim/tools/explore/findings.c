#include "tools/explore/findings.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "tools/explore/shrink.h"
#include "tools/study/measure.h"
#include "views/report/report.h"

/* One check that one run failed. */
typedef struct failed_check {
    size_t run;
    size_t check; /* NO_CHECK: an invariant broke */
    size_t fault_count;
    double measured;
} failed_check;

typedef struct finding {
    failure smallest;
    size_t runs;
    bool is_shrunk;
} finding;

typedef struct finding_search {
    exploration search;
    const job_results *results;
    shrink_context bench;
    VECTOR(failed_check) failed_checks;
    VECTOR(finding) findings;
    size_t failed_runs;
    size_t broken_runs;
    size_t unmeasured_runs;
    size_t unjudged_runs; /* ended by a limit, or by the machine */
    size_t unexamined;
    double sends;
    uint64_t fingerprint;
    problem *trouble;
} finding_search;

static void add_failed_check(finding_search *self, size_t run, size_t check, double measured) {
    size_t fault_count = exploration_draw(&self->search, run).drawn.count;
    *VECTOR_ADD(&self->failed_checks) = (failed_check){run, check, fault_count, measured};
}

/* No file holds its faults, so the message has to carry them. */
static void report_unjudged(finding_search *self, size_t run, const problem *cause, problem *lost) {
    if (self->unjudged_runs++ > 0) {
        return;
    }
    trial drawn = exploration_draw(&self->search, run);
    cJSON *faults = schedule_to_json(&drawn.drawn);
    char *text = json_print(faults, JSON_COMPACT);
    problem_set(lost, cause->status, "schedule %zu: %s. It ran for %s, with the faults %s", run + 1,
                cause->text, duration_literal(trial_duration_us(&self->search, &drawn)).text, text);
    free(text);
    cJSON_Delete(faults);
}

static void read_run(finding_search *self, size_t run, problem *lost) {
    problem own = {0};
    cJSON *verdict = job_results_read(self->results, run, &own);
    if (own.status == STATUS_INVARIANT_BROKE) {
        add_failed_check(self, run, NO_CHECK, 0);
        self->broken_runs++;
    } else if (own.status != STATUS_OK) {
        report_unjudged(self, run, &own, lost);
    }
    JSON_EACH (each, figure_at(verdict, "failed")) {
        add_failed_check(self, run, (size_t)json_whole_at(each, "check"),
                         figure_value(each, "measured"));
    }
    self->failed_runs += json_size_at(verdict, "failed") > 0;
    self->unmeasured_runs += figure_at(verdict, "unmeasured") != NULL;
    self->sends += figure_value(verdict, "sends");
    self->fingerprint =
        hash_text(self->fingerprint, rmq_span_of(json_text_at(verdict, "fingerprint")));
    cJSON_Delete(verdict);
}

/* Broken invariants first, then the simplest schedules, which explain the most. */
static int by_priority(const void *left, const void *right) {
    const failed_check *a = left;
    const failed_check *b = right;
    int order = ORDER_OF(a->check != NO_CHECK, b->check != NO_CHECK);
    order = order ? order : ORDER_OF(a->fault_count, b->fault_count);
    order = order ? order : ORDER_OF(a->run, b->run);
    return order ? order : ORDER_OF(a->check, b->check);
}

static const char *text_of_check(const finding_search *self, size_t check) {
    return json_text_at(json_item_at(self->search.work, "checks", check), "that");
}

/* Recovery is one demand, whichever broker or producer it is that does not recover. */
static bool is_same_check(const finding_search *self, size_t a, size_t b) {
    if (!exploration_checks_recovery(&self->search, a) ||
        !exploration_checks_recovery(&self->search, b)) {
        return a == b;
    }
    return strcmp(strrchr(text_of_check(self, a), '.'), strrchr(text_of_check(self, b), '.')) == 0;
}

/*
 * A finding stands for the runs that fail in the same way, and have its faults too. Past the limit
 * there is still room for a check or an invariant that no finding shows yet.
 */
static void examine(finding_search *self, failure found) {
    bool is_shown = false;
    VECTOR_EACH (finding, known, &self->findings) {
        const failure *smallest = &known->smallest;
        bool is_alike = is_same_check(self, smallest->run.check, found.run.check) &&
                        is_same_breach(smallest->breach.text, found.breach.text);
        if (is_alike && schedule_includes(&found.run.drawn, &smallest->run.drawn)) {
            known->runs++;
            return;
        }
        is_shown |= is_alike;
    }
    if (!is_shown ||
        self->findings.count < (size_t)json_whole_at(self->search.work, "maxFindings")) {
        bool is_shrunk = shrink_failure(&self->bench, &found, self->trouble);
        *VECTOR_ADD(&self->findings) = (finding){found, 1, is_shrunk};
    } else {
        self->unexamined++;
    }
}

static void examine_all(finding_search *self) {
    VECTOR_SORT(&self->failed_checks, by_priority);
    VECTOR_EACH (const failed_check, seen, &self->failed_checks) {
        failure found = {exploration_draw(&self->search, seen->run), seen->measured};
        found.run.check = seen->check;
        cJSON_Delete(job_results_read(self->results, seen->run, &found.breach));
        examine(self, found);
    }
    for (size_t i = 0; i < self->bench.strays.count; i++) {
        self->broken_runs++;
        examine(self, self->bench.strays.items[i]);
    }
    progress_erase(&self->bench.meter);
}

/* "03-pause+crash". The caller free()s it. */
static char *name_of(const schedule *drawn, size_t number) {
    rmq_buffer name = EMPTY_BUFFER;
    text_put(&name, "%02zu-%s", number, drawn->count ? "" : "no-fault");
    for (size_t i = 0; i < drawn->count && i < 3; i++) {
        text_put(&name, "%s%s", i ? "+" : "", FAULT_TRAITS[drawn->faults[i].kind].name);
    }
    return text_take(&name);
}

static cJSON *saved_scenario(const finding_search *self, const failure *found, const char *name,
                             const char *what) {
    cJSON *source = trial_scenario(&self->search, &found->run);
    cJSON *saved = cJSON_CreateObject();
    cJSON_AddNumberToObject(saved, "format", SCENARIO_FORMAT);
    cJSON_AddStringToObject(saved, "name", name);
    json_set(saved, "description",
             json_format("Found by exploring %s: %s", self->search.plan->name, what));
    json_set(saved, "seed", json_copy_at(source, "seed"));
    JSON_EACH (item, source) {
        if (!figure_at(saved, item->string) && strcmp(item->string, "notes") != 0 &&
            strcmp(item->string, "$schema") != 0) {
            json_set(saved, item->string, cJSON_Duplicate(item, true));
        }
    }
    cJSON_Delete(source);
    return saved;
}

static cJSON *measure_application(const void *entry, size_t index, problem *trouble) {
    static const char *const KEYS[] = {"requests", "transactions", "mishaps"};
    (void)index;
    cJSON *report = measure_scenario(figure_at(entry, "scenario"), "", NULL, trouble);
    cJSON *figures = cJSON_CreateObject();
    for (size_t i = 0; i < RMQ_COUNT(KEYS); i++) {
        json_set(figures, KEYS[i], json_copy_at(report, KEYS[i]));
    }
    cJSON_Delete(report);
    return figures;
}

/* Its scenario is run once more. After Ctrl-C it goes without. */
static void add_application_figures(cJSON *entry, problem *trouble) {
    job_results results = job_pool_run(&(job_pool){measure_application, entry}, 1, trouble);
    json_set(entry, "figures", job_results_read(&results, 0, trouble));
    job_results_free(&results);
}

static cJSON *describe(const finding_search *self, const finding *each, size_t number) {
    const failure *found = &each->smallest;
    size_t check = found->run.check;
    bool is_breach = check == NO_CHECK;
    bool is_recovery = exploration_checks_recovery(&self->search, check);
    const char *that = is_breach ? found->breach.text : text_of_check(self, check);
    char *name = name_of(&found->run.drawn, number);
    char *what = text_format(is_breach     ? "%s"
                             : is_recovery ? "`%s` fails well after the faults have ended"
                                           : "`%s` fails",
                             that);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "kind",
                            is_breach     ? "invariant"
                            : is_recovery ? "recovery"
                                          : "expectation");
    cJSON_AddStringToObject(entry, "that", that);
    json_set(entry, "measured", is_breach ? NULL : cJSON_CreateNumber(found->measured));
    json_set(entry, "client", found->run.client ? cJSON_CreateString(found->run.client) : NULL);
    cJSON_AddNumberToObject(entry, "runs", (double)each->runs);
    cJSON_AddBoolToObject(entry, "shrunk", each->is_shrunk);
    json_set(entry, "file", json_format("%s.json", name));
    json_set(entry, "scenario", saved_scenario(self, found, name, what));
    if (!is_breach && self->search.plan->has_managed_requests) {
        add_application_figures(entry, self->trouble);
    }
    free(what);
    free(name);
    return entry;
}

static cJSON *notes_of(const finding_search *self) {
    cJSON *notes = json_copy_at(self->search.work, "notes");
    if (self->unmeasured_runs > 0) {
        json_add_line(notes, "In %zu runs an expectation had no sends to measure.",
                      self->unmeasured_runs);
    }
    if (self->unexamined > 0) {
        json_add_line(notes,
                      "%zu failures are unlike all of these; raise --max-findings to see them.",
                      self->unexamined);
    }
    const scenario *plan = self->search.plan;
    bool has_own_client = json_size_at(self->search.work, "clients") == 0;
    for (size_t i = 0; has_own_client && i < plan->warnings.count; i++) {
        json_add_line(notes, "%s", plan->warnings.items[i]);
    }
    return notes;
}

static cJSON *report_of(const finding_search *self) {
    const job_results *results = self->results;
    cJSON *report = cJSON_CreateObject();
    cJSON_AddNumberToObject(report, "format", REPORT_FORMAT);
    cJSON_AddStringToObject(report, "scenario", self->search.plan->name);
    cJSON_AddNumberToObject(report, "seed", (double)self->search.plan->seed);
    cJSON_AddBoolToObject(report, "passed",
                          !self->findings.count && results->done_count == results->count);
    json_set(report, "fingerprint", json_format("%016" PRIx64, self->fingerprint));
    cJSON_AddNumberToObject(report, "runsPlanned", (double)results->count);
    cJSON_AddNumberToObject(report, "runs", (double)results->done_count);
    cJSON_AddNumberToObject(report, "failedRuns", (double)self->failed_runs);
    cJSON_AddNumberToObject(report, "brokenRuns", (double)self->broken_runs);
    json_set_positive(report, "unjudgedRuns", (double)self->unjudged_runs);
    cJSON_AddNumberToObject(report, "sends", self->sends);
    cJSON_AddNumberToObject(report, "recoverWithinMs",
                            us_to_ms(json_whole_at(self->search.work, "recoverWithinUs")));
    cJSON *expectations = cJSON_AddArrayToObject(report, "expectationChecks");
    cJSON *recovery = cJSON_AddArrayToObject(report, "recoveryChecks");
    JSON_EACH (check, figure_at(self->search.work, "checks")) {
        cJSON_AddItemToArray(figure_at(check, "recovery") ? recovery : expectations,
                             json_copy_at(check, "that"));
    }
    cJSON *findings = cJSON_AddArrayToObject(report, "findings");
    for (size_t i = 0; i < self->findings.count; i++) {
        cJSON_AddItemToArray(findings, describe(self, &self->findings.items[i], i + 1));
    }
    json_set(report, "notes", notes_of(self));
    return report;
}

cJSON *explore_report(const cJSON *work, const job_results *results, size_t workers,
                      problem *trouble) {
    finding_search self = {.results = results, .trouble = trouble};
    cJSON *report = NULL;
    problem lost = {0};
    if (exploration_open(&self.search, work, trouble)) {
        for (size_t run = 0; run < results->count; run++) {
            read_run(&self, run, &lost);
        }
        self.bench = (shrink_context){&self.search, workers, progress_begin("shrinking", 0)};
        examine_all(&self);
        report = report_of(&self);
    }
    if (lost.status != STATUS_OK) {
        bool has_worse = self.broken_runs > 0 && lost.status < STATUS_INVARIANT_BROKE;
        problem_set(trouble, has_worse ? STATUS_INVARIANT_BROKE : lost.status, "%s", lost.text);
        json_set(report, "passed", cJSON_CreateFalse());
    }
    exploration_close(&self.search);
    free(self.bench.strays.items);
    free(self.failed_checks.items);
    free(self.findings.items);
    return report;
}
