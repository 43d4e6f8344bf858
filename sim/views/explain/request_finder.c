#include "views/explain/request_finder.h"

enum { CHAINS = 1 << 16, ANY_FEELING = ~0 };

/* What is known of an open request. */
typedef struct request_clues {
    struct request_clues *next;
    int64_t number;
    int64_t first_send;
    int64_t began_us; /* when it got a thread; NEVER_US until then */
    int64_t took_us;
    int64_t sends;
    int64_t stored_sends;
    int last_failure;
    bool was_stored_from_outbox;
    bool is_in_outbox;
    bool has_committed;
    bool was_refused;     /* its last try that was retried, by the breaker */
    recent_fault suspect; /* when its caller was answered; its `fault` is NO_INDEX for none */
    VECTOR(size_t) failures;
} request_clues;

/* Points at its clues, which are made if there are none. */
static request_clues **link_to(request_finder *finder, const request_record *request) {
    if (!finder->open) {
        finder->open = (request_clues **)must_allocate(CHAINS, sizeof(request_clues *));
    }
    request_clues **link = &finder->open[request->number % CHAINS];
    while (*link && (*link)->number != request->number) {
        link = &(*link)->next;
    }
    if (!*link) {
        *link = must_allocate(1, sizeof(request_clues));
        **link = (request_clues){.number = request->number, .began_us = NEVER_US};
    }
    return link;
}

static void close_clues(request_clues **link) {
    request_clues *known = *link;
    *link = known->next;
    free(known->failures.items);
    free(known);
}

void request_finder_settle_send(request_finder *finder, const send_record *send,
                                bool is_from_outbox, size_t failure) {
    request_clues *known = *link_to(finder, send->request);
    known->stored_sends += send->copies_stored > 0;
    known->was_stored_from_outbox |= is_from_outbox && send->copies_stored > 0;
    known->has_committed |= send->transaction && send->transaction->local == LOCAL_COMMITTED;
    if (failure != NO_INDEX) {
        *VECTOR_ADD(&known->failures) = failure;
    }
}

bool request_finder_follows_refusal(request_finder *finder, const send_record *send) {
    const workload_spec *workload = send->request->workload;
    return workload->breaker.window_size > 0 && (*link_to(finder, send->request))->was_refused;
}

static delay_kind delay_of(const request_record *request, const request_clues *known) {
    return known->began_us - request->arrival_us > known->took_us / 2 ? DELAY_THREAD
           : request->tries > 1                                       ? DELAY_RETRIES
                                                                      : DELAY_SEND;
}

static bool is_undelivered(const request_record *request) {
    return request->copies_stored == 0 && !request->is_withdrawn;
}

static void count(request_finder *finder, const request_record *request, const request_clues *known,
                  request_trouble trouble) {
    VECTOR_EXTEND(&finder->groups, finder->plan->workload_count * TROUBLE_COUNT);
    request_group *group =
        &finder->groups.items[request->workload->number * TROUBLE_COUNT + trouble];
    if (group->requests++ == 0 || request->arrival_us < group->span.from_us) {
        group->example = request->number;
        group->example_send = known->first_send;
        group->span.from_us = request->arrival_us;
        group->fault = known->suspect.fault;
        group->fault_had_ended = known->suspect.span.to_us < request->arrival_us;
    }
    group->span.to_us = later_us(group->span.to_us, request->arrival_us);
    group->undelivered += is_undelivered(request);
    group->sends += known->sends;
    group->stored_sends += known->stored_sends;
    group->delays[delay_of(request, known)]++;
    VECTOR_EACH (const size_t, failure, &known->failures) {
        VECTOR_EXTEND(&group->failures, *failure + 1);
        group->failures.items[*failure]++;
    }
}

static request_trouble why_given_up(const request_record *request, const request_clues *known) {
    const retry_spec *retry = &request->workload->retry;
    if (request->obstacle == OBSTACLE_NO_RESULT) {
        return TROUBLE_NO_RESULT;
    }
    return retry->max_attempts < 2                              ? TROUBLE_NO_RETRY
           : failure_is_in(retry->retried, known->last_failure) ? TROUBLE_RETRIES_USED_UP
                                                                : TROUBLE_NOT_RETRYABLE;
}

/* TROUBLE_COUNT for none. What is committed and not visible is among the outcome's mishaps. */
static request_trouble why_missing(const request_record *request, const request_clues *known) {
    if (request->end == REQUEST_REJECTED) {
        return request->obstacle == OBSTACLE_BACKLOG_FULL   ? TROUBLE_BACKLOG_FULL
               : request->obstacle == OBSTACLE_BREAKER_OPEN ? TROUBLE_BREAKER_OPEN
                                                            : TROUBLE_NO_THREAD;
    }
    if (!is_undelivered(request) || known->has_committed) {
        return TROUBLE_COUNT;
    }
    if (request->end == REQUEST_FAILED) {
        return why_given_up(request, known);
    }
    return known->is_in_outbox                 ? TROUBLE_LEFT_IN_OUTBOX
           : request->workload->is_transaction ? TROUBLE_NOT_RUN
                                               : TROUBLE_NOT_STORED;
}

static sequel sequel_of(const request_record *request, const request_clues *known) {
    if (is_undelivered(request)) {
        return SEQUEL_NONE;
    }
    return request->end == REQUEST_OK                                 ? SEQUEL_RETRY
           : request->end == REQUEST_OUTBOXED && !known->is_in_outbox ? SEQUEL_OUTBOX
                                                                      : SEQUEL_NONE;
}

static void settle(request_finder *finder, const request_record *request,
                   const request_clues *known) {
    request_trouble missing = why_missing(request, known);
    if (missing != TROUBLE_COUNT) {
        count(finder, request, known, missing);
    }
    if (known->stored_sends > 1) {
        count(finder, request, known,
              known->was_stored_from_outbox ? TROUBLE_RESENT_BY_OUTBOX : TROUBLE_RESENT_BY_RETRY);
    }
    if (known->took_us > request->workload->deadline_us) {
        count(finder, request, known, TROUBLE_LATE);
    }
    VECTOR_EACH (const size_t, failure, &known->failures) {
        VECTOR_EXTEND(&finder->sequels, *failure + 1);
        finder->sequels.items[*failure].sends[sequel_of(request, known)]++;
    }
}

static void see_end(const request_finder *finder, request_clues *known, const run_event *event) {
    const request_record *request = event->request;
    /* What ends a request without a result is the latest fault, whatever it met before. */
    int64_t since_us = request->obstacle == OBSTACLE_NO_RESULT ? event->at_us : request->arrival_us;
    const recent_fault *suspect = recent_faults_pick(
        finder->faults, &(fault_query){ANY_FEELING, request->from.producer, NO_INDEX, since_us});
    known->suspect = suspect ? *suspect : (recent_fault){NO_INDEX};
    known->took_us = event->until_us - request->arrival_us;
}

void request_finder_see(request_finder *finder, const run_event *event) {
    bool is_of_call = event->kind == EVENT_SEND_STARTED || event->kind == EVENT_SEND_ENDED;
    const request_record *request = is_of_call ? event->send->request : event->request;
    if (!request || !request->workload->is_managed) {
        return;
    }
    request_clues **link = link_to(finder, request);
    request_clues *known = *link;
    if (request->tries > 0) {
        known->began_us = earlier_us(known->began_us, event->at_us);
    }
    if (event->kind == EVENT_SEND_STARTED && known->sends++ == 0) {
        known->first_send = event->send->number;
    } else if (event->kind == EVENT_SEND_ENDED) {
        known->last_failure = (int)event->send->exception;
    } else if (event->kind == EVENT_RETRY_PLANNED) {
        known->was_refused = event->code == CALL_NOT_PERMITTED;
    } else if (event->kind == EVENT_REQUEST_ENDED) {
        see_end(finder, known, event);
    } else if (event->kind == EVENT_OUTBOX_CHANGED) {
        known->is_in_outbox = event->code > 0;
    } else if (event->kind == EVENT_REQUEST_SETTLED) {
        settle(finder, request, known);
        close_clues(link);
    }
}

const request_group *request_group_of(const request_finder *finder, const workload_spec *workload,
                                      request_trouble trouble) {
    const request_group *group =
        finder->groups.count ? &finder->groups.items[workload->number * TROUBLE_COUNT + trouble]
                             : NULL;
    return group && group->requests > 0 ? group : NULL;
}

void request_finder_free(request_finder *finder) {
    for (size_t i = 0; finder->open && i < CHAINS; i++) {
        while (finder->open[i]) {
            close_clues(&finder->open[i]);
        }
    }
    VECTOR_EACH (request_group, group, &finder->groups) {
        free(group->failures.items);
    }
    free((void *)finder->open);
    free(finder->groups.items);
    free(finder->sequels.items);
}
