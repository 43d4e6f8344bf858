/* Changes that might keep a broker from losing what it has stored, or shorten its outage. */
#include "tools/remedies/candidates.h"

#include "model/record/fault_watch.h"
#include "support/json_parts.h"
#include "views/report/replica_words.h"

#define BIT(value) (1 << (value))

enum {
    ON_MASTER_ONLY = BIT(LOSS_NOT_REPLICATED) | BIT(LOSS_SPLIT_BRAIN) | BIT(LOSS_TRUNCATED),
    WANT_OF_SLAVE = BIT(16), /* no cause of a loss */
    ANY_CAUSE = WANT_OF_SLAVE - 1
};

/* What the broker is like. A rule needs all that it names. */
enum {
    CONTROLLED = 1 << 0,
    ANSWERS_EARLY = 1 << 1, /* no allAckInSyncStateSet */
    LETS_SET_SHRINK = 1 << 2,
    ELECTS_UNCLEAN = 1 << 3,
    ASYNC_BEFORE_5 = 1 << 4,
    ASYNC_FROM_5 = 1 << 5,
    FLUSHES_LATE = 1 << 6,
    POOLS = 1 << 7,
    POLLED_SLOWLY = 1 << 8,
    HAS_SLAVES = 1 << 9,
    WAITS_FOR_SLAVE = 1 << 10,
    PROMOTES_ONLY_SLAVE = 1 << 11
};

enum { FAST_POLL_MS = 1000 };

#define FURTHER_SLAVE "$+"
#define WAIT_AND_ADD_SLAVE                                                                         \
    "Wait for a slave, and add a second, so that a promoted master still has one. Treat any "      \
    "status but SEND_OK as a failure"

/* A key after "$" is a broker's; any other stands alone. */
static const struct {
    int causes;
    int needs;
    const char *assignments;
    const char *text;
} RULES[] = {
    {ANY_CAUSE, CONTROLLED | ANSWERS_EARLY | HAS_SLAVES, "$allAckInSyncStateSet=true",
     "Wait for every replica in the SyncStateSet (allAckInSyncStateSet). Its latency here "
     "is the network's round trip only"},
    {ANY_CAUSE, CONTROLLED | LETS_SET_SHRINK | HAS_SLAVES,
     "$allAckInSyncStateSet=true $minInSyncReplicas=2",
     "Wait for the SyncStateSet, and refuse sends while it holds only the master "
     "(minInSyncReplicas)"},
    {ON_MASTER_ONLY, CONTROLLED | ELECTS_UNCLEAN,
     "cluster.controller.enableElectUncleanMaster=false",
     "Elect only from the SyncStateSet, even if that leaves no master"},
    {ANY_CAUSE, ASYNC_BEFORE_5 | PROMOTES_ONLY_SLAVE, "$brokerRole=SYNC_MASTER " FURTHER_SLAVE,
     WAIT_AND_ADD_SLAVE},
    {ANY_CAUSE, ASYNC_FROM_5 | PROMOTES_ONLY_SLAVE,
     "$brokerRole=SYNC_MASTER $inSyncReplicas=2 " FURTHER_SLAVE, WAIT_AND_ADD_SLAVE},
    {ANY_CAUSE, ASYNC_BEFORE_5 | HAS_SLAVES, "$brokerRole=SYNC_MASTER",
     "Wait for a slave (SYNC_MASTER), and treat any status but SEND_OK as a failure"},
    {ANY_CAUSE, ASYNC_FROM_5 | HAS_SLAVES, "$brokerRole=SYNC_MASTER $inSyncReplicas=2",
     "Wait for a slave (SYNC_MASTER with inSyncReplicas), and treat any status but "
     "SEND_OK as a failure"},
    {WANT_OF_SLAVE, WAITS_FOR_SLAVE, FURTHER_SLAVE,
     "Add a slave, so that the master still has one to wait for"},
    {WANT_OF_SLAVE, WAITS_FOR_SLAVE, "$brokerRole=ASYNC_MASTER",
     "Do not wait for a slave (ASYNC_MASTER). A failover can then lose messages that got SEND_OK"},
    {BIT(LOSS_NOT_FLUSHED), FLUSHES_LATE, "$flushDiskType=SYNC_FLUSH",
     "Flush before answering (SYNC_FLUSH). The disk's own time is not modelled, so "
     "measure what it adds"},
    {BIT(LOSS_NOT_COMMITTED) | BIT(LOSS_NOT_FLUSHED), POOLS, "$transientStorePoolEnable=false",
     "Write straight to the page cache"},
    {ANY_CAUSE, POLLED_SLOWLY | HAS_SLAVES, "pollNameServerInterval=1000",
     "Poll for routes every second"}};

static int traits_of(const scenario *plan, const broker_spec *broker) {
    const broker_settings *settings = &broker->settings;
    const replication_settings *mode = &settings->replication;
    bool is_async = !broker_elects_masters(settings) && !broker_waits_for_slave(settings);
    int traits =
        (mode->has_controller ? CONTROLLED : 0) | (mode->waits_for_whole_set ? 0 : ANSWERS_EARLY) |
        (mode->min_in_sync_replicas < 2 ? LETS_SET_SHRINK : 0) |
        (plan->controller.elects_unclean ? ELECTS_UNCLEAN : 0) |
        (settings->flush == ASYNC_FLUSH && !mode->has_dledger ? FLUSHES_LATE : 0) |
        (settings->has_transient_pool ? POOLS : 0) | (broker->replica_count > 1 ? HAS_SLAVES : 0);
    if (is_async) {
        traits |= settings->release.counts_replicas ? ASYNC_FROM_5 : ASYNC_BEFORE_5;
    } else if (!broker_elects_masters(settings)) {
        traits |= WAITS_FOR_SLAVE;
    }
    VECTOR_EACH (const fault_spec, fault, &plan->faults) {
        bool promotes = FAULT_TRAITS[fault->kind].picks_master &&
                        fault_affects_broker(plan, fault, (size_t)(broker - plan->brokers.items));
        traits |= promotes && broker->replica_count == 2 ? PROMOTES_ONLY_SLAVE : 0;
    }
    VECTOR_EACH (const producer_spec, producer, &plan->producers) {
        traits |= producer->config.poll_interval_ms > FAST_POLL_MS ? POLLED_SLOWLY : 0;
    }
    return traits;
}

/* A copy of the broker, with its replicas in the same zones. Topics that name brokers stay as they
 * are. */
static char *second_group(const scenario *plan, const broker_spec *broker) {
    cJSON *copy = cJSON_Duplicate(plan->nodes.items[broker->node].source, true);
    copy = cJSON_IsObject(copy) ? copy : (cJSON_Delete(copy), cJSON_CreateObject());
    json_set(copy, "name", json_format("%s-second", broker->settings.name));
    json_set(copy, "host", NULL);
    json_set(copy, "description", NULL);
    cJSON *replicas = cJSON_GetObjectItemCaseSensitive(copy, "replicas");
    for (cJSON *each = cJSON_IsArray(replicas) ? replicas->child : NULL; each; each = each->next) {
        if (cJSON_IsObject(each)) {
            json_set(each, "name", NULL);
            json_set(each, "host", NULL);
            json_set(each, "description", NULL);
        } else {
            json_set(copy, "replicas", cJSON_CreateNumber((double)broker->replica_count));
            break;
        }
    }
    char *text = must_have(cJSON_PrintUnformatted(copy));
    char *assignment = text_format("cluster.brokers.%zu=%s", plan->brokers.count, text);
    cJSON_free(text);
    cJSON_Delete(copy);
    return assignment;
}

/* In the form in which the scenario gives the broker's replicas. */
static void put_further_slave(rmq_buffer *out, const scenario *plan, const broker_spec *broker) {
    const cJSON *replicas = figure_at(plan->nodes.items[broker->node].source, "replicas");
    size_t count = broker->replica_count;
    if (cJSON_IsArray(replicas)) {
        text_put(out, "replicas.%zu={}", count);
    } else if (cJSON_IsNumber(replicas)) {
        text_put(out, "replicas=%zu", count + 1);
    } else {
        text_put(out, "slaves=%zu", count > 1 ? count : 1);
    }
}

static bool suits(const scenario *plan, size_t rule, size_t broker) {
    return (traits_of(plan, &plan->brokers.items[broker]) & RULES[rule].needs) == RULES[rule].needs;
}

/* A broker's keys go to every group that the rule suits: the next outage may hit another. */
static char *assignments_of(const scenario *plan, size_t rule) {
    rmq_buffer words = EMPTY_BUFFER;
    for (rmq_span rest = rmq_span_of(RULES[rule].assignments); rest.data;) {
        rmq_span word = rmq_span_split(&rest, ' ');
        for (size_t i = 0; word.data[0] == '$' && i < plan->brokers.count; i++) {
            if (!suits(plan, rule, i)) {
                continue;
            }
            text_put(&words, "%scluster.brokers.%zu.", words.size ? " " : "", i);
            if (rmq_span_equals(word, RMQ_SPAN(FURTHER_SLAVE))) {
                put_further_slave(&words, plan, &plan->brokers.items[i]);
            } else {
                text_put(&words, "%.*s", (int)word.size - 1, word.data + 1);
            }
        }
        if (word.data[0] != '$') {
            rmq_buffer_put(&words, word);
        }
    }
    return text_take(&words);
}

void slave_candidates_for(const scenario *plan, candidate_list *found) {
    for (size_t i = 0; i < RMQ_COUNT(RULES); i++) {
        char *assignments = RULES[i].causes == WANT_OF_SLAVE ? assignments_of(plan, i) : NULL;
        if (assignments && *assignments) {
            *VECTOR_ADD(found) = (candidate){assignments, RULES[i].text};
        } else {
            free(assignments);
        }
    }
}

void loss_candidates_for(const scenario *plan, const cJSON *finding, candidate_list *found) {
    size_t index = scenario_find(plan, NODE_BROKER, json_text_at(finding, "broker"));
    loss_cause kind = LOSS_NOT_REPLICATED;
    const char *name = json_text_at(finding, finding_is_of_cut_log(finding) ? "loss" : "symptom");
    while (*name && strcmp(loss_cause_name(kind), name) != 0) {
        kind++;
    }
    for (size_t i = 0; i < RMQ_COUNT(RULES); i++) {
        if ((RULES[i].causes & BIT(kind)) && suits(plan, i, index)) {
            *VECTOR_ADD(found) = (candidate){assignments_of(plan, i), RULES[i].text,
                                             .ends_loss = !(RULES[i].needs & POLLED_SLOWLY)};
        }
    }
    if (plan->brokers.count == 1) {
        *VECTOR_ADD(found) =
            (candidate){second_group(plan, &plan->brokers.items[index]),
                        "Add a second group, to share the load and take the retries"};
    }
}
