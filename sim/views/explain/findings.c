#include "views/explain/findings.h"

#include <inttypes.h>
#include <math.h>

#include "support/duration.h"
#include "support/json_parts.h"
#include "views/explain/application_findings.h"
#include "views/explain/finding_entry.h"
#include "views/explain/loss_findings.h"
#include "views/explain/mishap_findings.h"
#include "views/explain/retry_rules.h"
#include "views/explain/server_side.h"
#include "views/report/figures.h"
#include "views/report/limits.h"

enum { MAX_BROKERS_NAMED = 3 };

/* The rest of them go last, so that the sends' own causes are shown too. */
enum { MAX_APPLICATION_CAUSES_AHEAD = 5 };

static const struct {
    const char *name;
    const char *of_one;
    const char *of_many;
} HARMS[HARM_COUNT] = {{"failed", "failed", "failed"},
                       {"lost", "was lost without an error", "were lost without an error"},
                       {"duplicated", "was stored more than once", "were stored more than once"},
                       {"notStoreOk", "returned", "returned"}};

static const rmq_config *config_of(const scenario *plan, const cause *group) {
    return &plan->producers.items[group->key.producer].config;
}

static void put_title(rmq_buffer *out, const scenario *plan, const cause *group) {
    (void)plan;
    const cause_key *key = &group->key;
    text_put(out, "%" PRId64 " %s %s", group->sends, group->sends == 1 ? "send" : "sends",
             group->sends == 1 ? HARMS[key->kind].of_one : HARMS[key->kind].of_many);
    if (key->kind == HARM_FAILED) {
        text_put(out, " with %s", rmq_exception_name(key->exception));
        if (key->wrapped) {
            text_put(out, " around %s", rmq_exception_name(key->wrapped));
        }
    } else if (key->kind == HARM_NOT_STORE_OK) {
        text_put(out, " %s", rmq_send_status_name((rmq_send_status)key->trigger.code));
    }
}

static void put_brokers(rmq_buffer *out, const scenario *plan, const cause *group) {
    size_t count = 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        count += group->is_at_broker[i];
    }
    if (count == 0 || count > MAX_BROKERS_NAMED) {
        text_put(out, count ? "one of %zu brokers" : "the broker", count);
        return;
    }
    for (size_t i = 0; i < plan->brokers.count; i++) {
        if (group->is_at_broker[i]) {
            text_put(out, "%s%s", out->size ? " or " : "", broker_name(plan, i));
        }
    }
}

void cause_put_symptom(rmq_buffer *out, const scenario *plan, const cause *group) {
    const mishap *trigger = &group->key.trigger;
    rmq_buffer brokers = EMPTY_BUFFER;
    put_brokers(&brokers, plan, group);
    symptom_put(out, trigger->seen, rmq_buffer_text(&brokers), trigger->code, trigger->detail);
    rmq_buffer_free(&brokers);
}

static void put_fault(rmq_buffer *out, const scenario *plan, const cause *group) {
    const mishap *trigger = &group->key.trigger;
    blamed_fault_put(out, plan, trigger->fault, trigger->fault_had_ended);
    if (trigger->fault != NO_INDEX && group->has_other_faults) {
        text_put(out, ", and others of its kind");
    }
}

static void put_rule(rmq_buffer *out, const scenario *plan, const cause *group) {
    const cause_key *key = &group->key;
    const rmq_config *config = config_of(plan, group);
    if (key->kind == HARM_LOST) {
        text_put(out, "%s",
                 key->mode == RMQ_ONEWAY ? "A oneway send waits for no reply, so the caller is not "
                                           "told and nothing is retried."
                                         : "");
    } else if (key->rule) {
        text_put(out, "%s",
                 rule_heading(key->kind == HARM_DUPLICATED, key->was_retried, key->managed));
        rule_put(out, key->rule, key->mode, config);
    } else if (key->trigger.seen == SYMPTOM_STATUS) {
        text_put(out, "Not retried: an async send hands any status to onSuccess, whatever "
                      "retryAnotherBrokerWhenNotStoreOK says.");
    } else if (key->trigger.seen != SYMPTOM_ABANDONED) {
        text_put(out, "%sretries apply only to attempts at a broker.",
                 rule_heading(false, false, key->managed));
    }
    if (key->retried_without_time) {
        text_put(out, " %s", rule_of_empty_budget(key->mode, config));
    }
    if (key->retried_same_broker) {
        text_put(out, " Every attempt went to the same broker. %s",
                 rule_of_same_broker(config, key->has_fixed_queue));
    }
}

static void put_fate_of_halves(rmq_buffer *out, const cause *group) {
    if (group->key.kind == HARM_NOT_STORE_OK) {
        text_put(out, "only as a half message: the client rolls that back, and does not run the "
                      "local transaction");
    } else if (group->half_sends == 0) {
        text_put(out, "none, and no local transaction ran");
    } else {
        text_put(out,
                 "%" PRId64 " of %" PRId64 " left a half message for a check-back to decide, and "
                 "%" PRId64 " became visible",
                 group->half_sends, group->sends, group->stored_sends);
    }
}

static void put_fate(rmq_buffer *out, const scenario *plan, const cause *group) {
    (void)plan;
    if (group->key.managed && group->key.managed->is_transaction) {
        put_fate_of_halves(out, group);
    } else if (group->key.kind == HARM_DUPLICATED) {
        text_put(out, "Giving up on a request does not take it back, and brokers keep every copy.");
    } else if (group->key.kind == HARM_FAILED && group->stored_sends > 0 && group->key.managed &&
               workload_sends_again(group->key.managed)) {
        text_put(out,
                 "%" PRId64 " of %" PRId64
                 ", despite the exception, so the application's next try makes a duplicate",
                 group->stored_sends, group->sends);
    } else if (group->key.kind == HARM_FAILED && group->sends == 1) {
        text_put(out, group->stored_sends
                          ? "yes, despite the exception: sending again would make a duplicate"
                          : "no");
    } else if (group->key.kind == HARM_FAILED && group->stored_sends > 0) {
        text_put(out,
                 "%" PRId64 " of %" PRId64
                 ", despite the exception: sending again would make duplicates",
                 group->stored_sends, group->sends);
    } else if (group->key.kind == HARM_FAILED) {
        text_put(out, "none");
    }
}

/* Nothing where the application never sends again. */
static void put_sequels(rmq_buffer *out, const cause *group) {
    const workload_spec *workload = group->key.managed;
    const int64_t *sends = group->sequels.sends;
    if (sends[SEQUEL_RETRY] + sends[SEQUEL_OUTBOX] + sends[SEQUEL_NONE] == 0 ||
        !workload_sends_again(workload)) {
        return;
    }
    text_put(out, "%" PRId64 " of %" PRId64, sends[SEQUEL_RETRY] + sends[SEQUEL_OUTBOX],
             group->sends);
    if (sends[SEQUEL_RETRY] > 0 && sends[SEQUEL_OUTBOX] > 0) {
        text_put(out, ": %" PRId64 " by the application's retry, and %" PRId64 " by its outbox",
                 sends[SEQUEL_RETRY], sends[SEQUEL_OUTBOX]);
    } else if (sends[SEQUEL_NONE] < group->sends) {
        text_put(out, ", by the application's %s", sends[SEQUEL_RETRY] ? "retry" : "outbox");
    } else {
        text_put(out, ": no later send of their requests succeeded");
    }
}

static void add_application(cJSON *entry, const scenario *plan, const cause *group) {
    const int64_t *sends = group->sequels.sends;
    rmq_buffer text = EMPTY_BUFFER;
    json_set(entry, "mode", cJSON_CreateString(workload_mode_name(group->key.managed)));
    entry_add_workload(entry, plan, group->key.producer, group->key.managed);
    cJSON_AddNumberToObject(entry, "madeGood",
                            (double)(sends[SEQUEL_RETRY] + sends[SEQUEL_OUTBOX]));
    put_sequels(&text, group);
    entry_take_text(entry, "madeGood", &text);
    rmq_buffer_free(&text);
}

static void add_batching(cJSON *entry, const cause *group) {
    rmq_buffer text = EMPTY_BUFFER;
    text_put(&text, "they went in automatic batches, whose members share every attempt");
    if (group->key.exception == RMQ_NULL_POINTER_EXCEPTION) {
        text_put(&text, ". When a sync batch fails, only the thread that sent it gets the real "
                        "exception. The others look for their result in a null array "
                        "(ProduceAccumulator.send)");
    }
    entry_take_text(entry, "batch", &text);
    entry_add_setting(entry, "autoBatch", "true");
    rmq_buffer_free(&text);
}

static void put_setting(cJSON *settings, const rmq_config *config, rmq_span name_span) {
    char *name = must_copy_span(name_span);
    char value[RMQ_MAX_NAME_BYTES];
    if (rmq_config_get(config, name, value, sizeof value) == RMQ_OK) {
        json_set(settings, name,
                 release_has_setting(config, name) ? cJSON_CreateString(value)
                                                   : cJSON_CreateNull());
    }
    free(name);
}

static void add_settings(cJSON *entry, const scenario *plan, const cause *group) {
    const cause_key *key = &group->key;
    cJSON *settings = cJSON_AddObjectToObject(entry, "settings");
    const char *lists[] = {rule_settings(key->rule, key->mode),
                           SYMPTOMS[key->trigger.seen].settings};
    for (size_t i = 0; i < RMQ_COUNT(lists); i++) {
        for (rmq_span rest = rmq_span_of(lists[i]); rest.data;) {
            put_setting(settings, config_of(plan, group), rmq_span_split(&rest, ' '));
        }
    }
    if (key->has_fixed_queue) {
        cJSON_DeleteItemFromObjectCaseSensitive(settings, "sendLatencyFaultEnable");
    }
}

static const struct {
    const char *key;
    void (*put)(rmq_buffer *out, const scenario *plan, const cause *group);
} TEXTS[] = {{"title", put_title}, {"cause", cause_put_symptom}, {"because", server_side_put},
             {"fault", put_fault}, {"retry", put_rule},          {"stored", put_fate}};

cJSON *finding_of(const scenario *plan, const cause *group) {
    const cause_key *key = &group->key;
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "harm", HARMS[key->kind].name);
    cJSON_AddNumberToObject(entry, "sends", (double)group->sends);
    cJSON_AddNumberToObject(entry, "storedSends", (double)group->stored_sends);
    cJSON_AddStringToObject(entry, "producer", producer_name(plan, key->producer));
    cJSON_AddStringToObject(entry, "client", plan->producers.items[key->producer].client);
    cJSON_AddStringToObject(entry, "mode", mode_name(key->mode));
    cJSON_AddStringToObject(entry, "symptom", SYMPTOMS[key->trigger.seen].name);
    cJSON_AddStringToObject(entry, "rule", rmq_reason_name(key->rule));
    cJSON_AddNumberToObject(entry, "firstMs", us_to_ms(group->span.from_us));
    cJSON_AddNumberToObject(entry, "lastMs", us_to_ms(group->span.to_us));
    cJSON_AddNumberToObject(entry, "example", (double)group->example);
    cJSON *words = cJSON_AddObjectToObject(entry, "text");
    for (size_t i = 0; i < RMQ_COUNT(TEXTS); i++) {
        rmq_buffer text = EMPTY_BUFFER;
        TEXTS[i].put(&text, plan, group);
        cJSON_AddStringToObject(words, TEXTS[i].key, rmq_buffer_text(&text));
        rmq_buffer_free(&text);
    }
    add_settings(entry, plan, group);
    if (key->was_batched) {
        add_batching(entry, group);
    }
    if (key->managed) {
        add_application(entry, plan, group);
    }
    return entry;
}

cJSON *findings_figures(const outcome *result) {
    const char *const groups[] = {"sends",
                                  "stored",
                                  "latencyMs",
                                  result->plan->has_managed_requests ? "requests" : NULL,
                                  result->plan->has_transactions ? "transactions" : NULL,
                                  NULL};
    cJSON *all = figures_of(result, 0);
    cJSON *kept = cJSON_CreateObject();
    for (const char *const *key = groups; *key; key++) {
        cJSON_AddItemToObject(kept, *key, cJSON_DetachItemFromObjectCaseSensitive(all, *key));
    }
    double longest_ms = 0;
    JSON_EACH (producer, figure_at(all, "producers")) {
        longest_ms = fmax(longest_ms, figure_value(producer, "downtimeMs"));
    }
    cJSON_AddNumberToObject(kept, "downtimeMs", longest_ms);
    cJSON_Delete(all);
    return kept;
}

bool finding_is_loss(const cJSON *entry) {
    return figure_at(entry, "broker") && !figure_at(entry, "figure");
}

static void move_entries(cJSON *to, cJSON *from, size_t most) {
    for (size_t i = 0; i < most && from->child; i++) {
        cJSON_AddItemToArray(to, cJSON_DetachItemViaPointer(from, from->child));
    }
}

static void add_causes(cJSON *causes, const cause_finder *finder, const outcome *result) {
    cJSON *of_application = application_findings(finder, result);
    move_entries(causes, of_application, MAX_APPLICATION_CAUSES_AHEAD);
    loss_findings_add(causes, result);
    for (size_t i = 0; i < finder->causes.count; i++) {
        cJSON_AddItemToArray(causes, finding_of(finder->plan, &finder->causes.items[i]));
    }
    move_entries(causes, of_application, SIZE_MAX);
    cJSON_Delete(of_application);
}

cJSON *findings_build(const cause_finder *finder, const outcome *result) {
    const scenario *plan = finder->plan;
    cJSON *findings = cJSON_CreateObject();
    cJSON_AddNumberToObject(findings, "format", FINDINGS_FORMAT);
    cJSON_AddStringToObject(findings, "scenario", plan->name);
    cJSON_AddNumberToObject(findings, "seed", (double)result->seed);
    cJSON_AddItemToObject(findings, "figures", findings_figures(result));
    cJSON *harmed = cJSON_AddObjectToObject(findings, "harmed");
    int64_t later[HARM_COUNT] = {
        [HARM_LOST] = mishaps_lost(result), [HARM_DUPLICATED] = mishaps_duplicated(result)};
    VECTOR_EACH (const loss_outcome, loss, &result->losses) {
        later[HARM_LOST] += loss->lost_sends;
    }
    for (size_t i = 0; i < HARM_COUNT; i++) {
        cJSON_AddNumberToObject(harmed, HARMS[i].name, (double)(finder->harmed[i] + later[i]));
    }
    cJSON_AddNumberToObject(findings, "slowestSend", (double)finder->slowest_send);
    cJSON_AddNumberToObject(findings, "firstRetriedSend", (double)finder->first_retried_send);
    add_causes(cJSON_AddArrayToObject(findings, "causes"), finder, result);
    limits_add(findings, result);
    return findings;
}
