/* Finds out what the real cluster is, and fits the scenario to it. */
#include "rmq/client.h"
#include "support/json_parts.h"
#include "tcp.h"
#include "tools/live/live.h"
#include "tools/real_time/partial_report.h"
#include "wire/codes.h"

bool live_check_name_servers(const char *text, problem *trouble) {
    bool is_valid = strlen(text) <= RMQ_MAX_ADDRESS_LIST_BYTES && !strpbrk(text, ", /");
    for (rmq_span rest = rmq_span_of(text); is_valid && rest.size > 0;) {
        is_valid = rmq_tcp_address_parse(rmq_span_split(&rest, ';'), &(rmq_tcp_address){0});
    }
    return is_valid ||
           problem_set(trouble, STATUS_BAD_INPUT,
                       "--namesrv takes HOST:PORT, or several with `;` between them, not `%s`",
                       text);
}

typedef struct broker_search {
    const char *name_servers;
    cJSON *brokers; /* their names */
    problem *trouble;
} broker_search;

static const rmq_answer *fetch_queues(rmq_client *client, const char *topic) {
    return rmq_client_query(client, &(rmq_query){RMQ_FETCH_PUBLISH_MESSAGE_QUEUES, topic});
}

static bool was_unanswered(const rmq_answer *answer) {
    return answer->error.cause && answer->error.cause != RMQ_CLIENT_EXCEPTION;
}

/* A topic that does not exist yet will be created by the brokers of the default topic. */
static rmq_error note_brokers(broker_search *of, rmq_client *client, const char *topic) {
    const rmq_answer *answer = fetch_queues(client, topic);
    if (answer->error.exception && !was_unanswered(answer)) {
        answer = fetch_queues(client, RMQ_DEFAULT_TOPIC);
    }
    for (size_t i = 0; i < answer->queue_count; i++) {
        json_add_line(of->brokers, "%s", answer->queues[i].broker);
    }
    if (answer->error.exception && !was_unanswered(answer)) {
        problem_set(of->trouble, STATUS_ENVIRONMENT,
                    "the cluster at %s has no writable queue of the topic `%s`, and no broker "
                    "that would create it",
                    of->name_servers, topic);
    }
    return was_unanswered(answer) ? answer->error : (rmq_error){0};
}

/* Returns the exception of a NameServer that did not answer. */
static rmq_exception ask_one(broker_search *of, const producer_spec *producer,
                             rmq_span name_server) {
    rmq_config config = producer->config;
    rmq_error error;
    memcpy(config.name_servers, name_server.data, name_server.size);
    config.name_servers[name_server.size] = '\0';
    rmq_client *client = rmq_client_open(producer->group, &config, NULL, &error);
    if (!client) {
        problem_set(of->trouble, STATUS_ENVIRONMENT, "cannot start a client: %s", error.text);
    }
    for (size_t i = 0; i < producer->workloads.count && !error.exception; i++) {
        error = note_brokers(of, client, producer->workloads.items[i].topic);
    }
    rmq_client_close(client);
    return error.cause;
}

/* Each in turn, since the producer itself may stay with one that hangs. */
static void ask_any(broker_search *of, const producer_spec *producer) {
    rmq_exception failure = RMQ_CONNECT_EXCEPTION;
    for (rmq_span rest = rmq_span_of(of->name_servers); failure && rest.size > 0;) {
        failure = ask_one(of, producer, rmq_span_split(&rest, ';'));
    }
    if (failure) {
        problem_set(of->trouble, STATUS_ENVIRONMENT, "no NameServer answers at %s: %s",
                    of->name_servers,
                    failure == RMQ_CONNECT_EXCEPTION   ? "the connect failed"
                    : failure == RMQ_TIMEOUT_EXCEPTION ? "no reply came in time"
                                                       : "the connection was closed");
    }
}

/* A scenario that describes this very cluster also knows the brokers that are down just now. */
static void add_absent_brokers(cJSON *brokers, const scenario *written) {
    bool is_same_cluster = false;
    for (size_t i = 0; i < written->brokers.count; i++) {
        is_same_cluster |= json_has_line(brokers, broker_name(written, i));
    }
    for (size_t i = 0; is_same_cluster && i < written->brokers.count; i++) {
        json_add_line(brokers, "%s", broker_name(written, i));
    }
}

/* Takes `brokers` over. */
static void set_cluster(cJSON *source, cJSON *brokers) {
    json_set(source, "cluster", NULL);
    cJSON_AddItemToObject(cJSON_AddObjectToObject(source, "cluster"), "brokers", brokers);
}

/* Every producer runs here. One may stand for a list of one. */
static void drop_zones(cJSON *producers) {
    cJSON_DeleteItemFromObjectCaseSensitive(producers, "zone");
    for (cJSON *each = cJSON_IsArray(producers) ? producers->child : NULL; each;
         each = each->next) {
        cJSON_DeleteItemFromObjectCaseSensitive(each, "zone");
    }
}

static void fit_to_real_time(scenario *plan, const scenario *written) {
    for (size_t i = 0; i < plan->producers.count; i++) {
        plan->producers.items[i].timer_overshoot = distribution_fixed(0);
    }
    if (written->faults.count > 0) {
        add_scenario_warning(
            plan, text_format("faults: live injects none; %zu left out", written->faults.count));
    }
}

scenario *live_plan(cJSON *source, const char *file, const char *name_servers, problem *trouble) {
    if (cJSON_IsObject(source) && !cJSON_GetObjectItemCaseSensitive(source, "cluster")) {
        set_cluster(source, cJSON_CreateStringArray((const char *[]){"broker-a"}, 1));
    }
    scenario *written = scenario_load(source, file, trouble);
    if (!written) {
        return NULL;
    }
    broker_search of = {name_servers, cJSON_CreateArray(), trouble};
    for (size_t i = 0; i < written->producers.count && trouble->status == STATUS_OK; i++) {
        ask_any(&of, &written->producers.items[i]);
    }
    add_absent_brokers(of.brokers, written);
    set_cluster(source, of.brokers);
    cJSON_DeleteItemFromObjectCaseSensitive(source, "faults");
    drop_zones(cJSON_GetObjectItemCaseSensitive(source, "producers"));
    scenario *plan = trouble->status == STATUS_OK ? scenario_load(source, file, trouble) : NULL;
    if (plan) {
        fit_to_real_time(plan, written);
    }
    if (plan && !drop_unseen_expectations(plan, written, keep_callers_side, "live", trouble)) {
        scenario_free(plan);
        plan = NULL;
    }
    scenario_free(written);
    return plan;
}
