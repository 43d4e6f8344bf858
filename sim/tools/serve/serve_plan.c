/* What a scenario means when the producers are someone else's processes. */
#include "model/scenario/fault_kinds.h"
#include "tools/real_time/partial_report.h"
#include "tools/serve/serve.h"

#define STAND_IN_TOPIC "rmqsim-stand-in"

static bool names_some_producers(const scenario *plan, size_t count) {
    return count > 0 && count < plan->producers.count;
}

static bool singles_out_peers(const scenario *plan, const bool *peers) {
    size_t count = 0;
    for (size_t i = 0; peers && i < plan->producers.count; i++) {
        count += peers[plan->producers.items[i].node];
    }
    return names_some_producers(plan, count);
}

/* NULL for a fault that can be shown. */
static const char *why_not_served(const scenario *plan, const fault_spec *fault) {
    size_t producers = 0;
    bool singles_out = false;
    for (size_t i = 0; i < fault->targets.count; i++) {
        producers += plan->nodes.items[fault->targets.items[i].node].kind == NODE_PRODUCER;
        singles_out |= singles_out_peers(plan, fault->targets.items[i].peers);
    }
    if (producers > 0 && !fault_takes_key((fault_kind)fault->kind, "peers")) {
        return "the producer is your own process, and out of its reach";
    }
    if (singles_out || names_some_producers(plan, producers)) {
        return "it cannot tell one producer's connections from another's";
    }
    return producers > 0 && fault->port != PORT_ANY
               ? "served brokers have ports of their own, so target the brokers to name a port"
               : NULL;
}

static bool check_faults(const scenario *plan, problem *trouble) {
    for (size_t i = 0; i < plan->faults.count; i++) {
        const fault_spec *fault = &plan->faults.items[i];
        const char *why = why_not_served(plan, fault);
        if (why) {
            return problem_set(trouble, STATUS_BAD_INPUT,
                               "%s: faults.%zu: serve cannot render `%s` on %s: %s", plan->file, i,
                               FAULT_TRAITS[fault->kind].name, fault->target_text, why);
        }
    }
    return true;
}

/* With an explicit list of topics, the stand-in's own does not come into being. */
static void add_stand_in(cJSON *source) {
    cJSON *cluster = cJSON_GetObjectItemCaseSensitive(source, "cluster");
    if (cJSON_IsObject(cluster) && !cJSON_GetObjectItemCaseSensitive(cluster, "topics")) {
        cJSON_AddArrayToObject(cluster, "topics");
    }
    cJSON_AddItemToObject(source, "producers",
                          cJSON_Parse("[{\"name\": \"clients\", \"workload\": {\"topic\": "
                                      "\"" STAND_IN_TOPIC "\", \"count\": 1}}]"));
}

static void drop_warnings_about_producers(scenario *plan) {
    size_t kept = 0;
    for (size_t i = 0; i < plan->warnings.count; i++) {
        const char *text = plan->warnings.items[i];
        if (!rmq_span_starts_with(rmq_span_of(text), RMQ_SPAN("producers")) &&
            !strstr(text, STAND_IN_TOPIC)) {
            plan->warnings.items[kept++] = text;
        }
    }
    plan->warnings.count = kept;
}

scenario *serve_plan(cJSON *source, const char *file, problem *trouble) {
    if (cJSON_IsObject(source) && !cJSON_GetObjectItemCaseSensitive(source, "producers")) {
        add_stand_in(source);
    }
    scenario *plan = scenario_load(source, file, trouble);
    if (!plan) {
        return NULL;
    }
    drop_warnings_about_producers(plan);
    plan->has_transactions = true; /* any real producer may begin one */
    if (!check_faults(plan, trouble) ||
        !drop_unseen_expectations(plan, plan, keep_brokers_side, "serve", trouble)) {
        scenario_free(plan);
        return NULL;
    }
    return plan;
}
