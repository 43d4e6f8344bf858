/* Writes the replay as a scenario. */
#include <inttypes.h>

#include "support/json_text.h"
#include "tools/import/infer/replay.h"
#include "tools/import/write/scenario_words.h"

enum { REGISTER_PERIOD_MS = 30000, MAX_SLAVES = 8, TOLERANCE_PARTS = 5, LEAST_TOLERANCE = 2 };

static void add_text(cJSON *list, const char *text) {
    cJSON_AddItemToArray(list, cJSON_CreateString(text));
}

static void add_time(cJSON *object, const char *key, int64_t time_ms) {
    json_set(object, key, json_time(time_ms * US_PER_MS));
}

static void add_broker(const replay *plan, const replay_broker *broker, cJSON *list) {
    static const char *const IDENTITY[] = {"brokerName", "brokerId", "brokerIP1", "listenPort"};
    cJSON *object = json_add_object(list);
    cJSON_AddStringToObject(object, "name", broker->name);
    json_set_positive(object, "slaves", (double)least(broker->at_start.slaves, MAX_SLAVES));
    JSON_EACH (each, broker->settings) {
        cJSON_AddItemToObject(object, each->string, cJSON_Duplicate(each, true));
    }
    for (size_t i = 0; i < RMQ_COUNT(IDENTITY); i++) {
        cJSON_DeleteItemFromObject(object, IDENTITY[i]);
    }
    if (plan->lacks_topic) {
        settings_put(object, "autoCreateTopicEnable", cJSON_CreateFalse());
    }
    if (broker->registered_ms != NEVER &&
        !cJSON_HasObjectItem(object, "registerNameServerPeriod")) {
        add_time(object, "registerPhase",
                 phase_of(plan->origin_ms - broker->registered_ms, REGISTER_PERIOD_MS));
    }
    if (cJSON_GetArraySize(object) == 1) {
        cJSON_ReplaceItemViaPointer(list, object, cJSON_CreateString(broker->name));
    }
}

/* The topic is listed once for each number of queues. */
static void add_topics(const replay *plan, cJSON *list) {
    bool is_listed[MAX_ROUTE_QUEUES + 1] = {true};
    for (size_t i = 0; !plan->lacks_topic && i < plan->brokers.count; i++) {
        uint16_t queues = plan->brokers.items[i].at_start.queues;
        if (is_listed[queues]) {
            continue;
        }
        is_listed[queues] = true;
        cJSON *topic = json_add_object(list);
        cJSON_AddStringToObject(topic, "name", topic_name(plan));
        json_set_positive(topic, "queues", queues);
        cJSON *brokers = cJSON_AddArrayToObject(topic, "brokers");
        VECTOR_EACH (const replay_broker, broker, &plan->brokers) {
            if (broker->at_start.queues == queues) {
                add_text(brokers, broker->name);
            }
        }
        if ((size_t)cJSON_GetArraySize(brokers) == plan->brokers.count) {
            cJSON_DeleteItemFromObject(topic, "brokers");
        }
    }
}

static void add_cluster(const replay *plan, cJSON *cluster) {
    cJSON *name_servers = cJSON_AddArrayToObject(cluster, "nameServers");
    for (size_t i = 0; i < plan->name_server_count; i++) {
        add_text(name_servers, own_node_name(plan, i + 1).text);
    }
    cJSON *brokers = cJSON_AddArrayToObject(cluster, "brokers");
    for (size_t i = 0; i < plan->brokers.count; i++) {
        add_broker(plan, &plan->brokers.items[i], brokers);
    }
    add_topics(plan, cJSON_AddArrayToObject(cluster, "topics"));
}

static void add_workload(const replay *plan, replay_pace pace, cJSON *list) {
    if (pace.from_ms >= pace.to_ms) {
        return;
    }
    cJSON *workload = json_add_object(list);
    cJSON_AddStringToObject(workload, "topic", topic_name(plan));
    cJSON_AddStringToObject(workload, "mode", mode_name(plan->mode));
    if (plan->pauses && pace.rate == plan->rate) {
        add_time(workload, "pause",
                 (int64_t)((double)(plan->threads * MS_PER_SECOND) / pace.rate + 0.5));
    } else {
        cJSON_AddNumberToObject(workload, "rate", pace.rate);
    }
    json_set_positive(workload, "threads", plan->threads);
    if (plan->fixed_broker) {
        cJSON *queue = cJSON_AddObjectToObject(workload, "queue");
        cJSON_AddStringToObject(queue, "broker", plan->found->brokers.texts[plan->fixed_broker]);
        cJSON_AddNumberToObject(queue, "id", 0);
    } else if (plan->picks_queue) {
        cJSON_AddStringToObject(workload, "selector", "modulo");
    }
    if (pace.from_ms > plan->origin_ms) {
        add_time(workload, "from", pace.from_ms - plan->origin_ms);
    }
    if (pace.to_ms < plan->end_ms) {
        add_time(workload, "to", pace.to_ms - plan->origin_ms);
    }
}

static cJSON *make_workloads(const replay *plan) {
    cJSON *list = must_have(cJSON_CreateArray());
    replay_pace usual = {most(plan->origin_ms, plan->sends_from_ms), plan->end_ms, plan->rate};
    if (plan->pace.rate > 0) {
        add_workload(plan, (replay_pace){usual.from_ms, plan->pace.from_ms, usual.rate}, list);
        add_workload(plan, plan->pace, list);
        usual.from_ms = plan->pace.to_ms;
    }
    add_workload(plan, usual, list);
    if (cJSON_GetArraySize(list) > 1) {
        return list;
    }
    cJSON *only = cJSON_DetachItemFromArray(list, 0);
    cJSON_Delete(list);
    return only;
}

static void add_producer(const replay *plan, cJSON *producer) {
    cJSON_AddStringToObject(producer, "name", own_node_name(plan, 0).text);
    cJSON_AddStringToObject(producer, "client", plan->client);
    json_set_positive(producer, "cpus", plan->cpus);
    if (plan->overshoot_count > 0) {
        cJSON_AddItemToObject(
            cJSON_AddObjectToObject(producer, "timerOvershoot"), "samples",
            cJSON_CreateIntArray(plan->overshoots_ms, (int)plan->overshoot_count));
    }
    cJSON_AddItemToObject(producer, "config", cJSON_Duplicate(plan->settings, true));
    cJSON_AddItemToObject(producer, "workload", make_workloads(plan));
}

static void add_fault(const replay *plan, const replay_fault *fault, cJSON *object) {
    add_time(object, "at", fault->start_ms - plan->origin_ms);
    cJSON_AddStringToObject(object, "kind", fault->kind);
    cJSON_AddStringToObject(object, "target",
                            fault->broker ? plan->found->brokers.texts[fault->broker]
                                          : own_node_name(plan, fault->name_server).text);
    if (fault->end_ms != NEVER && fault->end_ms > fault->start_ms) {
        add_time(object, "for", fault->end_ms - fault->start_ms);
    }
    json_set(object, "gap", fault->gap_ms ? json_time(fault->gap_ms * US_PER_MS) : NULL);
    json_set(object, "add", fault->add_ms ? json_time(fault->add_ms * US_PER_MS) : NULL);
    json_set_positive(object, "code", fault->code);
    json_set_positive(object, "count", (double)fault->count);
    json_set_positive(object, "queues", fault->queues);
    json_set_positive(object, "probability", fault->probability);
    if (fault->is_vip_only) {
        cJSON_AddStringToObject(object, "port", "vip");
    }
    if (fault->is_producer_only) {
        add_text(cJSON_AddArrayToObject(object, "peers"), own_node_name(plan, 0).text);
    }
}

static void expect(cJSON *list, const char *group, const char *key, const char *test,
                   int64_t bound) {
    cJSON_AddItemToArray(list, json_format("%s.%s %s %" PRId64, group, key, test, bound));
}

static int64_t tolerance_of(int64_t count) {
    return most(LEAST_TOLERANCE, count / TOLERANCE_PARTS);
}

static void add_expectations(const replay_outcome *outcome, cJSON *list) {
    int64_t failed = outcome->failed;
    if (failed > 0) {
        expect(list, "sends", "failed", ">=", most(1, failed - tolerance_of(failed)));
    }
    if (!outcome->may_hide_failures) {
        expect(list, "sends", "failed",
               failed ? "<=" : "==", failed ? failed + tolerance_of(failed) : 0);
    }
    /* A rare kind can hang on a millisecond, so only the common ones must recur. */
    for (int kind = RMQ_CLIENT_EXCEPTION; kind < RMQ_OUT_OF_MEMORY_ERROR; kind++) {
        int64_t count = outcome->by_exception[kind];
        if (count > 0 && (2 * count > failed || count > tolerance_of(failed))) {
            expect(list, "errors", rmq_exception_name((rmq_exception)kind), ">=", 1);
        }
    }
    if (outcome->not_store_ok > 0) {
        expect(list, "sends", "notStoreOk",
               ">=", most(1, outcome->not_store_ok - tolerance_of(outcome->not_store_ok)));
    }
    if (outcome->retried > LEAST_TOLERANCE && failed == 0) {
        expect(list, "sends", "retried", ">=", 1);
    }
}

void replay_write(replay *plan, rmq_buffer *scenario, rmq_buffer *summary) {
    cJSON *root = must_have(cJSON_CreateObject());
    describe_replay(plan, summary);
    cJSON_AddNumberToObject(root, "format", 1);
    cJSON_AddStringToObject(root, "name", scenario_name(plan).text);
    cJSON_AddStringToObject(root, "description", rmq_buffer_text(summary));
    cJSON_AddItemToObject(root, "notes", list_notes(plan));
    add_time(root, "duration", plan->end_ms - plan->origin_ms);
    add_cluster(plan, cJSON_AddObjectToObject(root, "cluster"));
    add_producer(plan, json_add_object(cJSON_AddArrayToObject(root, "producers")));
    cJSON *faults = cJSON_AddArrayToObject(root, "faults");
    for (size_t i = 0; i < plan->faults.count; i++) {
        add_fault(plan, &plan->faults.items[i], json_add_object(faults));
    }
    if (plan->found->logs.count > 0) {
        add_expectations(&plan->outcome, cJSON_AddArrayToObject(root, "expect"));
    }
    json_put_readable(scenario, root);
    cJSON_Delete(root);
}
