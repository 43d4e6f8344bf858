#include "views/report/figures.h"

#include "model/scenario/fault_kinds.h"
#include "model/scenario/reply_codes.h"
#include "support/duration.h"
#include "support/json_parts.h"
#include "views/report/application_words.h"
#include "views/report/replica_words.h"

typedef struct count_key {
    const char *group;
    const char *key;
    size_t offset;
} count_key;

#define AT(name) offsetof(tally, counts.name)
#define OF_REQUESTS(name) offsetof(tally, requests.name)
#define OF_TRANSACTIONS(name) offsetof(tally, transactions.name)

static const count_key COUNT_KEYS[] = {{"sends", "total", AT(total)},
                                       {"sends", "ok", AT(ok)},
                                       {"sends", "notStoreOk", AT(not_store_ok)},
                                       {"sends", "failed", AT(failed)},
                                       {"sends", "retried", AT(retried)},
                                       {"sends", "notStarted", AT(not_started)},
                                       {"attempts", "total", AT(attempts)},
                                       {"stored", "total", AT(stored)},
                                       {"stored", "duplicates", AT(duplicates)},
                                       {"stored", "failedButStored", AT(failed_but_stored)},
                                       {"stored", "lost", AT(lost)},
                                       {"stored", "lostAfterSendOk", AT(lost_after_send_ok)},
                                       {"stored", "stranded", AT(stranded)},
                                       {"keys", "moved", AT(moved_keys)},
                                       {"keys", "outOfOrder", AT(out_of_order)}};

static const count_key REQUEST_KEYS[] = {
    {"requests", "total", OF_REQUESTS(total)},
    {"requests", "ok", OF_REQUESTS(ends[REQUEST_OK])},
    {"requests", "failed", OF_REQUESTS(ends[REQUEST_FAILED])},
    {"requests", "rejected", OF_REQUESTS(ends[REQUEST_REJECTED])},
    {"requests", "outboxed", OF_REQUESTS(ends[REQUEST_OUTBOXED])},
    {"requests", "late", OF_REQUESTS(late)},
    {"requests", "duplicates", OF_REQUESTS(duplicates)},
    {"requests", "undelivered", OF_REQUESTS(undelivered)},
    {"requests", "retries", OF_REQUESTS(retries)},
    {"requests", "backlogFull", OF_REQUESTS(obstacles[OBSTACLE_BACKLOG_FULL])},
    {"requests", "circuitOpen", OF_REQUESTS(obstacles[OBSTACLE_BREAKER_OPEN])},
    {"requests", "circuitOpenings", OF_REQUESTS(breaker_openings)},
    {"requests", "outboxPeak", offsetof(tally, outbox_peak)},
    {"requests", "outboxLeft", OF_REQUESTS(outbox_left)}};

static const count_key TRANSACTION_KEYS[] = {
    {"transactions", "committed", OF_TRANSACTIONS(committed)},
    {"transactions", "rolledBack", OF_TRANSACTIONS(rolled_back)},
    {"transactions", "notRun", OF_TRANSACTIONS(not_run)},
    {"transactions", "checkBacks", OF_TRANSACTIONS(check_backs)},
    {"transactions", "checksWithoutProducer", OF_TRANSACTIONS(checks_without_producer)},
    {"transactions", "visible", OF_TRANSACTIONS(visible)},
    {"transactions", "committedButNotVisible", OF_TRANSACTIONS(committed_but_not_visible)},
    {"transactions", "visibleWithoutCommit", OF_TRANSACTIONS(visible_without_commit)},
    {"transactions", "duplicates", OF_TRANSACTIONS(duplicates)},
    {"transactions", "discarded", OF_TRANSACTIONS(discarded)},
    {"transactions", "undecided", OF_TRANSACTIONS(undecided)}};

static const struct {
    const char *key;
    int64_t per_thousand;
} PERCENTILES[] = {{"p50", 500}, {"p90", 900}, {"p99", 990}, {"p999", 999}, {"max", 1000}};

static void add_count(cJSON *object, const char *key, int64_t count) {
    cJSON_AddNumberToObject(object, key, (double)count);
}

static void add_time(cJSON *object, const char *key, int64_t time_us) {
    cJSON_AddItemToObject(object, key,
                          time_us == NEVER_US ? cJSON_CreateNull()
                                              : cJSON_CreateNumber(us_to_ms(time_us)));
}

static void add_groups(cJSON *figures, const tally *sums, const count_key *keys, size_t key_count) {
    cJSON *group = NULL;
    for (const count_key *each = keys; each < keys + key_count; each++) {
        if (!group || strcmp(group->string, each->group) != 0) {
            group = cJSON_AddObjectToObject(figures, each->group);
        }
        const void *count = (const char *)sums + each->offset;
        add_count(group, each->key, *(const int64_t *)count);
    }
}

static void add_counts(cJSON *figures, const tally *sums) {
    const send_counts *counts = &sums->counts;
    add_groups(figures, sums, COUNT_KEYS, RMQ_COUNT(COUNT_KEYS));
    cJSON_AddNumberToObject(cJSON_GetObjectItemCaseSensitive(figures, "sends"), "failureRate",
                            counts->total ? (double)counts->failed / (double)counts->total : 0);
}

const char *figure_known_name(const char *group, size_t index) {
    if (strcmp(group, "errors") == 0) {
        return index + 1 < EXCEPTION_COUNT ? rmq_exception_name((rmq_exception)(index + 1)) : NULL;
    }
    if (strcmp(group, "statuses") == 0) {
        return index < STATUS_COUNT ? rmq_send_status_name((rmq_send_status)index) : NULL;
    }
    for (size_t i = 0; strcmp(group, "refusals") == 0; i++) {
        if (i == index || !REPLY_CODES[i].name) {
            return REPLY_CODES[i].name ? REPLY_CODES[i].name : i == index ? "other" : NULL;
        }
    }
    return NULL;
}

static void add_sparse(cJSON *figures, const char *name, const int64_t *counts) {
    cJSON *group = cJSON_AddObjectToObject(figures, name);
    const char *key;
    for (size_t i = 0; (key = figure_known_name(name, i)); i++) {
        if (counts[i] > 0) {
            add_count(group, key, counts[i]);
        }
    }
}

static void add_spread(cJSON *figures, const char *key, const histogram *values) {
    cJSON *spread = cJSON_AddObjectToObject(figures, key);
    for (size_t i = 0; i < RMQ_COUNT(PERCENTILES); i++) {
        add_time(spread, PERCENTILES[i].key,
                 values->count ? histogram_quantile_us(values, PERCENTILES[i].per_thousand)
                               : NEVER_US);
    }
    add_time(spread, "mean", values->count ? values->sum_us / values->count : NEVER_US);
}

static void add_latency(cJSON *figures, const tally *sums) {
    const histogram *values = &sums->latency;
    add_spread(figures, "latencyMs", values);
    cJSON *wait = cJSON_AddObjectToObject(figures, "waitMs");
    add_time(wait, "mean", values->count ? sums->wait.sum_us / values->count : 0);
    add_time(wait, "max", sums->wait.count ? histogram_quantile_us(&sums->wait, 1000) : 0);
}

static void add_broker(cJSON *brokers, const broker_spec *spec, const broker_tally *at,
                       const send_counts *all) {
    const broker_counts *counts = &at->counts;
    int64_t instances = later_us(all->isolating_instances, 1);
    cJSON *figures = cJSON_AddObjectToObject(brokers, spec->settings.name);
    add_count(figures, "attempts", counts->attempts);
    add_count(figures, "failedAttempts", counts->failed_attempts);
    add_count(figures, "ok", counts->ok);
    add_count(figures, "stored", counts->stored);
    cJSON_AddNumberToObject(figures, "share", all->ok ? (double)counts->ok / (double)all->ok : 0);
    add_time(figures, "isolatedMs", counts->isolated_us / instances);
    add_time(figures, "isolatedWhileHealthyMs", counts->isolated_while_healthy_us / instances);
    cJSON *queues = cJSON_AddArrayToObject(figures, "queues");
    for (size_t id = 0; id < spec->queue_count || id < at->queues.count; id++) {
        int64_t stored = id < at->queues.count ? at->queues.items[id] : 0;
        cJSON_AddItemToArray(queues, cJSON_CreateNumber((double)stored));
    }
}

static void add_application(cJSON *figures, const scenario *plan, const tally *sums) {
    int64_t total = sums->requests.total;
    add_groups(figures, sums, REQUEST_KEYS, RMQ_COUNT(REQUEST_KEYS));
    cJSON *requests = cJSON_GetObjectItemCaseSensitive(figures, "requests");
    add_count(requests, "notOk", total - sums->requests.ends[REQUEST_OK]);
    cJSON_AddNumberToObject(requests, "amplification",
                            total ? (double)sums->counts.attempts / (double)total : 0);
    add_spread(requests, "latencyMs", &sums->request_latency);
    if (plan->has_transactions) {
        add_groups(figures, sums, TRANSACTION_KEYS, RMQ_COUNT(TRANSACTION_KEYS));
        add_spread(cJSON_GetObjectItemCaseSensitive(figures, "transactions"), "visibleAfterMs",
                   &sums->visible_after);
    }
}

static void add_tally(cJSON *figures, const scenario *plan, const tally *sums) {
    add_counts(figures, sums);
    add_sparse(figures, "errors", sums->counts.errors + 1);
    add_sparse(figures, "statuses", sums->counts.statuses);
    add_sparse(figures, "refusals", sums->counts.refusals);
    add_latency(figures, sums);
    add_time(figures, "downtimeMs", sums->downtime_us);
    cJSON *brokers = cJSON_AddObjectToObject(figures, "brokers");
    for (size_t i = 0; i < plan->brokers.count; i++) {
        add_broker(brokers, &plan->brokers.items[i], &sums->brokers[i], &sums->counts);
    }
    add_application(figures, plan, sums);
}

static void add_fault(cJSON *faults, const fault_spec *spec, const fault_outcome *facts) {
    cJSON *figures = json_add_object(faults);
    cJSON_AddStringToObject(figures, "kind", FAULT_TRAITS[spec->kind].name);
    cJSON_AddStringToObject(figures, "target", spec->target_text);
    add_time(figures, "atMs", spec->at_us);
    add_time(figures, "endMs",
             spec->length_us == NEVER_US ? NEVER_US : spec->at_us + spec->length_us);
    add_count(figures, "occurrences", facts->occurrences);
    add_count(figures, "failedSends", facts->failed_sends);
    add_count(figures, "attempts", facts->attempts);
    add_time(figures, "lastAttemptMs", facts->last_attempt_us);
    add_time(figures, "nameServerDroppedMs", facts->unlisted_us);
    add_time(figures, "routeDroppedMs", facts->route_dropped_us);
    add_time(figures, "trafficReturnedMs", facts->traffic_returned_us);
    add_time(figures, "recoveredMs", facts->recovered_us);
}

static void add_replica(cJSON *figures, const char *key, const scenario *plan, size_t broker,
                        int rank) {
    json_set(figures, key,
             rank == NO_REPLICA ? cJSON_CreateNull()
                                : cJSON_CreateString(replica_name(plan, broker, (size_t)rank)));
}

static void add_masters(cJSON *report, const outcome *result) {
    const scenario *plan = result->plan;
    size_t index = 0;
    for (cJSON *each = cJSON_GetObjectItemCaseSensitive(report, "brokers")->child; each;
         each = each->next, index++) {
        add_replica(each, "master", plan, index, result->brokers[index].master);
    }
    cJSON *elections = cJSON_AddArrayToObject(report, "elections");
    VECTOR_EACH (const election_outcome, election, &result->elections) {
        cJSON *figures = json_add_object(elections);
        cJSON_AddStringToObject(figures, "broker", broker_name(plan, election->broker));
        add_time(figures, "atMs", election->at_us);
        add_replica(figures, "from", plan, election->broker, election->from);
        add_replica(figures, "to", plan, election->broker, election->to);
        add_count(figures, "lost", election->lost);
    }
}

static void add_losses(cJSON *report, const outcome *result) {
    cJSON *losses = cJSON_AddArrayToObject(report, "losses");
    VECTOR_EACH (const loss_outcome, loss, &result->losses) {
        if (loss->lost == 0) {
            continue;
        }
        cJSON *figures = json_add_object(losses);
        cJSON_AddStringToObject(figures, "broker", broker_name(result->plan, loss->broker));
        add_time(figures, "atMs", loss->at_us);
        add_replica(figures, "replica", result->plan, loss->broker, loss->rank);
        cJSON_AddStringToObject(figures, "cause", loss_cause_name(loss->cause));
        json_set(figures, "election",
                 loss->election == NO_INDEX ? cJSON_CreateNull()
                                            : cJSON_CreateNumber((double)loss->election));
        add_count(figures, "lost", loss->lost);
        add_count(figures, "lostAfterSendOk", loss->lost_after_send_ok);
    }
}

static void add_mishaps(cJSON *report, const outcome *result) {
    cJSON *mishaps = cJSON_AddArrayToObject(report, "mishaps");
    VECTOR_EACH (const mishap_outcome, each, &result->mishaps) {
        const mishap_words *words = mishap_words_of(each->what.cause);
        cJSON *figures = json_add_object(mishaps);
        cJSON_AddStringToObject(figures, "figure", words->figure);
        cJSON_AddStringToObject(figures, "cause", words->name);
        cJSON_AddStringToObject(figures, "because", words->because);
        cJSON_AddStringToObject(figures, "broker", broker_name(result->plan, each->what.broker));
        cJSON_AddStringToObject(figures, "producer",
                                producer_name(result->plan, each->example.producer));
        add_count(figures, "transactions", each->transactions);
        add_count(figures, "firstSend", each->example.number);
        add_time(figures, "fromMs", each->starts.from_us);
        add_time(figures, "toMs", each->starts.to_us);
    }
}

bool figure_of_events(const cJSON *report, const char *path, double *value) {
    static const char *const KEYS[] = {"elections.atMs", "elections.lost",         "losses.atMs",
                                       "losses.lost",    "losses.lostAfterSendOk", NULL};
    rmq_span key = rmq_span_of(path);
    rmq_span list = rmq_span_split(&key, '.');
    const char *name = rmq_span_equals(list, RMQ_SPAN("elections")) ? "elections"
                       : rmq_span_equals(list, RMQ_SPAN("losses"))  ? "losses"
                                                                    : NULL;
    if (!name || !key.data || !figure_at(report, name)) {
        return false;
    }
    if (rmq_span_equals(key, RMQ_SPAN("count"))) {
        *value = (double)json_size_at(report, name);
        return true;
    }
    int64_t index;
    char *general = rmq_span_to_int(rmq_span_split(&key, '.'), &index) && index >= 0 && key.data
                        ? text_format("%s.%s", name, key.data)
                        : NULL;
    bool is_known = general && text_is_among(general, KEYS);
    free(general);
    *value = json_figure_at(report, path);
    return is_known;
}

void figures_add(cJSON *report, const outcome *result, size_t window) {
    const scenario *plan = result->plan;
    add_tally(report, plan, outcome_tally(result, window, ALL_PRODUCERS));
    cJSON *producers = cJSON_AddObjectToObject(report, "producers");
    for (size_t i = 0; i < plan->producers.count; i++) {
        add_tally(cJSON_AddObjectToObject(producers, producer_name(plan, i)), plan,
                  outcome_tally(result, window, i));
    }
    cJSON *topics = cJSON_AddObjectToObject(report, "topics");
    for (size_t i = 0; i < plan->sent_topics.count; i++) {
        add_tally(cJSON_AddObjectToObject(topics, plan->sent_topics.items[i]), plan,
                  outcome_scope(result, window, scope_of_topic(plan, i)));
    }
    if (window == 0) {
        add_masters(report, result);
        add_losses(report, result);
    }
    if (window == 0 && plan->has_transactions) {
        add_mishaps(report, result);
    }
    cJSON *faults = cJSON_AddArrayToObject(report, "faults");
    for (size_t i = 0; window == 0 && i < plan->faults.count; i++) {
        add_fault(faults, &plan->faults.items[i], &result->faults[i]);
    }
}

cJSON *figures_of(const outcome *result, size_t window) {
    cJSON *figures = cJSON_CreateObject();
    figures_add(figures, result, window);
    return figures;
}
