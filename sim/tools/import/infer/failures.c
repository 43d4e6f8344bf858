/*
 * How many sends failed, and with what. The client logs attempts and not outcomes, so whether a
 * send's last logged attempt was its end follows from the release's retry rules.
 */
#include "tools/import/infer/replay.h"

static void add_failures(replay_outcome *outcome, rmq_exception exception, int64_t count) {
    outcome->failed += count;
    outcome->by_exception[exception] += count;
}

/* RMQ_NO_EXCEPTION when a further attempt was made and, leaving no line, succeeded. */
static rmq_exception end_of_attempts(const replay *plan, const log_fact *last) {
    const rmq_config *config = plan->config;
    const log_fact_kind *is = &last->is;
    if (is->symptom == SAW_INTERRUPT) {
        return RMQ_INTERRUPTED_EXCEPTION;
    }
    if (is->symptom == SAW_ERROR_CODE && !replay_retries_code(plan, is->code)) {
        return RMQ_BROKER_EXCEPTION;
    }
    if ((is->mode ? is->mode : plan->mode) != MODE_SYNC || is->attempt > config->sync_retries) {
        return RMQ_CLIENT_EXCEPTION;
    }
    bool used_all_time =
        last->spent_ms >= config->send_timeout_ms || is->symptom == SAW_BUDGET_SPENT ||
        (is->symptom == SAW_NO_REPLY && last->allowed_ms > 0 && config->request_cap_ms < 0);
    return used_all_time ? RMQ_TOO_MUCH_REQUEST_EXCEPTION : RMQ_NO_EXCEPTION;
}

enum { ANY_BROKER = -1 };

static bool was_under(const replay *plan, bool (*is_wanted)(const replay_fault *fault), int broker,
                      int64_t at_ms) {
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        bool is_there = broker == ANY_BROKER || fault->broker == broker;
        if (is_there && at_ms >= fault->start_ms && at_ms <= fault->end_ms && is_wanted(fault)) {
            return true;
        }
    }
    return false;
}

/* The end of an async send goes to its callback and leaves no line. */
static void count_async(const replay *plan, const log_fact *seen, replay_outcome *outcome) {
    const rmq_config *config = plan->config;
    const rmq_release *release = config->release;
    if (seen->is.witness == BY_ASYNC_RETRY) {
        outcome->retried += seen->is.attempt == 1 ? seen->count : 0;
        /* Cut off in flight, and retried with whatever time was left. */
        outcome->may_hide_failures |= seen->is.symptom == SAW_BROKEN_CONNECTION &&
                                      seen->is.attempt == 1 &&
                                      was_under(plan, is_silence, ANY_BROKER, seen->at_ms);
        if (seen->is.attempt == config->async_retries && is_failed_connect(seen) &&
            was_under(plan, is_closed_port, seen->is.next_broker, seen->at_ms)) {
            add_failures(outcome,
                         release->connects_without_blocking ? RMQ_CLIENT_EXCEPTION
                                                            : RMQ_CONNECT_EXCEPTION,
                         seen->count);
        }
    } else if (config->async_retries == 0 || release->async_retry_needs_time) {
        add_failures(outcome, RMQ_CLIENT_EXCEPTION, seen->count);
    } else if (release->async_retry_gets_remainder) {
        add_failures(outcome, RMQ_TOO_MUCH_REQUEST_EXCEPTION, seen->count);
    } else {
        outcome->may_hide_failures = true; /* a retry with a timeout of 0 may or may not get out */
    }
}

static void count_from_client(const replay *plan, const log_fact *seen, replay_outcome *outcome,
                              int64_t *lookup_errors, int64_t *lone_attempts) {
    const log_fact_kind *is = &seen->is;
    if (is->witness == BY_ATTEMPT) {
        rmq_exception end = is->is_followed ? RMQ_NO_EXCEPTION : end_of_attempts(plan, seen);
        *lone_attempts += !end && is->lacks_id && plan->brokers.count == 1 ? seen->count : 0;
        outcome->retried += is->attempt <= 1 && !end ? seen->count : 0;
        add_failures(outcome, end, end ? seen->count : 0);
    } else if (is->witness == BY_SEND_LOOKUP && is->symptom == SAW_NO_ROUTE) {
        add_failures(outcome, RMQ_CLIENT_EXCEPTION, seen->count);
    } else if (is->witness == BY_SEND_LOOKUP) {
        *lookup_errors += seen->count;
    } else if (plan->mode == MODE_ASYNC) {
        count_async(plan, seen, outcome);
    }
}

/* Every call that failed on a broker's connection, less the heartbeats, was a send. */
static void count_chosen_queues(const replay *plan, int64_t from_ms, int64_t to_ms,
                                replay_outcome *outcome) {
    int64_t connects[BY_CLIENT + 1] = {0};
    int64_t timeouts[BY_CLIENT + 1] = {0};
    EACH_LOG_FACT (plan, seen) {
        if (seen->is.broker && seen->last_ms >= from_ms && seen->at_ms <= to_ms) {
            bool is_connect = is_failed_connect(seen) || seen->is.symptom == SAW_CONNECT_TIMEOUT;
            connects[seen->is.witness] += is_connect ? seen->count : 0;
            timeouts[seen->is.witness] += seen->is.symptom == SAW_NO_REPLY ? seen->count : 0;
        }
    }
    add_failures(outcome, RMQ_CONNECT_EXCEPTION,
                 most(0, most(connects[BY_CHANNEL], connects[BY_DIAL]) - connects[BY_HEARTBEAT]));
    add_failures(outcome, RMQ_TIMEOUT_EXCEPTION,
                 most(0, timeouts[BY_CHANNEL] - timeouts[BY_HEARTBEAT]));
}

/* With no broker to write to, or behind a blocked async executor, sends fail without a line. */
static bool had_silent_failures(const replay *plan) {
    size_t unwritable = 0;
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        unwritable += strcmp(fault->kind, "wipeWritePerm") == 0;
        bool blocks_executor = fault->broker
                                   ? strcmp(fault->kind, "blackhole") == 0
                                   : fault->start_ms == plan->origin_ms && !is_closed_port(fault);
        if (plan->mode == MODE_ASYNC && blocks_executor) {
            return true;
        }
    }
    return unwritable >= plan->brokers.count;
}

replay_outcome replay_count_failures(const replay *plan, int64_t from_ms, int64_t to_ms) {
    replay_outcome counted = {0};
    replay_outcome *outcome = &counted;
    replay_outcome reported[2] = {0}; /* by the application, and by Spring on its way there */
    int64_t lookup_errors = 0;
    int64_t lone_attempts = 0; /* without ids, at the only broker, where retries fail alike */
    EACH_LOG_FACT (plan, seen) {
        if (!replay_owns(plan, seen) || !is_trouble(seen) || seen->last_ms < from_ms ||
            began_ms(seen) > to_ms) {
            continue;
        }
        if (seen->is.symptom == SAW_STORE_STATUS) {
            outcome->not_store_ok += seen->count;
        } else if (seen->is.witness == BY_CALLER || seen->is.witness == BY_TEMPLATE) {
            add_failures(&reported[seen->is.witness == BY_TEMPLATE], seen->is.exception,
                         seen->count);
        } else {
            count_from_client(plan, seen, outcome, &lookup_errors, &lone_attempts);
        }
    }
    if (plan->config->release->lookup_error_escapes) {
        add_failures(outcome, RMQ_ILLEGAL_STATE_EXCEPTION, lookup_errors);
    } else { /* the topic's lookup, and then the default topic's */
        add_failures(outcome, RMQ_CLIENT_EXCEPTION, (lookup_errors + 1) / 2);
    }
    add_failures(outcome, RMQ_CLIENT_EXCEPTION, lone_attempts / (1 + plan->config->sync_retries));
    if (plan->picks_queue) {
        count_chosen_queues(plan, from_ms, to_ms, outcome);
    }
    outcome->may_hide_failures |= had_silent_failures(plan);
    const replay_outcome *fuller = &reported[reported[1].failed > reported[0].failed];
    if (fuller->failed > 0 && fuller->failed >= outcome->failed) {
        outcome->failed = fuller->failed;
        outcome->may_hide_failures = false;
        memcpy(outcome->by_exception, fuller->by_exception, sizeof outcome->by_exception);
    }
    return counted;
}
