#include "views/explain/loss_findings.h"

#include <inttypes.h>

#include "model/record/fault_watch.h"
#include "model/scenario/fault_kinds.h"
#include "support/duration.h"
#include "support/json_parts.h"
#include "views/explain/finding_entry.h"
#include "views/explain/retry_rules.h"
#include "views/report/replica_words.h"

void loss_put(rmq_buffer *out, const outcome *result, const loss_outcome *loss, const char *them) {
    const scenario *plan = result->plan;
    loss_cause_put(out, loss->cause, replica_name(plan, loss->broker, (size_t)loss->rank), them);
    if (loss->election != NO_INDEX) {
        const election_outcome *election = &result->elections.items[loss->election];
        text_put(out, "; %s became master at %s",
                 replica_name(plan, loss->broker, (size_t)election->to),
                 duration_text(election->at_us).text);
    }
}

static const char *why_not_copied(const broker_settings *settings, const scenario *plan) {
    if (!broker_waits_for_slave(settings)) {
        return "the master answers without waiting for a slave, and copies its log only every 100 "
               "ms even when all is well";
    }
    if (settings->replication.has_controller && plan->controller.elects_unclean) {
        return "enableElectUncleanMaster lets a replica outside the SyncStateSet become master";
    }
    return "the master waits for some slave, but not for the one that took over; and a send that "
           "gets FLUSH_SLAVE_TIMEOUT or SLAVE_NOT_AVAILABLE is on the master alone";
}

void loss_put_reason(rmq_buffer *out, const scenario *plan, const loss_outcome *loss) {
    const broker_settings *settings =
        &plan->brokers.items[loss->broker].replicas[loss->rank].settings;
    if (loss->flaws) {
        text_put(out,
                 "these settings should rule it out, but RocketMQ has flaws that came into play: ");
        flaws_put(out, loss->flaws);
    } else if (loss->cause == LOSS_NOT_FLUSHED && settings->flush == ASYNC_FLUSH &&
               !settings->replication.has_dledger) {
        text_put(out,
                 "under ASYNC_FLUSH the log is flushed once %" PRId64
                 " pages are new, or else after %s",
                 settings->flushing.least_pages,
                 duration_text(settings->flushing.thorough_interval_us).text);
    } else {
        const char *const reasons[] = {
            [LOSS_NOT_REPLICATED] = why_not_copied(settings, plan),
            [LOSS_SPLIT_BRAIN] =
                "a master learns only from the controller that it has been deposed, and until then "
                "answers producers that have its old route",
            [LOSS_NOT_FLUSHED] = "these sends did not wait for the flush, or gave up on it",
            [LOSS_NOT_COMMITTED] =
                "with transientStorePoolEnable a write stays in the process's own memory for up to "
                "commitIntervalCommitLog",
            [LOSS_STORE_WIPED] = "no other replica had a copy, or those that had must match it",
            [LOSS_TRUNCATED] = "a slave drops whatever its master's log lacks"};
        text_put(out, "%s", reasons[loss->cause]);
    }
    if (loss->cause == LOSS_NOT_FLUSHED && broker_elects_masters(settings) &&
        plan->brokers.items[loss->broker].replica_count > 1) {
        text_put(out, ". If it is back soon enough to lead, copies on its slaves do not help");
    }
}

size_t loss_fault(const scenario *plan, const loss_outcome *loss) {
    const fault_spec *last = NULL;
    VECTOR_EACH (const fault_spec, fault, &plan->faults) {
        if (fault->at_us <= loss->at_us && (!last || fault->at_us >= last->at_us) &&
            !FAULT_TRAITS[fault->kind].is_harmless &&
            fault_affects_broker(plan, fault, loss->broker)) {
            last = fault;
        }
    }
    return last ? (size_t)(last - plan->faults.items) : NO_INDEX;
}

static bool sends_again(const producer_spec *producer) {
    bool does = false;
    VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
        does |= workload_sends_again(workload);
    }
    return does;
}

static void add_texts(cJSON *entry, const outcome *result, const loss_outcome *loss) {
    const scenario *plan = result->plan;
    rmq_buffer text = EMPTY_BUFFER;
    text_put(&text, "%" PRId64 " %s stored on %s and then lost, %" PRId64 " after SEND_OK",
             loss->lost, loss->lost == 1 ? "message was" : "messages were",
             broker_name(plan, loss->broker), loss->lost_after_send_ok);
    entry_take_text(entry, "title", &text);
    loss_put(&text, result, loss, loss->lost == 1 ? "it" : "them");
    entry_take_text(entry, "cause", &text);
    loss_put_reason(&text, plan, loss);
    entry_take_text(entry, "because", &text);
    if (loss_fault(plan, loss) != NO_INDEX) {
        blamed_fault_put(&text, plan, loss_fault(plan, loss), false);
    }
    entry_take_text(entry, "fault", &text);
    if (sends_again(&plan->producers.items[loss->example.producer])) {
        text_put(&text, "The send threw nothing, so no retry or outbox of the application makes up "
                        "for it.");
    }
    entry_take_text(entry, "retry", &text);
    entry_take_text(entry, "stored", &text);
    rmq_buffer_free(&text);
}

cJSON *loss_finding_of(const outcome *result, const loss_outcome *loss) {
    const scenario *plan = result->plan;
    const send_sample *example = &loss->example;
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "harm", "lost");
    cJSON_AddNumberToObject(entry, "sends", (double)loss->lost_sends);
    cJSON_AddNumberToObject(entry, "storedSends", (double)loss->lost_sends);
    cJSON_AddStringToObject(entry, "producer", producer_name(plan, example->producer));
    cJSON_AddStringToObject(entry, "client", plan->producers.items[example->producer].client);
    cJSON_AddStringToObject(entry, "mode", mode_name((rmq_send_mode)example->mode));
    cJSON_AddStringToObject(entry, "broker", broker_name(plan, loss->broker));
    cJSON_AddStringToObject(entry, "symptom", loss_cause_name(loss->cause));
    cJSON_AddStringToObject(entry, "rule", rmq_reason_name(0));
    cJSON_AddNumberToObject(entry, "firstMs", us_to_ms(example->start_us));
    cJSON_AddNumberToObject(entry, "lastMs", us_to_ms(loss->last_start_us));
    cJSON_AddNumberToObject(entry, "example", (double)example->number);
    cJSON_AddObjectToObject(entry, "text");
    add_texts(entry, result, loss);
    cJSON_AddObjectToObject(entry, "settings");
    return entry;
}

static int larger_first(const void *left, const void *right) {
    const loss_outcome *a = left;
    const loss_outcome *b = right;
    return a->lost != b->lost ? ORDER_OF(b->lost, a->lost)
                              : ORDER_OF(a->example.number, b->example.number);
}

/* Those are told among the mishaps, with the loss behind them. */
static bool has_lost_only_commits(const outcome *result, size_t broker) {
    int64_t others = 0;
    VECTOR_EACH (const loss_outcome, loss, &result->losses) {
        others += loss->broker == broker ? loss->lost : 0;
    }
    VECTOR_EACH (const mishap_outcome, each, &result->mishaps) {
        bool is_among = each->what.broker == broker && each->what.cause == MISHAP_COPY_LOST;
        others -= is_among ? each->transactions : 0;
    }
    return others <= 0;
}

/* Losses that are alike are told by the first of them. */
void loss_findings_add(cJSON *causes, const outcome *result) {
    VECTOR(loss_outcome) sums = {0};
    VECTOR_EACH (const loss_outcome, loss, &result->losses) {
        size_t i = 0;
        while (i < sums.count &&
               (sums.items[i].broker != loss->broker || sums.items[i].cause != loss->cause)) {
            i++;
        }
        if (loss->lost > 0 && i == sums.count) {
            *VECTOR_ADD(&sums) = *loss;
        } else if (loss->lost > 0) {
            sums.items[i].lost += loss->lost;
            sums.items[i].lost_sends += loss->lost_sends;
            sums.items[i].lost_after_send_ok += loss->lost_after_send_ok;
            sums.items[i].last_start_us =
                later_us(sums.items[i].last_start_us, loss->last_start_us);
        }
    }
    VECTOR_SORT(&sums, larger_first);
    VECTOR_EACH (const loss_outcome, sum, &sums) {
        if (!has_lost_only_commits(result, sum->broker)) {
            cJSON_AddItemToArray(causes, loss_finding_of(result, sum));
        }
    }
    free(sums.items);
}
