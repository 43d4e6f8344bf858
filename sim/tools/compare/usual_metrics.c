#include "tools/compare/usual_metrics.h"

#include "support/json_parts.h"
#include "tools/study/application_traits.h"
#include "tools/study/measure.h"

/* A breaker makes fewer sends fail by rejecting requests, and a retry more by delivering them. */
typedef enum beside_requests { COUNTS, IS_BACKGROUND, IS_LEFT_OUT } beside_requests;

static const struct {
    const char *path;
    scenario_traits needs;
    beside_requests role;
} METRICS[] = {{"transactions.committedButNotVisible", WITH_TRANSACTIONS},
               {"transactions.visibleWithoutCommit", WITH_TRANSACTIONS},
               {"transactions.duplicates", WITH_TRANSACTIONS},
               {"transactions.discarded", WITH_TRANSACTIONS},
               {"transactions.visibleAfterMs.p99", WITH_TRANSACTIONS},
               {"requests.total", WITH_REQUESTS},
               {"requests.undelivered", WITH_REQUESTS},
               {"requests.failed", WITH_REQUESTS},
               {"requests.rejected", WITH_REQUESTS},
               {"requests.outboxed", WITH_OUTBOX},
               {"requests.late", WITH_REQUESTS},
               {"requests.duplicates", WITH_REQUESTS},
               {"requests.amplification", WITH_REQUESTS},
               {"requests.latencyMs.p99", WITH_REQUESTS},
               {"sends.total", 0, IS_BACKGROUND},
               {"sends.failed", 0, IS_BACKGROUND},
               {"sends.notStoreOk"},
               {"sends.retried", 0, IS_LEFT_OUT},
               {"attempts.total", WITH_AUTO_BATCH, IS_LEFT_OUT},
               {"latencyMs.p50", 0, IS_LEFT_OUT},
               {"latencyMs.p99", 0, IS_BACKGROUND},
               {"latencyMs.p999", 0, IS_LEFT_OUT},
               {"latencyMs.max", 0, IS_LEFT_OUT},
               {"stored.lost"},
               {"stored.duplicates", 0, IS_LEFT_OUT},
               {"stored.failedButStored", 0, IS_LEFT_OUT},
               {NEEDLESS_ISOLATION},
               {"stored.lostAfterSendOk", WITH_REPLICAS},
               {"stored.stranded", WITH_REPLICAS},
               {"downtimeMs", WITH_REPLICAS, IS_BACKGROUND}};

scenario_traits traits_of_application(const scenario *plan) {
    return (scenario_has_application(plan) ? WITH_APPLICATION : 0) |
           (plan->has_managed_requests ? WITH_REQUESTS : 0) |
           (plan->has_transactions ? WITH_TRANSACTIONS : 0) |
           (scenario_has_auto_batch(plan) ? WITH_AUTO_BATCH : 0) |
           (scenario_has_outbox(plan) ? WITH_OUTBOX : 0);
}

bool metric_is_grave(const char *path) {
    static const char *const GRAVE[] = {"transactions.committedButNotVisible",
                                        "transactions.visibleWithoutCommit",
                                        "transactions.duplicates",
                                        "transactions.discarded",
                                        "requests.undelivered",
                                        "requests.failed",
                                        "requests.rejected",
                                        REQUESTS_NOT_OK,
                                        "requests.duplicates",
                                        "sends.failed",
                                        "stored.lost",
                                        "stored.lostAfterSendOk",
                                        "stored.stranded"};
    for (size_t i = 0; i < RMQ_COUNT(GRAVE); i++) {
        if (strcmp(path, GRAVE[i]) == 0) {
            return true;
        }
    }
    return false;
}

void add_usual_metrics(cJSON *work, scenario_traits traits) {
    cJSON *metrics = cJSON_GetObjectItemCaseSensitive(work, "metrics");
    cJSON *background = traits & WITH_REQUESTS ? cJSON_AddArrayToObject(work, "background") : NULL;
    for (size_t i = 0; i < RMQ_COUNT(METRICS); i++) {
        beside_requests role = background ? METRICS[i].role : COUNTS;
        if ((METRICS[i].needs & ~traits) || role == IS_LEFT_OUT) {
            continue;
        }
        json_add_line(metrics, "%s", METRICS[i].path);
        if (role == IS_BACKGROUND) {
            json_add_line(background, "%s", METRICS[i].path);
        }
    }
}
