/* The top level of a scenario. */
#include "model/scenario/reader.h"

static const field FIELDS[] = {{"format"},
                               {"$schema"},
                               {"name", FIELD_NAME, offsetof(scenario, name)},
                               {"description", FIELD_TEXT, offsetof(scenario, description)},
                               {"notes"},
                               {"seed", FIELD_COUNT, offsetof(scenario, seed), 0, MAX_SEED},
                               {"duration", FIELD_TIME, offsetof(scenario, duration_us), 1},
                               {"cluster"},
                               {"producers"},
                               {"faults"},
                               {"expect"},
                               {0}};

/* Read first, so that a newer file is not blamed for its new keys. */
static bool read_format(reader *in, const cJSON *item) {
    int64_t format = SCENARIO_FORMAT;
    return (!item || read_count(in, item, 1, INT32_MAX, &format)) &&
           (format <= SCENARIO_FORMAT ||
            reader_fail(in, item, "this rmqsim reads format %d; the file needs a newer rmqsim",
                        SCENARIO_FORMAT));
}

static bool read_note(reader *in, const cJSON *item, void *text) {
    return read_value(in, item, &(field){.type = FIELD_TEXT}, text);
}

static const char *name_from_file(reader *in) {
    const char *slash = strrchr(in->plan->file, '/');
    char *name = reader_keep(in, must_copy(slash ? slash + 1 : in->plan->file));
    char *dot = strrchr(name, '.');
    if (dot && dot != name) {
        *dot = '\0';
    }
    return name;
}

static bool read_scenario(reader *in) {
    scenario *plan = in->plan;
    const cJSON *root = plan->source;
    const char *note;
    plan->name = name_from_file(in);
    *VECTOR_ADD(&plan->windows) = (time_window){0, NEVER_US};
    return read_format(in, member(root, "format")) && read_fields(in, root, FIELDS, plan) &&
           read_each(in, member(root, "notes"), SIZE_MAX, read_note, (void *)&note) &&
           required_member(in, root, "duration", "\"60s\"") &&
           required_member(in, root, "cluster", "{\"brokers\": [\"broker-a\", \"broker-b\"]}") &&
           required_member(in, root, "producers", "[{\"workload\": {\"topic\": \"orders\"}}]") &&
           read_cluster(in, member(root, "cluster")) &&
           read_producers(in, member(root, "producers")) && read_replicas(in) &&
           read_controllers(in, member(root, "cluster")) &&
           read_zones(in, member(member(root, "cluster"), "network")) &&
           read_topics(in, member(member(root, "cluster"), "topics")) &&
           read_each(in, member(root, "faults"), MAX_FAULTS, read_fault, NULL) &&
           read_each(in, member(root, "expect"), MAX_EXPECTATIONS, read_expectation, NULL) &&
           check_size(in);
}

scenario *scenario_load(const cJSON *source, const char *file, problem *trouble) {
    scenario *plan = must_allocate(1, sizeof *plan);
    reader in = {plan, trouble};
    *plan = (scenario){
        .source = must_have(cJSON_Duplicate(source, true)), .description = "", .seed = 1};
    plan->file = reader_keep(&in, must_copy(file));
    if (!read_scenario(&in)) {
        scenario_free(plan);
        return NULL;
    }
    return plan;
}

void scenario_free(scenario *plan) {
    if (!plan) {
        return;
    }
    VECTOR_EACH (producer_spec, producer, &plan->producers) {
        VECTOR_EACH (workload_spec, workload, &producer->workloads) {
            free((void *)workload->keys.items);
        }
        free(producer->workloads.items);
    }
    for (size_t i = 0; i < plan->faults.count; i++) {
        free(plan->faults.items[i].targets.items);
    }
    for (size_t i = 0; i < plan->blocks.count; i++) {
        free(plan->blocks.items[i]);
    }
    void *lists[] = {plan->nodes.items,          plan->name_servers.items,
                     plan->brokers.items,        plan->topics.items,
                     plan->producers.items,      plan->faults.items,
                     plan->windows.items,        plan->expectations.items,
                     (void *)plan->blocks.items, (void *)plan->warnings.items,
                     plan->spots.items,          (void *)plan->zones.items,
                     plan->controllers.items,    (void *)plan->sent_topics.items};
    for (size_t i = 0; i < RMQ_COUNT(lists); i++) {
        free(lists[i]);
    }
    rmq_name_table_free(&plan->node_names, &MUST_ALLOCATOR);
    rmq_name_table_free(&plan->sent_topic_names, &MUST_ALLOCATOR);
    cJSON_Delete(plan->source);
    free(plan);
}

size_t scenario_find(const scenario *plan, node_kind kind, const char *name) {
    const rmq_name *known = rmq_name_find(&plan->node_names, rmq_span_of(name));
    const node_spec *node = known ? &plan->nodes.items[known->key] : NULL;
    return node && node->kind == kind ? node->index : NO_INDEX;
}
