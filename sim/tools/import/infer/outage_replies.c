/* Brokers that were up, but answered with errors or were slow. */
#include "tools/import/infer/outage.h"

enum { MANY_REPLIES = 100 };
#define NEARLY_ALL 0.9

static bool is_bad_reply(const server_story *story, const log_fact *seen) {
    if (!story->broker || (seen->is.topic && seen->is.topic != story->plan->topic) ||
        (seen->is.symptom != SAW_ERROR_CODE && seen->is.symptom != SAW_STORE_STATUS)) {
        return false;
    }
    if (is_busy_reply(seen) && story_covers(story, "storeStall", seen)) {
        return false;
    }
    /* The application repeats what the client has logged. */
    bool is_hearsay = seen->is.witness == BY_CALLER || seen->is.witness == BY_TEMPLATE;
    return is_about_send(seen) &&
           (seen->is.symptom == SAW_STORE_STATUS || !is_hearsay || !story->plan->logs_attempts);
}

static bool has_other_code(const episode *run, const log_fact *seen) {
    return seen->is.code && seen->is.code != run->first->is.code && is_about_send(seen) &&
           (seen->is.symptom == SAW_ERROR_CODE || seen->is.symptom == SAW_STORE_STATUS);
}

/* The broker's part of the topic's queues, as the producer knew them at the time. */
static double share_at(const server_story *story, int64_t at_ms) {
    const replay *plan = story->plan;
    int64_t own = 0;
    int64_t total = 0;
    for (size_t i = 0; i < plan->brokers.count; i++) {
        route_entry entry = replay_entry_at(plan, &plan->brokers.items[i], at_ms);
        int64_t queues = route_entry_takes_sends(entry) ? entry.queues : 0;
        own = &plan->brokers.items[i] == story->broker ? queues : own;
        total += queues;
    }
    return own > 0 ? (double)own / (double)total : story->broker->share;
}

/* A log shows the replies, not the state of the store behind them, so the replies are replayed. */
static void conclude_replies(server_story *story, const episode *run) {
    const replay *plan = story->plan;
    int64_t margin_ms = story->turn_ms / 2 + plan->blur_ms / 2 + 1;
    replay_fault *fault =
        story_add_fault(story, "respond", "it answered sends with that code",
                        run->began_ms - margin_ms, run->last_began_ms + margin_ms);
    fault->code = run->first->is.code;
    double share = share_at(story, run->began_ms);
    double sends = plan->rate * share * (double)(fault->end_ms - fault->start_ms) / MS_PER_SECOND;
    /* A retry moves the round robin on, past some of the failing broker's queues. */
    bool is_retried =
        plan->mode == MODE_SYNC && share < 1 && replay_retries_code(plan, fault->code);
    double part = (double)run->count / (is_retried ? sends / 2 : sends);
    bool is_once_an_isolation =
        plan->config->latency_strategy &&
        run->last_ms - run->began_ms >= (run->count - 1) * SHORTEST_ISOLATION_MS;
    if (part >= NEARLY_ALL || is_once_an_isolation) {
        return;
    }
    if (run->count >= MANY_REPLIES) {
        fault->probability = (double)(int64_t)(1000 * (double)run->count / sends + 1) / 1000;
    } else {
        fault->count = run->count;
    }
}

const episode_rule REPLY_RULE = {is_bad_reply, has_other_code, conclude_replies};

/* From 5.1.4 the client logs each isolation, and its length gives away the latency behind it. */
static int64_t latency_behind(const rmq_config *config, const log_fact *isolation) {
    for (size_t i = 0; i < config->not_available_ms.count; i++) {
        if (config->not_available_ms.items[i] == isolation->allowed_ms) {
            return config->latency_max_ms.items[i];
        }
    }
    return 0;
}

static bool is_slow_success(const server_story *story, const log_fact *seen) {
    const rmq_config *config = story->plan->config;
    int64_t latency_ms = seen->is.symptom == SAW_ISOLATION ? latency_behind(config, seen) : 0;
    return latency_ms > 0 && latency_ms < config->send_timeout_ms &&
           !story_covers(story, NULL, seen);
}

static void conclude_slowness(server_story *story, const episode *run) {
    int64_t add_ms = latency_behind(story->plan->config, run->first) * 11 / 10;
    story_add_fault(story, "latency", "slow replies got it isolated",
                    run->began_ms - add_ms - story->turn_ms, run->last_ms)
        ->add_ms = add_ms;
}

const episode_rule SLOWNESS_RULE = {is_slow_success, NULL, conclude_slowness};
