#include "views/explain/request_findings.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/text.h"
#include "views/explain/finding_entry.h"
#include "views/explain/findings.h"

enum { OF_RETRY = 1, OF_BREAKER = 2, OF_OUTBOX = 4, OF_THREADS = 8, OF_DEADLINE = 16 };

typedef struct request_harm {
    const char *name;
    const char *figure;
    const char *verb; /* after "was" or "were" */
} request_harm;

static const request_harm UNDELIVERED = {"undelivered", "requests.undelivered", "never delivered"};
static const request_harm REJECTED = {"rejected", "requests.undelivered", "rejected"};
static const request_harm RESENT = {"resent", "requests.duplicates", "stored again"};
static const request_harm LATE = {"late", "requests.late", "past the deadline"};

static const struct {
    const request_harm *harm;
    const char *symptom;
    const char *title_end;
    int settings;
    const char *cause;
} TROUBLES[TROUBLE_COUNT] = {
    [TROUBLE_NO_RETRY] = {&UNDELIVERED, "noRetry", "", OF_RETRY,
                          "the send failed, and the application makes no second try"},
    [TROUBLE_NOT_RETRYABLE] = {&UNDELIVERED, "notRetryable", "", OF_RETRY,
                               "the send failed with an exception that retryExceptions or "
                               "ignoreExceptions leaves out. They match what is thrown, not its "
                               "cause"},
    [TROUBLE_RETRIES_USED_UP] = {&UNDELIVERED, "retriesUsedUp", "", OF_RETRY,
                                 "every try failed, and the application's retry gave up"},
    [TROUBLE_NO_RESULT] = {&UNDELIVERED, "noResult", "", 0,
                           "the process died with the request in its memory, or the client never "
                           "called back. Neither a retry nor an outbox hears of that"},
    [TROUBLE_LEFT_IN_OUTBOX] = {&UNDELIVERED, "leftInOutbox", "", OF_OUTBOX,
                                "the request is still in the outbox when the run ends; a longer "
                                "run may deliver it"},
    [TROUBLE_NOT_RUN] = {&UNDELIVERED, "notRun", ", though no exception was thrown", 0,
                         "the half message got a status other than SEND_OK, so the client rolled "
                         "it back and did not run the local transaction. The call returns as "
                         "usual, so no retry follows"},
    [TROUBLE_NOT_STORED] = {&UNDELIVERED, "notStored", ", though no exception was thrown", 0,
                            "the send returned, but no broker stored it"},
    [TROUBLE_BACKLOG_FULL] = {&REJECTED, "backlogFull", " by a full backlog", OF_THREADS | OF_RETRY,
                              "every thread was busy, and the backlog had no room"},
    [TROUBLE_BREAKER_OPEN] = {&REJECTED, "circuitOpen", " by an open breaker", OF_BREAKER,
                              "too many calls had failed or been slow, so the breaker refused the "
                              "last try with CallNotPermittedException"},
    [TROUBLE_NO_THREAD] = {&REJECTED, "noThread", " for want of a thread", OF_THREADS,
                           "the process was down, or the workload ended while the request waited "
                           "for a thread"},
    [TROUBLE_RESENT_BY_RETRY] = {&RESENT, "retry", " by the application's retry", OF_RETRY,
                                 "a send that had failed was stored all the same, and the retry "
                                 "sent a new message, with a new id. Consumers can tell the copies "
                                 "only by their key"},
    [TROUBLE_RESENT_BY_OUTBOX] = {&RESENT, "outbox", " from the outbox", OF_OUTBOX,
                                  "a send that had failed was stored all the same, and the outbox "
                                  "sent a new message, with a new id. Consumers can tell the "
                                  "copies only by their key"},
    [TROUBLE_LATE] = {&LATE, NULL, "", OF_DEADLINE | OF_THREADS | OF_RETRY,
                      "most of the time went on"}};

static const struct {
    const char *symptom;
    const char *words;
} DELAYS[DELAY_COUNT] = {{"waitedForThread", "waiting for a thread"},
                         {"retries", "several tries and the waits between them"},
                         {"slowSend", "a single send"}};

static void add_retry_settings(cJSON *entry, const retry_spec *retry) {
    if (retry->max_attempts > 0) {
        entry_add_setting(entry, "retry.maxAttempts", "%" PRId64, retry->max_attempts);
        entry_add_setting(entry, "retry.waitDuration", "%" PRId64, retry->wait_ms);
    }
    if (retry->multiplier > 1) {
        entry_add_setting(entry, "retry.exponentialBackoffMultiplier", "%g", retry->multiplier);
    }
}

static void add_settings(cJSON *entry, const workload_spec *workload, int wanted) {
    const struct {
        bool applies;
        const char *name;
        int64_t value;
    } numbers[] = {
        {wanted & OF_DEADLINE, "deadline", workload->deadline_us / US_PER_MS},
        {wanted & OF_THREADS, "threads", workload->threads},
        {wanted & OF_THREADS && workload->backlog != NO_BACKLOG_LIMIT, "backlog",
         workload->backlog},
        {wanted & OF_BREAKER, "circuitBreaker.failureRateThreshold",
         (int64_t)workload->breaker.failure_percent},
        {wanted & OF_BREAKER, "circuitBreaker.slidingWindowSize", workload->breaker.window_size},
        {wanted & OF_BREAKER, "circuitBreaker.waitDurationInOpenState",
         workload->breaker.open_wait_ms},
        {wanted & OF_OUTBOX, "outbox.every", workload->outbox.every_us / US_PER_MS},
        {wanted & OF_OUTBOX, "outbox.limit", workload->outbox.limit}};
    for (size_t i = 0; i < RMQ_COUNT(numbers); i++) {
        if (numbers[i].applies) {
            entry_add_setting(entry, numbers[i].name, "%" PRId64, numbers[i].value);
        }
    }
    if (wanted & OF_RETRY) {
        add_retry_settings(entry, &workload->retry);
    }
}

static delay_kind main_delay(const request_group *group) {
    delay_kind most = DELAY_THREAD;
    for (delay_kind kind = DELAY_THREAD; kind < DELAY_COUNT; kind++) {
        most = group->delays[kind] > group->delays[most] ? kind : most;
    }
    return most;
}

static void put_delays(rmq_buffer *out, const request_group *group) {
    const char *joint = " ";
    for (size_t kind = 0; kind < DELAY_COUNT; kind++) {
        if (group->delays[kind] == group->requests) {
            text_put(out, " %s", DELAYS[kind].words);
        } else if (group->delays[kind] > 0) {
            text_put(out, "%s%s (%" PRId64 ")", joint, DELAYS[kind].words, group->delays[kind]);
            joint = ", or on ";
        }
    }
}

static int64_t failures_by(const request_group *group, const cause *failure) {
    return failure->serial < group->failures.count ? group->failures.items[failure->serial] : 0;
}

/* What most of their own sends ran into. */
static void put_main_failure(rmq_buffer *out, const cause_finder *finder,
                             const request_group *group) {
    const cause *most = NULL;
    int64_t total = 0;
    VECTOR_EACH (const cause, each, &finder->causes) {
        total += failures_by(group, each);
        most = !most || failures_by(group, each) > failures_by(group, most) ? each : most;
    }
    if (total > 0) {
        text_put(out, "%" PRId64 " of %s sends failed%s: ", total,
                 group->requests == 1 ? "its" : "their",
                 failures_by(group, most) < total ? ", most often like this" : "");
        cause_put_symptom(out, finder->plan, most);
    }
}

static cJSON *request_finding_of(const cause_finder *finder, size_t producer,
                                 const workload_spec *workload, request_trouble trouble,
                                 const request_group *group) {
    const request_harm *kind = TROUBLES[trouble].harm;
    cJSON *entry = application_entry_json(
        finder->plan,
        &(application_entry){kind->name,
                             kind == &LATE ? DELAYS[main_delay(group)].symptom
                                           : TROUBLES[trouble].symptom,
                             kind->figure, group->requests, group->sends, group->stored_sends,
                             producer, workload, group->span, group->example_send, group->example});
    rmq_buffer text = EMPTY_BUFFER;
    text_put(&text, "%" PRId64 " %s %s%s", group->requests,
             group->requests == 1 ? "request was" : "requests were", kind->verb,
             TROUBLES[trouble].title_end);
    entry_take_text(entry, "title", &text);
    text_put(&text, "%s", TROUBLES[trouble].cause);
    if (kind == &LATE) {
        put_delays(&text, group);
    }
    entry_take_text(entry, "cause", &text);
    put_main_failure(&text, finder, group);
    entry_take_text(entry, "because", &text);
    blamed_fault_put(&text, finder->plan, group->fault, group->fault_had_ended);
    entry_take_text(entry, "fault", &text);
    entry_take_text(entry, "retry", &text);
    if (kind == &REJECTED && group->undelivered < group->requests) {
        text_put(&text, "%" PRId64 " of %" PRId64 " all the same, by an earlier try",
                 group->requests - group->undelivered, group->requests);
    }
    entry_take_text(entry, "stored", &text);
    rmq_buffer_free(&text);
    add_settings(entry, workload, TROUBLES[trouble].settings);
    return entry;
}

void request_findings_add(cJSON *causes, const cause_finder *finder) {
    for (size_t producer = 0; producer < finder->plan->producers.count; producer++) {
        VECTOR_EACH (const workload_spec, workload,
                     &finder->plan->producers.items[producer].workloads) {
            for (request_trouble trouble = 0; trouble < TROUBLE_COUNT; trouble++) {
                const request_group *group = request_group_of(&finder->requests, workload, trouble);
                if (group) {
                    cJSON_AddItemToArray(
                        causes, request_finding_of(finder, producer, workload, trouble, group));
                }
            }
        }
    }
}

static bool is_steady(const calm_spell *storm) {
    return 2 * storm->overloaded_seconds > spell_seconds(storm);
}

static bool is_of_reopening_breaker(const calm_spell *storm) {
    return !is_steady(storm) && storm->breaker_openings > 0;
}

static void put_storm(rmq_buffer *out, const calm_spell *storm) {
    text_put(out,
             "the application's retry. Of the %" PRId64 " sends since the last fault ended, "
             "%" PRId64 " are first tries, and %" PRId64
             " failed at brokers that were up but overloaded, in %" PRId64 " of %" PRId64
             " seconds. ",
             storm->sends, storm->first_tries, storm->overloaded, storm->overloaded_seconds,
             spell_seconds(storm));
    if (is_of_reopening_breaker(storm)) {
        text_put(out,
                 "The overload does not last: the sends come in bursts when a breaker lets them "
                 "through, and it opens again (openings: %" PRId64 ")",
                 storm->breaker_openings);
    } else {
        text_put(out, is_steady(storm)
                          ? "Each failure brings another try, and the tries keep them overloaded"
                          : "The overload comes and goes");
    }
    if (storm->tries_after_refusal > 0) {
        text_put(out,
                 ". %" PRId64 " of the sends are retries of calls that the breaker had refused "
                 "(CallNotPermittedException)",
                 storm->tries_after_refusal);
    }
}

static cJSON *storm_finding_of(const scenario *plan, size_t producer, const workload_spec *workload,
                               const calm_spell *storm) {
    bool reopens = is_of_reopening_breaker(storm);
    cJSON *entry = application_entry_json(
        plan, &(application_entry){"retryStorm", reopens ? "breakerReopens" : "retry",
                                   "requests.undelivered", storm->overloaded, storm->overloaded, 0,
                                   producer, workload, storm->span, storm->example});
    rmq_buffer text = EMPTY_BUFFER;
    bool is_endless = plan->duration_us - storm->span.to_us < US_PER_SECOND;
    text_put(&text, "%s %s %s after the last fault ended",
             reopens ? "A breaker keeps reopening: bursts of sends" : "A retry storm: sends",
             is_endless ? "still fail when the run ends," : "went on failing for",
             duration_text(storm->span.to_us - storm->span.from_us).text);
    entry_take_text(entry, "title", &text);
    put_storm(&text, storm);
    entry_take_text(entry, "cause", &text);
    entry_take_text(entry, "because", &text);
    blamed_fault_put(&text, plan, storm->fault, true);
    entry_take_text(entry, "fault", &text);
    entry_take_text(entry, "retry", &text);
    entry_take_text(entry, "stored", &text);
    rmq_buffer_free(&text);
    add_settings(entry, workload, reopens ? OF_RETRY | OF_BREAKER : OF_RETRY);
    return entry;
}

void storm_findings_add(cJSON *causes, const cause_finder *finder) {
    for (size_t producer = 0; producer < finder->plan->producers.count; producer++) {
        VECTOR_EACH (const workload_spec, workload,
                     &finder->plan->producers.items[producer].workloads) {
            const calm_spell *storm = storm_of(&finder->storms, workload);
            if (storm) {
                cJSON_AddItemToArray(causes,
                                     storm_finding_of(finder->plan, producer, workload, storm));
            }
        }
    }
}
