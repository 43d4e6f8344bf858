/* What no line states but the pattern of failures gives away: strategy, threads, chosen queues. */
#include "tools/import/infer/replay.h"

enum { CLOCK_SLACK_MS = 200, MAX_THREADS = 256, HEALTHY_SEND_MS = 2 };

static bool is_failed_attempt(const log_fact *seen) {
    return (seen->is.witness == BY_ATTEMPT || seen->is.witness == BY_EXPIRY ||
            (seen->is.witness == BY_ASYNC_RETRY && is_failed_connect(seen))) &&
           is_trouble(seen) && seen->is.symptom < SAW_INTERRUPT;
}

/* Whether any send to the broker until this fact would have left a line. */
static bool proves_it_unused(const replay *plan, const log_fact *failure, const log_fact *later) {
    bool was_disconnected = failure->is.symptom != SAW_ERROR_CODE &&
                            (failure->is.symptom != SAW_NO_REPLY ||
                             (plan->config->close_on_timeout && plan->mode == MODE_SYNC));
    return later->is.symptom == SAW_LATE_REPLY ||
           (later->is.symptom == SAW_CONNECTION && was_disconnected) ||
           (later->is.witness == BY_HEARTBEAT && is_trouble(later));
}

static bool is_removal(const route_change *change) {
    return change_matters(change) && !change->after.is_listed;
}

/*
 * +1 if the producer avoided the broker after a failure, -1 if it kept coming back; else 0. One
 * return proves little: the strategy falls back on isolated brokers when it has no other.
 */
static int strategy_vote(const replay *plan, const replay_broker *broker) {
    int64_t long_ms = 2 * MS_PER_SECOND + 3 * broker->turn_ms + plan->blur_ms;
    const log_fact *failure = NULL; /* the first of the latest bunch */
    int64_t quiet_from_ms = NEVER;
    int returns = 0;
    bool was_avoided = false;
    EACH_LOG_FACT (plan, seen) {
        if (seen->is.broker != broker->at_start.broker) {
            continue;
        }
        if (is_failed_attempt(seen) && seen->is.attempt <= 1) {
            bool is_new = !failure || seen->last_ms - seen->took_ms - failure->at_ms >
                                          CLOCK_SLACK_MS + plan->blur_ms;
            if (is_new && failure && began_ms(seen) - failure->at_ms < SHORTEST_ISOLATION_MS) {
                returns += seen->count > 1 ? 2 : 1;
            }
            failure = is_new ? seen : failure;
            quiet_from_ms = seen->last_ms;
        } else if (failure && proves_it_unused(plan, failure, seen)) {
            was_avoided |= began_ms(seen) - quiet_from_ms > long_ms;
            quiet_from_ms = is_trouble(seen) ? quiet_from_ms : NEVER;
        }
    }
    const route_change *removal =
        replay_next_change(plan, broker->at_start.broker, quiet_from_ms, is_removal);
    was_avoided |= failure && removal && failure->is.symptom != SAW_ERROR_CODE &&
                   removal->at_ms - quiet_from_ms > long_ms;
    return returns > was_avoided ? -1 : was_avoided;
}

static void judge_strategy(replay *plan) {
    bool has_isolation = false;
    bool has_errors = false;
    EACH_LOG_FACT (plan, seen) {
        has_isolation |= seen->is.symptom == SAW_ISOLATION;
        has_errors |= is_failed_attempt(seen);
    }
    if (has_isolation) {
        evidence_note(plan->found,
                      "Seen: sendLatencyFaultEnable was on, as brokers were isolated.");
        replay_set(plan, "sendLatencyFaultEnable", "true");
        return;
    }
    if (cJSON_HasObjectItem(plan->settings, "sendLatencyFaultEnable") || !plan->seen) {
        return;
    }
    int votes = 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        votes += strategy_vote(plan, &plan->brokers.items[i]);
    }
    bool would_log_isolation = plan->config->release->strategy == RMQ_FILTERS && plan->shows_routes;
    if (votes > 0 && !would_log_isolation) {
        evidence_note(plan->found,
                      "Inferred: sendLatencyFaultEnable was on, as no send went to the "
                      "broker after its first failure.");
        replay_set(plan, "sendLatencyFaultEnable", "true");
    } else if (votes < 0 || (would_log_isolation && has_errors)) {
        evidence_note(plan->found,
                      "Inferred: sendLatencyFaultEnable was off, as the failing broker "
                      "was not isolated.");
    } else {
        evidence_note(plan->found, "Assumed: sendLatencyFaultEnable was off.");
    }
}

/* A send to a chosen queue bypasses sendDefaultImpl, so only its connection's trouble is logged. */
static void judge_queue_choice(replay *plan) {
    int64_t by_witness[BY_CLIENT + 1] = {0};
    int64_t unwrapped = 0;
    EACH_LOG_FACT (plan, seen) {
        if (is_trouble(seen) && seen->is.symptom != SAW_BROKEN_CONNECTION &&
            replay_broker_of(plan, seen->is.broker)) {
            by_witness[seen->is.witness] += seen->count;
            unwrapped +=
                seen->is.witness == BY_CALLER && (seen->is.exception == RMQ_CONNECT_EXCEPTION ||
                                                  seen->is.exception == RMQ_TIMEOUT_EXCEPTION);
        }
    }
    const topic_facts *topic = &plan->found->topic_facts[plan->topic];
    bool is_loop_logged =
        by_witness[BY_ATTEMPT] || by_witness[BY_ASYNC_RETRY] || by_witness[BY_EXPIRY];
    bool is_unexplained =
        most(by_witness[BY_CHANNEL], by_witness[BY_DIAL]) > by_witness[BY_HEARTBEAT] + 1 &&
        (topic->is_published || !topic->has_route) && !by_witness[BY_CALLER];
    plan->picks_queue = plan->found->has_given_selector;
    if (plan->mode == MODE_SYNC && !is_loop_logged && (unwrapped > 0 || is_unexplained)) {
        plan->picks_queue = true;
        evidence_note(
            plan->found,
            "Inferred: the application chose its queues, as calls failed and no retry was logged.");
    }
}

typedef struct load_step {
    int64_t at_ms;
    double threads;
} load_step;

static int by_time(const void *left, const void *right) {
    const load_step *a = left;
    const load_step *b = right;
    return a->at_ms != b->at_ms ? ORDER_OF(a->at_ms, b->at_ms) : ORDER_OF(a->threads, b->threads);
}

/* The most calls that were waiting at once. */
static double peak_waiting(const replay *plan, witness speaker) {
    VECTOR(load_step) steps = {0};
    EACH_LOG_FACT (plan, seen) {
        int64_t margin_ms = most(plan->blur_ms, seen->took_ms / 5) / 2;
        if (seen->is.witness == speaker && is_trouble(seen) && !seen->is.is_echo &&
            seen->took_ms > most(2 * margin_ms, CLOCK_SLACK_MS / 2) &&
            (replay_owns(plan, seen) || seen->is.broker)) {
            double threads =
                (double)seen->count * seen->took_ms / (double)(seen->last_ms - began_ms(seen));
            *VECTOR_ADD(&steps) = (load_step){began_ms(seen) + margin_ms, threads};
            *VECTOR_ADD(&steps) = (load_step){seen->last_ms - margin_ms, -threads};
        }
    }
    VECTOR_SORT(&steps, by_time);
    double waiting = 0;
    double peak = 0;
    for (size_t i = 0; i < steps.count; i++) {
        waiting += steps.items[i].threads;
        peak = waiting > peak ? waiting : peak;
    }
    free(steps.items);
    return peak;
}

static void judge_threads(replay *plan) {
    static const witness SPEAKERS[] = {BY_ATTEMPT, BY_CALLER, BY_TEMPLATE, BY_CHANNEL};
    double peak = 0;
    for (size_t i = 0; plan->mode == MODE_SYNC && peak == 0 && i < RMQ_COUNT(SPEAKERS); i++) {
        peak = SPEAKERS[i] != BY_CHANNEL || plan->picks_queue ? peak_waiting(plan, SPEAKERS[i]) : 0;
    }
    double needed = plan->mode == MODE_SYNC ? plan->rate * HEALTHY_SEND_MS / MS_PER_SECOND : 0;
    plan->threads = (int)least(MAX_THREADS, most(1, (int64_t)((peak > 0 ? peak : needed) + 0.5)));
    if (peak > 0) {
        evidence_note(plan->found,
                      "Inferred: %d sending thread%s, the most that were waiting at once.",
                      plan->threads, plan->threads == 1 ? "" : "s");
    } else if (plan->mode == MODE_SYNC) {
        evidence_note(plan->found, "Assumed: %d sending thread%s.", plan->threads,
                      plan->threads == 1 ? "" : "s");
    }
}

void replay_judge_workload(replay *plan) {
    judge_queue_choice(plan);
    if (!plan->picks_queue) {
        judge_strategy(plan);
    }
    judge_threads(plan);
}
