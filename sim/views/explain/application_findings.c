#include "views/explain/application_findings.h"

#include "support/json_parts.h"
#include "views/explain/mishap_findings.h"
#include "views/explain/request_findings.h"

static size_t rank_of(const cJSON *entry) {
    static const char *const GRAVEST_FIRST[] = {
        "retryStorm", "neverVisible", "visibleWithoutCommit", "visibleTwice", "undelivered",
        "rejected",   "resent"};
    size_t rank = 0;
    while (rank < RMQ_COUNT(GRAVEST_FIRST) &&
           strcmp(GRAVEST_FIRST[rank], json_text_at(entry, "harm")) != 0) {
        rank++;
    }
    return rank;
}

static bool is_graver(const cJSON *a, const cJSON *b) {
    return rank_of(a) != rank_of(b) ? rank_of(a) < rank_of(b)
                                    : figure_value(a, "count") > figure_value(b, "count");
}

cJSON *application_findings(const cause_finder *finder, const outcome *result) {
    cJSON *found = cJSON_CreateArray();
    storm_findings_add(found, finder);
    VECTOR_EACH (const mishap_outcome, each, &result->mishaps) {
        if (each->what.cause != MISHAP_NONE) { /* its SEND_OK was another request's */
            cJSON_AddItemToArray(found, mishap_finding_of(result, each));
        }
    }
    request_findings_add(found, finder);
    cJSON *sorted = cJSON_CreateArray();
    while (found->child) {
        cJSON *gravest = found->child;
        for (cJSON *each = gravest; each; each = each->next) {
            gravest = is_graver(each, gravest) ? each : gravest;
        }
        cJSON_AddItemToArray(sorted, cJSON_DetachItemViaPointer(found, gravest));
    }
    cJSON_Delete(found);
    return sorted;
}
