#include "tools/import/write/scenario_words.h"

#include <inttypes.h>
#include <stdio.h>

#include "tools/import/evidence/log_time.h"
#include "tools/import/evidence/scan.h"

enum { MAX_EXPLAINED_FAULTS = 12, DATE_BYTES = 10 };

short_text scenario_name(const replay *plan) {
    short_text name = {"imported"};
    if (plan->has_dates) {
        (void)snprintf(name.text, sizeof name.text, "incident-%.*s", DATE_BYTES,
                       log_time_text(plan->first_ms, true).text);
    }
    return name;
}

const char *topic_name(const replay *plan) {
    return plan->topic ? plan->found->topics.texts[plan->topic] : "topic";
}

short_text own_node_name(const replay *plan, size_t name_server) {
    short_text name = {"app"};
    if (name_server) {
        (void)snprintf(name.text, sizeof name.text, "ns-%zu", name_server);
    }
    for (size_t size = strlen(name.text);
         size + 1 < sizeof name.text &&
         names_find(&plan->found->brokers, rmq_span_of(name.text));) {
        name.text[size++] = '_';
    }
    return name;
}

static void put_target(const replay *plan, const replay_fault *fault, rmq_buffer *out) {
    text_put(out, "%s",
             fault->broker ? plan->found->brokers.texts[fault->broker]
                           : own_node_name(plan, fault->name_server).text);
}

static void put_outcome(const replay_outcome *outcome, rmq_buffer *out) {
    text_put(out, outcome->failed ? "%" PRId64 " failed send%s" : "no failed send", outcome->failed,
             outcome->failed == 1 ? "" : "s");
    bool has_kind = false;
    for (int kind = RMQ_CLIENT_EXCEPTION; kind < RMQ_OUT_OF_MEMORY_ERROR; kind++) {
        if (outcome->by_exception[kind] > 0) {
            text_put(out, "%s%" PRId64 " %s", has_kind ? ", " : " (", outcome->by_exception[kind],
                     rmq_exception_name((rmq_exception)kind));
            has_kind = true;
        }
    }
    text_put(out, "%s", has_kind ? ")" : "");
    if (outcome->retried > 0) {
        text_put(out, ", %" PRId64 " retried", outcome->retried);
    }
    if (outcome->not_store_ok > 0) {
        text_put(out, ", %" PRId64 " with a status other than SEND_OK", outcome->not_store_ok);
    }
}

void describe_replay(const replay *plan, rmq_buffer *out) {
    if (plan->found->logs.count == 0) {
        text_put(out,
                 "The imported cluster and settings, on client %s, with no incident to replay.",
                 plan->client);
        return;
    }
    const replay_fault *first = plan->faults.items;
    text_put(out, "Replay on client %s of ", plan->client);
    if (plan->lacks_topic) {
        text_put(out, "sends to a missing topic");
    } else {
        text_put(out, "%s on ", first->kind);
        put_target(plan, first, out);
    }
    size_t others = plan->faults.count - !plan->lacks_topic;
    if (others > 0) {
        text_put(out, " and %zu more fault%s", others, others == 1 ? "" : "s");
    }
    if (plan->has_times) {
        text_put(out, ", from %s", log_time_text(plan->first_ms, plan->has_dates).text);
    }
    text_put(out, ". The log shows ");
    put_outcome(&plan->outcome, out);
    text_put(out, ".");
}

static void note_fault(replay *plan, const replay_fault *fault) {
    rmq_buffer words = EMPTY_BUFFER;
    put_target(plan, fault, &words);
    if (plan->has_times) {
        text_put(&words, " at %s", log_time_text(fault->start_ms, false).text);
    }
    text_put(&words, ": %s. Replayed as %s", fault->reason, fault->kind);
    if (fault->end_ms == NEVER) {
        text_put(&words, " to the end");
    } else if (fault->end_ms > fault->start_ms) {
        text_put(&words, " for %s",
                 duration_text((fault->end_ms - fault->start_ms) * US_PER_MS).text);
    }
    evidence_note(plan->found, "Seen: %s%s.", rmq_buffer_text(&words),
                  fault->has_unseen_end && fault->end_ms != NEVER ? "; it may have lasted longer"
                                                                  : "");
    rmq_buffer_free(&words);
}

static void note_replay(replay *plan) {
    evidence *found = plan->found;
    for (size_t i = 0; i < plan->faults.count && i < MAX_EXPLAINED_FAULTS; i++) {
        if (plan->faults.items[i].reason) {
            note_fault(plan, &plan->faults.items[i]);
        }
    }
    if (plan->has_times) {
        evidence_note(found, "Seen: time 0 is %s on the log's clock%s.",
                      log_time_text(plan->origin_ms, plan->has_dates).text,
                      plan->blur_ms ? ", which is exact only to the second" : "");
    }
    if (!plan->topic) {
        evidence_note(found, "Assumed: the topic's name. --topic sets it.");
    }
    if (plan->outcome.may_hide_failures) {
        evidence_note(found, "Inferred: sends can have failed without a line in this log, so their "
                             "count has no upper bound. The application's log would show them.");
    }
    evidence_note(found,
                  "Assumed: one producer process, even arrivals, small messages, a healthy LAN "
                  "and 4.9.8 servers.");
}

cJSON *list_notes(replay *plan) {
    static const char *const ORDER[] = {"Seen", "Given", "Inferred", "Assumed", "Left out"};
    note_replay(plan);
    cJSON *list = must_have(cJSON_CreateArray());
    for (size_t i = 0; i < RMQ_COUNT(ORDER); i++) {
        JSON_EACH (note, plan->found->notes) {
            if (starts_with(note->valuestring, ORDER[i])) {
                cJSON_AddItemToArray(list, cJSON_Duplicate(note, false));
            }
        }
    }
    return list;
}
