#include "views/explain/finding_entry.h"

#include "support/duration.h"
#include "support/json_parts.h"
#include "views/explain/retry_rules.h"
#include "views/report/story.h"

const char *workload_mode_name(const workload_spec *workload) {
    return workload->is_transaction ? "transaction" : mode_name((rmq_send_mode)workload->mode);
}

void entry_add_workload(cJSON *entry, const scenario *plan, size_t producer,
                        const workload_spec *workload) {
    cJSON_AddNumberToObject(entry, "workload",
                            (double)(workload - plan->producers.items[producer].workloads.items));
    cJSON_AddStringToObject(entry, "topic", workload->topic);
}

cJSON *application_entry_json(const scenario *plan, const application_entry *facts) {
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "harm", facts->harm);
    cJSON_AddNumberToObject(entry, "count", (double)facts->count);
    cJSON_AddStringToObject(entry, "figure", facts->figure);
    cJSON_AddNumberToObject(entry, "sends", (double)facts->sends);
    cJSON_AddNumberToObject(entry, "storedSends", (double)facts->stored_sends);
    cJSON_AddStringToObject(entry, "producer", producer_name(plan, facts->producer));
    cJSON_AddStringToObject(entry, "client", plan->producers.items[facts->producer].client);
    cJSON_AddStringToObject(entry, "mode",
                            facts->workload ? workload_mode_name(facts->workload) : "transaction");
    if (facts->workload) {
        entry_add_workload(entry, plan, facts->producer, facts->workload);
    }
    cJSON_AddStringToObject(entry, "symptom", facts->symptom);
    cJSON_AddStringToObject(entry, "rule", rmq_reason_name(RMQ_REASON_NONE));
    cJSON_AddNumberToObject(entry, "firstMs", us_to_ms(facts->span.from_us));
    cJSON_AddNumberToObject(entry, "lastMs", us_to_ms(facts->span.to_us));
    cJSON_AddNumberToObject(entry, "example", (double)facts->example_send);
    json_set_positive(entry, "exampleRequest", (double)facts->example_request);
    cJSON_AddObjectToObject(entry, "text");
    cJSON_AddObjectToObject(entry, "settings");
    return entry;
}

void entry_take_text(cJSON *entry, const char *key, rmq_buffer *text) {
    cJSON_AddStringToObject(cJSON_GetObjectItemCaseSensitive(entry, "text"), key,
                            rmq_buffer_text(text));
    rmq_buffer_clear(text);
}

void entry_add_setting(cJSON *entry, const char *name, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *value = text_format_list(format, values);
    va_end(values);
    json_set(cJSON_GetObjectItemCaseSensitive(entry, "settings"), name, cJSON_CreateString(value));
    free(value);
}

void blamed_fault_put(rmq_buffer *out, const scenario *plan, size_t fault, bool had_ended) {
    if (fault == NO_INDEX) {
        text_put(out, "%s", plan->faults.count ? "none that accounts for it" : "");
        return;
    }
    const fault_spec *spec = &plan->faults.items[fault];
    text_put(out, "%s", had_ended ? "after " : "");
    fault_put(out, spec);
    text_put(out, ", %s %s (faults.%zu)", spec->every_us ? "first at" : "at",
             duration_text(spec->at_us).text, fault);
}
