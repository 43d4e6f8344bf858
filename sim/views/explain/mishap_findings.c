#include "views/explain/mishap_findings.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "views/explain/finding_entry.h"
#include "views/explain/loss_findings.h"
#include "views/explain/recent_faults.h"
#include "views/report/application_words.h"
#include "views/report/replica_words.h"

typedef struct mishap_harm {
    const char *name;
    const char *figure;
    const char *of_one;
    const char *of_many;
} mishap_harm;

static const mishap_harm ABSENT = {"neverVisible", "transactions.committedButNotVisible",
                                   "committed and its message never appeared",
                                   "committed and their messages never appeared"};
static const mishap_harm REPEATED = {"visibleTwice", "transactions.duplicates",
                                     "appeared more than once", "appeared more than once"};
static const mishap_harm UNWANTED = {"visibleWithoutCommit", "transactions.visibleWithoutCommit",
                                     "did not commit and its message appeared",
                                     "did not commit and their messages appeared"};

enum { OF_CHECKS = 1, OF_AGE = 2, OF_OPS = 4, OF_OFFSETS = 8, OF_LISTENER = 16, OF_CLIENT = 32 };
enum { BY_LOSS = 1, BY_PRODUCER = 2, BY_LISTENER = 4 };

static const struct {
    const mishap_harm *harm;
    int settings;
    int source; /* BY_...; else a fault on the broker is to blame, or none */
    const char *background;
} MISHAPS[MISHAP_CAUSE_COUNT] = {
    [MISHAP_NO_PRODUCER] = {&ABSENT, OF_CHECKS | OF_LISTENER, BY_PRODUCER,
                            "a broker knows a producer only from the heartbeats on an open "
                            "connection, and a check with nobody to ask counts like any other"},
    [MISHAP_NEVER_DECIDED] = {&ABSENT, OF_CHECKS | OF_LISTENER, BY_LISTENER,
                              "the listener answered UNKNOW, or the checks or their answers did "
                              "not get through"},
    [MISHAP_CHECK_ROLLED_BACK] = {&ABSENT, OF_AGE | OF_LISTENER, BY_LISTENER,
                                  "the broker takes the listener's word. The call's own "
                                  "END_TRANSACTION said UNKNOW, came too late, or was lost"},
    [MISHAP_HALF_LOST] = {&ABSENT, 0, BY_LOSS, ""},
    [MISHAP_COPY_LOST] = {&ABSENT, 0, BY_LOSS, ""},
    [MISHAP_HALF_SKIPPED] = {&ABSENT, 0, 0,
                             "a slave copies the checker's offsets from its master apart from the "
                             "log, so they can be ahead of it"},
    [MISHAP_STILL_UNDECIDED] = {&ABSENT, OF_CHECKS, 0,
                                "it is not lost, and can appear once its broker checks again"},
    [MISHAP_CHECKED_BEFORE_END] = {&REPEATED, OF_AGE | OF_LISTENER, 0,
                                   "a half message is checked once it is older than "
                                   "transactionTimeOut, even while a verdict is on its way"},
    [MISHAP_DECISION_UNREAD] = {&REPEATED, OF_AGE | OF_OPS, 0,
                                "only an op record says that a half message is decided. It is "
                                "written after the commit, and can be lost with the end of a log"},
    [MISHAP_CHECKED_AGAIN] = {&REPEATED, OF_OFFSETS, 0,
                              "the checker's progress reaches the disk and the slaves only at "
                              "intervals"},
    [MISHAP_IMMUNITY] = {&REPEATED, OF_CHECKS, BY_LISTENER,
                         "the message has the property CHECK_IMMUNITY_TIME_IN_SECONDS"},
    [MISHAP_SECOND_HALF] = {&REPEATED, OF_CLIENT, 0,
                            "giving up on an attempt does not take its half message back, and to "
                            "the listener both are the same transaction"},
    [MISHAP_CHECK_COMMITTED] = {&UNWANTED, OF_LISTENER, BY_LISTENER,
                                "the broker takes the listener's word"}};

/* The log that was cut under them: the first to be, once the first of them had begun. */
static const loss_outcome *loss_behind(const outcome *result, const mishap_outcome *each) {
    const loss_outcome *first = NULL;
    VECTOR_EACH (const loss_outcome, loss, &result->losses) {
        if (loss->broker == each->what.broker && loss->at_us >= each->example.start_us &&
            (!first || loss->at_us < first->at_us)) {
            first = loss;
        }
    }
    return MISHAPS[each->what.cause].source == BY_LOSS ? first : NULL;
}

/* From then until it is in force; NEVER_US if it is over for good. */
static int64_t wait_for_fault_us(const fault_spec *fault, int64_t from_us) {
    int64_t begin_us = fault->at_us;
    if (from_us - begin_us > fault->length_us) {
        int64_t gone_us = from_us - begin_us - fault->length_us;
        begin_us += fault->every_us ? (gone_us / fault->every_us + 1) * fault->every_us : 0;
        if (!fault->every_us || begin_us >= fault->until_us) {
            return NEVER_US;
        }
    }
    return later_us(begin_us - from_us, 0);
}

/* The nearest to the first of them, of those that came before it can have been checked twice. */
static size_t fault_behind(const scenario *plan, const mishap_outcome *each) {
    const transaction_settings *rules =
        &plan->brokers.items[each->what.broker].settings.transactions;
    size_t own_node = plan->producers.items[each->example.producer].node;
    int64_t horizon_us = rules->timeout_us + 2 * rules->check_interval_us;
    int64_t best_us = NEVER_US;
    size_t best = NO_INDEX;
    for (size_t i = 0; i < plan->faults.count; i++) {
        const fault_spec *fault = &plan->faults.items[i];
        int64_t wait_us = wait_for_fault_us(fault, each->example.start_us);
        if (wait_us > horizon_us || FAULT_TRAITS[fault->kind].is_harmless ||
            !fault_concerns(plan, fault, each->example.producer, each->what.broker)) {
            continue;
        }
        bool is_less_likely = MISHAPS[each->what.cause].source == BY_PRODUCER &&
                              fault->targets.items[0].node != own_node;
        wait_us += is_less_likely ? horizon_us : 0;
        best = wait_us < best_us ? i : best;
        best_us = earlier_us(wait_us, best_us);
    }
    return best;
}

static void add_listener_settings(cJSON *entry, const producer_spec *producer) {
    static const char *const ANSWERS[] = {"truth", "commit", "rollback", "unknown"};
    VECTOR_EACH (const workload_spec, workload, &producer->workloads) {
        if (workload->is_transaction) {
            entry_add_setting(entry, "transaction.check", "%s",
                              ANSWERS[workload->transaction.check]);
            entry_add_setting(entry, "transaction.unknown", "%g",
                              workload->transaction.unknown_chance);
        }
    }
}

static void add_settings(cJSON *entry, const scenario *plan, const mishap_outcome *each) {
    const broker_settings *broker = &plan->brokers.items[each->what.broker].settings;
    const transaction_settings *rules = &broker->transactions;
    const producer_spec *producer = &plan->producers.items[each->example.producer];
    int wanted = MISHAPS[each->what.cause].settings;
    const struct {
        bool applies;
        const char *name;
        int64_t value;
    } numbers[] = {
        {wanted & OF_CHECKS, "transactionCheckMax", rules->check_max},
        {wanted & OF_CHECKS, "transactionCheckInterval", rules->check_interval_us / US_PER_MS},
        {wanted & OF_AGE, "transactionTimeOut", rules->timeout_us / US_PER_MS},
        {wanted & OF_OPS && broker->release.batches_ops, "transactionOpBatchInterval",
         rules->op_interval_us / US_PER_MS},
        {wanted & OF_OFFSETS, "flushConsumerOffsetInterval", rules->save_interval_us / US_PER_MS},
        {wanted & OF_CLIENT, "retryTimesWhenSendFailed", producer->config.sync_retries}};
    for (size_t i = 0; i < RMQ_COUNT(numbers); i++) {
        if (numbers[i].applies) {
            entry_add_setting(entry, numbers[i].name, "%" PRId64, numbers[i].value);
        }
    }
    if (wanted & OF_LISTENER) {
        add_listener_settings(entry, producer);
    }
}

static void put_background(rmq_buffer *out, const outcome *result, const mishap_outcome *each,
                           const loss_outcome *loss) {
    const broker_settings *broker = &result->plan->brokers.items[each->what.broker].settings;
    text_put(out, "%s", MISHAPS[each->what.cause].background);
    if (loss) {
        loss_put(out, result, loss, "it");
        text_put(out, ". Behind that: ");
        loss_put_reason(out, result->plan, loss);
    } else if (each->what.cause == MISHAP_DECISION_UNREAD && broker->release.batches_ops) {
        text_put(out, ". From 5.1.0 it first waits in memory for a batch, which a crash loses and "
                      "a freeze holds up");
    }
}

/* A listener that does not tell the truth needs no fault. */
static void put_fault(rmq_buffer *out, const scenario *plan, const mishap_outcome *each,
                      const loss_outcome *loss) {
    size_t fault = loss ? loss_fault(plan, loss) : fault_behind(plan, each);
    if (fault != NO_INDEX || MISHAPS[each->what.cause].source != BY_LISTENER) {
        blamed_fault_put(out, plan, fault, false);
    }
}

static void add_texts(cJSON *entry, const outcome *result, const mishap_outcome *each,
                      const loss_outcome *loss) {
    const mishap_harm *kind = MISHAPS[each->what.cause].harm;
    bool is_one = each->transactions == 1;
    rmq_buffer text = EMPTY_BUFFER;
    text_put(&text, "%" PRId64 " transaction%s at %s %s", each->transactions, is_one ? "" : "s",
             broker_name(result->plan, each->what.broker), is_one ? kind->of_one : kind->of_many);
    entry_take_text(entry, "title", &text);
    text_put(&text, "%s %s, because %s", is_one ? "this transaction" : "each of them", kind->of_one,
             mishap_words_of(each->what.cause)->because);
    entry_take_text(entry, "cause", &text);
    put_background(&text, result, each, loss);
    entry_take_text(entry, "because", &text);
    put_fault(&text, result->plan, each, loss);
    entry_take_text(entry, "fault", &text);
    entry_take_text(entry, "retry", &text);
    entry_take_text(entry, "stored", &text);
    rmq_buffer_free(&text);
}

cJSON *mishap_finding_of(const outcome *result, const mishap_outcome *each) {
    const scenario *plan = result->plan;
    const mishap_harm *kind = MISHAPS[each->what.cause].harm;
    const loss_outcome *loss = loss_behind(result, each);
    cJSON *entry = application_entry_json(
        plan, &(application_entry){kind->name, mishap_words_of(each->what.cause)->name,
                                   kind->figure, each->transactions, each->transactions,
                                   kind == &ABSENT ? 0 : each->transactions, each->example.producer,
                                   NULL, each->starts, each->example.number});
    cJSON_AddStringToObject(entry, "broker", broker_name(plan, each->what.broker));
    if (loss) {
        cJSON_AddStringToObject(entry, "loss", loss_cause_name(loss->cause));
    }
    add_texts(entry, result, each, loss);
    add_settings(entry, plan, each);
    return entry;
}

int64_t mishaps_lost(const outcome *result) {
    int64_t count = 0;
    VECTOR_EACH (const mishap_outcome, each, &result->mishaps) {
        mishap_cause why = each->what.cause;
        bool is_lost = MISHAPS[why].harm == &ABSENT && why != MISHAP_STILL_UNDECIDED;
        count += is_lost && why != MISHAP_COPY_LOST ? each->transactions : 0;
    }
    return count;
}

int64_t mishaps_duplicated(const outcome *result) {
    int64_t count = 0;
    VECTOR_EACH (const mishap_outcome, each, &result->mishaps) {
        count += MISHAPS[each->what.cause].harm == &REPEATED ? each->transactions : 0;
    }
    return count;
}
