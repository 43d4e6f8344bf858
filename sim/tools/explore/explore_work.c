#include "tools/explore/explore_work.h"

#include "model/scenario/override.h"
#include "support/json_parts.h"
#include "tools/study/application_traits.h"

/* Lists the names in `wanted` under `option`; "all" or NULL stands for all. Deletes `known`. */
static bool choose_names(cJSON *work, const char *option, const char *wanted, cJSON *known,
                         problem *trouble) {
    cJSON *chosen = cJSON_AddArrayToObject(work, option);
    for (rmq_span rest = rmq_span_of(wanted ? wanted : "all"); rest.data && !trouble->status;) {
        char *name = must_copy_span(rmq_span_split(&rest, ','));
        suggestion search = {.typed = name};
        bool is_known = false;
        JSON_EACH (each, known) {
            if (suggestion_offer(&search, each->valuestring) || strcmp(name, "all") == 0) {
                json_add_line(chosen, "%s", each->valuestring);
                is_known = true;
            }
        }
        if (!is_known) {
            problem_set(trouble, STATUS_BAD_INPUT, "--%s: there is no `%s`%s", option, name,
                        suggestion_text(&search));
        }
        free(name);
    }
    cJSON_Delete(known);
    return trouble->status == STATUS_OK;
}

/*
 * Unless they are named, kinds that lose writes are drawn only for replicas, and a switch only
 * without them: each would use up a slave for good.
 */
static bool choose_kinds(cJSON *work, const scenario *plan, const char *wanted, problem *trouble) {
    cJSON *known = cJSON_CreateArray();
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++) {
        if (wanted || !(plan->has_replicas ? FAULT_TRAITS[i].picks_master
                                           : FAULT_TRAITS[i].can_lose_writes)) {
            json_add_line(known, "%s", FAULT_TRAITS[i].name);
        }
    }
    return choose_names(work, "kinds", wanted, known, trouble);
}

/*
 * Killing a producer fails its sends, which surprises no one; so it is hit only on request, or if
 * it has transactions or an outbox, which are meant to outlast it.
 */
static bool is_usual_target(const scenario *plan, const node_spec *node) {
    const producer_spec *producer =
        node->kind == NODE_PRODUCER ? &plan->producers.items[node->index] : NULL;
    return !producer || producer->has_transactions || producer_has_outbox(producer);
}

static bool choose_targets(cJSON *work, const scenario *plan, const char *wanted,
                           problem *trouble) {
    cJSON *known = cJSON_CreateArray();
    for (size_t i = 0; i < plan->nodes.count; i++) {
        if (wanted || is_usual_target(plan, &plan->nodes.items[i])) {
            json_add_line(known, "%s", plan->nodes.items[i].name);
        }
    }
    return choose_names(work, "targets", wanted, known, trouble);
}

static bool add_client(cJSON *clients, const scenario *plan, const char *name, problem *trouble) {
    cJSON *source = cJSON_Duplicate(plan->source, true);
    bool is_set = scenario_override(source, "client", cJSON_CreateString(name), trouble);
    scenario *changed = is_set ? scenario_load(source, plan->file, trouble) : NULL;
    if (changed) {
        json_add_line(clients, "%s", name);
    }
    scenario_free(changed);
    cJSON_Delete(source);
    return trouble->status == STATUS_OK;
}

static bool choose_clients(cJSON *work, cJSON *notes, const scenario *plan, const char *wanted,
                           problem *trouble) {
    cJSON *clients = cJSON_AddArrayToObject(work, "clients");
    bool wants_all = wanted && strcmp(wanted, "all") == 0;
    for (size_t i = 0; wants_all && rmq_release_at(i); i++) {
        const char *name = rmq_release_name(rmq_release_at(i));
        problem refusal = {0};
        if (!add_client(clients, plan, name, &refusal)) {
            json_add_line(notes, "Some releases are left out: %s", refusal.text);
        }
    }
    for (rmq_span rest = wanted && !wants_all ? rmq_span_of(wanted) : (rmq_span){0}; rest.data;) {
        char *name = must_copy_span(rmq_span_split(&rest, ','));
        add_client(clients, plan, name, trouble);
        free(name);
    }
    return trouble->status == STATUS_OK;
}

/* Each kind that the user named needs a target; otherwise any one will do. */
static bool check_menu(const fault_menu *menu, bool needs_each, problem *trouble) {
    bool has_any = false;
    for (fault_kind kind = 0; kind < FAULT_KIND_COUNT; kind++) {
        bool has_target = menu_has_target_for(menu, kind);
        has_any |= has_target;
        if (needs_each && menu->has_kind[kind] && !has_target) {
            problem_set(trouble, STATUS_BAD_INPUT, "--kinds: %s can hit none of the targets; %s",
                        FAULT_TRAITS[kind].name,
                        FAULT_TRAITS[kind].targets == ON_PRODUCERS ? "name a producer in --targets"
                        : FAULT_TRAITS[kind].needs_slave ? "it needs a broker with \"slaves\""
                                                         : "name a broker in --targets");
        }
    }
    return has_any ? trouble->status == STATUS_OK
                   : problem_set(trouble, STATUS_BAD_INPUT, "no fault can hit these targets");
}

cJSON *explore_work(const scenario *plan, const explore_request *request, problem *trouble) {
    cJSON *work = cJSON_CreateObject();
    cJSON *source = cJSON_Duplicate(plan->source, true);
    json_set(source, "faults", NULL);
    json_set(source, "expect", NULL);
    cJSON_AddStringToObject(work, "file", plan->file);
    json_set(work, "scenario", source);
    cJSON_AddNumberToObject(work, "runs", (double)request->runs);
    cJSON_AddNumberToObject(work, "maxFaults", (double)request->max_faults);
    cJSON_AddNumberToObject(work, "maxFindings", (double)request->max_findings);
    cJSON *notes = cJSON_AddArrayToObject(work, "notes");
    if (plan->faults.count > 0) {
        json_add_line(notes, "The drawn faults take the place of the scenario's own.");
    }
    exploration self = {0};
    bool needs_each = request->kinds && strcmp(request->kinds, "all") != 0;
    bool is_usable = choose_kinds(work, plan, request->kinds, trouble) &&
                     choose_targets(work, plan, request->targets, trouble) &&
                     choose_clients(work, notes, plan, request->clients, trouble) &&
                     exploration_open(&self, work, trouble) &&
                     check_menu(&self.menu, needs_each, trouble) &&
                     explore_choose_checks(work, &self, plan, request->recover_within_us, trouble);
    exploration_close(&self);
    if (!is_usable) {
        cJSON_Delete(work);
        return NULL;
    }
    return work;
}
