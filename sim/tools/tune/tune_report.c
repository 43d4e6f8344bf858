/* What `tune` found, as JSON. */
#include <ctype.h>

#include "model/scenario/limits.h"
#include "support/json_parts.h"
#include "support/json_text.h"
#include "tools/study/measure.h"
#include "tools/tune/tuning.h"
#include "views/report/report.h"

const char *const CONTENDER_KEYS[CONTENDER_COUNT] = {
    "present", "defaults",       "strategyOff", "noBreaker", "noRetry", "noRetryOfRejections",
    "best",    "bestStrategyOff"};

const char *const VERDICT_NAMES[] = {[VERDICT_BETTER] = "better",
                                     [VERDICT_NO_GAIN] = "noGain",
                                     [VERDICT_BREAKS_A_CONSTRAINT] = "breaksConstraint",
                                     [VERDICT_UNJUDGED] = "interrupted"};

static const assessment *searched_of(const tuning *self, contender who) {
    return who == WINNER ? &self->winner->measured : &self->searched[who];
}

/* On unseen seeds, if it came to that. */
static const assessment *latest_of(const tuning *self, contender who) {
    return self->verdict != VERDICT_UNJUDGED ? &self->judged[who] : searched_of(self, who);
}

static contender advised(const tuning *self) {
    const assessment *present = &self->searched[PRESENT];
    bool leads = self->verdict == VERDICT_UNJUDGED &&
                 self->winner->rank < assessment_rank(present, &self->aim, present);
    return self->verdict == VERDICT_BETTER || leads ? WINNER : PRESENT;
}

static cJSON *figures_to_json(const goal *aim, const figure_values *values) {
    cJSON *figures = cJSON_CreateObject();
    for (size_t i = 0; i < aim->figure_count; i++) {
        json_set(figures, figure_label(aim->paths[i]), json_figure(values->of[i]));
    }
    return figures;
}

static cJSON *unmet_constraints(const tuning *self, const assessment *own,
                                const assessment *present) {
    cJSON *unmet = cJSON_Duplicate(own->unmet_texts, true);
    for (size_t i = 0; i < self->aim.limit_count; i++) {
        if (limit_excess(&self->aim, &self->aim.limits[i], &own->means, &present->means) > 0) {
            json_add_line(unmet, "%s", self->aim.limits[i].text);
        }
    }
    return unmet;
}

/* What the candidates that beat the advice's objective break, and the advice keeps. */
static cJSON *binding_constraints(const tuning *self, const assessment *advice) {
    const assessment *present = &self->searched[PRESENT];
    cJSON *binding = cJSON_CreateArray();
    cJSON *unmet_anyway = unmet_constraints(self, advice, present);
    double objective = goal_objective(&self->aim, &advice->means);
    VECTOR_EACH (const candidate, other, &self->search.tried) {
        double gain = objective - goal_objective(&self->aim, &other->measured.means);
        if (!goal_is_worth_a_change(&self->aim, gain, &present->means)) {
            continue;
        }
        cJSON *unmet = unmet_constraints(self, &other->measured, present);
        JSON_EACH (text, unmet) {
            if (!json_has_line(unmet_anyway, text->valuestring)) {
                json_add_line(binding, "%s", text->valuestring);
            }
        }
        cJSON_Delete(unmet);
    }
    cJSON_Delete(unmet_anyway);
    return binding;
}

static cJSON *describe_point(const tuning *self, const assessment *own, const assessment *present) {
    cJSON *point = cJSON_CreateObject();
    json_set(point, "figures", figures_to_json(&self->aim, &own->means));
    cJSON_AddNumberToObject(point, "objective", goal_objective(&self->aim, &own->means));
    json_set(point, "unmet", unmet_constraints(self, own, present));
    return point;
}

static cJSON *describe_contender(const tuning *self, contender who) {
    const assessment *own = latest_of(self, who);
    const assessment *present = latest_of(self, PRESENT);
    cJSON *entry = describe_point(self, own, present);
    cJSON *differences = who == PRESENT ? NULL : cJSON_AddObjectToObject(entry, "differences");
    for (size_t i = 0; differences && i < self->aim.figure_count; i++) {
        sample difference = assessment_difference(own, present, i);
        json_set(differences, figure_label(self->aim.paths[i]), sample_to_json(&difference));
    }
    cJSON *scenarios = cJSON_AddArrayToObject(entry, "byScenario");
    for (size_t i = 0; i < self->request->plans.count; i++) {
        cJSON_AddItemToArray(scenarios, figures_to_json(&self->aim, &own->by_scenario[i]));
    }
    json_set(entry, "config", who == WINNER ? cJSON_Duplicate(self->winner->config, true) : NULL);
    return entry;
}

static bool dominates(const figure_values *a, const figure_values *b, bool wins_a_tie) {
    bool is_better = wins_a_tie;
    for (size_t i = 0; i < FRONT_FIGURES; i++) {
        if (a->of[i] > b->of[i]) {
            return false;
        }
        is_better |= a->of[i] < b->of[i];
    }
    return is_better;
}

static bool is_on_front(const tuning *self, const candidate *own) {
    VECTOR_EACH (const candidate, other, &self->search.tried) {
        bool wins_a_tie = own != self->winner && (other == self->winner || other < own);
        if (!other->measured.is_overrun &&
            dominates(&other->measured.means, &own->measured.means, wins_a_tie)) {
            return false;
        }
    }
    return !own->measured.is_overrun;
}

static int by_isolation(const void *left, const void *right) {
    const figure_values *a = &((const candidate *)left)->measured.means;
    const figure_values *b = &((const candidate *)right)->measured.means;
    size_t figure =
        a->of[FIGURE_ISOLATION] == b->of[FIGURE_ISOLATION] ? FIGURE_FAILED : FIGURE_ISOLATION;
    return ORDER_OF(a->of[figure], b->of[figure]);
}

static cJSON *describe_front(const tuning *self) {
    VECTOR(candidate) members = {0};
    VECTOR_EACH (const candidate, each, &self->search.tried) {
        if (is_on_front(self, each)) {
            *VECTOR_ADD(&members) = *each;
        }
    }
    VECTOR_SORT(&members, by_isolation);
    cJSON *front = cJSON_CreateArray();
    VECTOR_EACH (const candidate, each, &members) {
        cJSON *point = describe_point(self, &each->measured, &self->searched[PRESENT]);
        json_set(point, "config", cJSON_Duplicate(each->config, true));
        cJSON_AddItemToArray(front, point);
    }
    free(members.items);
    return front;
}

static void add_search(cJSON *report, const tuning *self) {
    const assessment *present = &self->searched[PRESENT];
    json_set(report, "front", describe_front(self));
    cJSON *search = cJSON_AddObjectToObject(report, "search");
    cJSON_AddStringToObject(search, "method", self->request->is_random ? "random" : "subplex");
    cJSON_AddNumberToObject(search, "seeds", (double)self->search.seeds.count);
    cJSON_AddNumberToObject(search, "candidates", (double)self->search.tried.count);
    cJSON_AddNumberToObject(search, "runs", (double)self->bed.meter.done);
    for (contender who = PRESENT; who < CONTENDER_COUNT; who++) {
        if (!is_only_judged(who)) {
            json_set(search, CONTENDER_KEYS[who],
                     describe_point(self, searched_of(self, who), present));
        }
    }
    cJSON *tried = cJSON_AddArrayToObject(search, "tried");
    VECTOR_EACH (const candidate, each, &self->search.tried) {
        cJSON_AddItemToArray(tried, describe_point(self, &each->measured, present));
    }
}

static cJSON *describe_rows(const tuning *self, const cJSON *config) {
    const rmq_config *present = self->space.present;
    cJSON *rows = cJSON_CreateArray();
    for (size_t i = 0; i < present->latency_max_ms.count; i++) {
        cJSON *row = json_add_object(rows);
        json_set(row, "latencyMax", cJSON_Duplicate(json_item_at(config, "latencyMax", i), false));
        json_set(row, "notAvailableDuration",
                 cJSON_Duplicate(json_item_at(config, "notAvailableDuration", i), false));
        cJSON_AddNumberToObject(row, "presentLatencyMax", (double)present->latency_max_ms.items[i]);
        cJSON_AddNumberToObject(row, "presentNotAvailableDuration",
                                (double)present->not_available_ms.items[i]);
        cJSON_AddBoolToObject(row, "searched", self->space.is_searched[i]);
        cJSON_AddBoolToObject(row, "reached",
                              self->space.is_searched[i] || self->winner->measured.lookups[i] > 0 ||
                                  self->judged[WINNER].lookups[i] > 0);
        json_set_positive(row, "errorsLookUp", (double)self->space.error_lookup_ms[i]);
    }
    return rows;
}

static void put_java_value(rmq_buffer *out, const cJSON *value) {
    if (cJSON_IsBool(value)) {
        text_put(out, "%s", cJSON_IsTrue(value) ? "true" : "false");
    } else if (cJSON_IsNumber(value)) {
        text_put(out, "%.0f", value->valuedouble);
    } else {
        JSON_EACH (item, value) {
            text_put(out, "%s%.0fL", item == value->child ? "new long[] {" : ", ",
                     item->valuedouble);
        }
        text_put(out, "}");
    }
}

static cJSON *java_lines(const cJSON *config) {
    cJSON *lines = cJSON_CreateArray();
    JSON_EACH (setting, config) {
        if (is_idle_table(config, setting) || home_of_key(setting->string) != IN_CONFIG) {
            continue;
        }
        rmq_buffer value = EMPTY_BUFFER;
        put_java_value(&value, setting);
        json_add_line(lines, "producer.set%c%s(%s);", toupper((unsigned char)setting->string[0]),
                      setting->string + 1, rmq_buffer_text(&value));
        rmq_buffer_free(&value);
    }
    return lines;
}

static cJSON *resilience4j_lines(const cJSON *config) {
    static const char *const PREFIXES[HOME_COUNT] = {
        [IN_RETRY] = "retry", [IN_BREAKER] = "circuitbreaker"};
    cJSON *lines = cJSON_CreateArray();
    JSON_EACH (setting, config) {
        const char *prefix = PREFIXES[home_of_key(setting->string)];
        if (prefix) {
            char *value = json_print(setting, JSON_EXACT);
            json_add_line(lines, "resilience4j.%s.instances.NAME%s=%s%s", prefix,
                          strchr(setting->string, '.'), value,
                          strstr(setting->string, ".waitDuration") ? "ms" : "");
            free(value);
        }
    }
    return lines;
}

/* For each scenario, what --set takes to run it with the advice. */
static cJSON *assignment_lists(const scenario_list *plans, const cJSON *config) {
    cJSON *lists = cJSON_CreateArray();
    for (size_t i = 0; i < plans->count; i++) {
        cJSON *assignments = assignments_for(plans->items[i], config);
        cJSON *lines = cJSON_CreateArray();
        JSON_EACH (setting, assignments) {
            char *value = json_print(setting, JSON_EXACT);
            json_add_line(lines, "%s=%s", setting->string, value);
            free(value);
        }
        cJSON_AddItemToArray(lists, lines);
        cJSON_Delete(assignments);
    }
    return lists;
}

static void add_goal(cJSON *report, const goal *aim) {
    cJSON *weights = cJSON_AddObjectToObject(report, "objective");
    for (size_t i = 0; i < aim->figure_count; i++) {
        if (aim->weights.of[i] != 0) {
            cJSON_AddNumberToObject(weights, figure_label(aim->paths[i]), aim->weights.of[i]);
        }
    }
    cJSON *constraints = cJSON_AddArrayToObject(report, "constraints");
    for (size_t i = 0; i < aim->limit_count; i++) {
        json_add_line(constraints, "%s", aim->limits[i].text);
    }
}

static void add_inputs(cJSON *report, cJSON *warnings, const tuning *self) {
    cJSON *names = cJSON_AddArrayToObject(report, "scenarios");
    cJSON *clients = cJSON_AddArrayToObject(report, "clients");
    bool has_faults = false;
    for (size_t i = 0; i < self->request->plans.count; i++) {
        const scenario *plan = self->request->plans.items[i];
        cJSON_AddItemToArray(names, cJSON_CreateString(plan->name));
        has_faults |= plan->faults.count > 0;
        for (size_t p = 0; p < plan->producers.count; p++) {
            json_add_line(clients, "%s", plan->producers.items[p].client);
        }
        for (size_t w = 0; w < plan->warnings.count; w++) {
            json_add_line(warnings, "%s", plan->warnings.items[w]);
        }
    }
    JSON_EACH (name, self->bed.waived) {
        json_add_line(warnings,
                      "%s is no constraint here, since it demands the harm that tuning lessens.",
                      name->valuestring);
    }
    if (!has_faults) {
        json_add_line(warnings, "No scenario has a fault, so there is little to learn from.");
    }
    if (self->space.has_mixed_tables) {
        json_add_line(warnings,
                      "The producers' present settings differ. Each was measured with its "
                      "own; the rows shown are those of the first with the strategy on.");
    }
}

static void warn_of_search(cJSON *warnings, const tuning *self) {
    size_t overrun = 0;
    VECTOR_EACH (const candidate, each, &self->search.tried) {
        overrun += each->measured.is_overrun;
    }
    if (overrun > 0) {
        json_add_line(warnings,
                      "%zu of the candidates could not be used: a run had more than %d requests "
                      "open at once, which is the limit.",
                      overrun, MAX_OPEN_REQUESTS);
    }
    if (self->space.has_mixed_applications) {
        json_add_line(warnings, "The workloads' present retries or breakers differ. Each was "
                                "measured with its own; the search starts from the first.");
    }
}

/* The rows that isolate, and that were not searched or were looked up less than once a run. */
static cJSON *untested_rows(const tuning *self, const cJSON *config) {
    const assessment *own = latest_of(self, WINNER);
    double runs = (double)(own->seeds.count * self->request->plans.count);
    cJSON *indices = cJSON_CreateArray();
    size_t row = 0;
    JSON_EACH (duration, figure_at(config, "notAvailableDuration")) {
        if (duration->valuedouble > 0 &&
            (!self->space.is_searched[row] || own->lookups[row] < runs)) {
            cJSON_AddItemToArray(indices, cJSON_CreateNumber((double)row));
        }
        row++;
    }
    return indices;
}

static void add_application_caveats(cJSON *report, cJSON *warnings, const tuning *self) {
    const cJSON *config = figure_at(report, "recommended");
    if (cJSON_IsTrue(figure_at(config, "sendLatencyFaultEnable")) &&
        !self->space.present->latency_strategy) {
        json_set(report, "untestedRows", untested_rows(self, config));
    }
    json_set(report, "rivals", describe_rivals(self, advised(self)));
    json_set(report, "limits", cJSON_Duplicate(self->bed.limits, true));
    JSON_EACH (text, latest_of(self, advised(self))->warnings) {
        json_add_line(warnings, "%s", text->valuestring);
    }
}

cJSON *tune_report(const tuning *self) {
    contender advice = advised(self);
    cJSON *config = advice == WINNER
                        ? cJSON_Duplicate(self->winner->config, true)
                        : space_present_config(&self->space, self->space.present->latency_strategy);
    cJSON *unmet = unmet_constraints(self, latest_of(self, advice), latest_of(self, PRESENT));
    const assessment *as_searched = searched_of(self, advice);
    JSON_EACH (text, as_searched->unmet_texts) {
        json_add_line(unmet, "%s", text->valuestring);
    }
    cJSON *warnings = cJSON_CreateArray();
    cJSON *report = cJSON_CreateObject();
    cJSON_AddNumberToObject(report, "format", REPORT_FORMAT);
    add_inputs(report, warnings, self);
    warn_of_search(warnings, self);
    cJSON_AddBoolToObject(report, "passed", !unmet->child);
    cJSON_AddStringToObject(report, "verdict", VERDICT_NAMES[self->verdict]);
    cJSON_AddBoolToObject(report, "changed", advice == WINNER);
    json_set(report, "recommended", config);
    json_set(report, "java", java_lines(config));
    if (self->space.has_application_extras) {
        json_set(report, "resilience4j", resilience4j_lines(config));
        json_set(report, "set", assignment_lists(&self->request->plans, config));
    }
    json_set(report, "rows", describe_rows(self, config));
    json_set(report, "unmet", unmet);
    json_set(report, "binding", binding_constraints(self, as_searched));
    add_goal(report, &self->aim);
    cJSON *judged = cJSON_AddObjectToObject(report, "judged");
    cJSON_AddNumberToObject(judged, "firstSeedOffset",
                            (double)latest_of(self, PRESENT)->seeds.first);
    cJSON_AddNumberToObject(judged, "seeds", (double)latest_of(self, PRESENT)->seeds.count);
    for (contender who = PRESENT; who < CONTENDER_COUNT; who++) {
        if (!is_only_judged(who) || (self->configs[who] && self->verdict != VERDICT_UNJUDGED)) {
            json_set(judged, CONTENDER_KEYS[who], describe_contender(self, who));
        }
    }
    add_search(report, self);
    if (self->bed.limits) {
        add_application_caveats(report, warnings, self);
    }
    json_set(report, "warnings", warnings);
    return report;
}
