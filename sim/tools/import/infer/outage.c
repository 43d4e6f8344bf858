/* Walks each server's facts, and hands the episodes in them to the rules. */
#include "tools/import/infer/outage.h"

enum {
    SHORTEST_SILENCE_MS = 1500,
    SILENT_TURNS = 3,
    FAULT_SLACK_MS = 3500,
    MAX_LOOK_BACK = 1000,
    BRIDGED_TIMEOUTS = 4
};

int64_t story_silence_ms(const server_story *story, const episode *run) {
    const replay *plan = story->plan;
    const rmq_config *config = plan->config;
    int64_t silence_ms = SHORTEST_SILENCE_MS + SILENT_TURNS * story->turn_ms + plan->blur_ms;
    if (!run->has_sends || (!story->broker && is_hang(run->first))) {
        return silence_ms +
               (story->broker ? config->heartbeat_interval_ms : config->poll_interval_ms);
    }
    if (config->latency_strategy && story->broker) {
        bool is_brief = config->release->short_isolation;
        return silence_ms + (is_brief ? config->error_lookup_ms : config->heartbeat_interval_ms);
    }
    return silence_ms;
}

const log_fact *story_next_fact(const server_story *story, size_t from, symptom wanted,
                                int64_t until_ms) {
    for (size_t i = from; i < story->seen.count && story->seen.items[i]->at_ms <= until_ms; i++) {
        if (story->seen.items[i]->is.symptom == wanted) {
            return story->seen.items[i];
        }
    }
    return NULL;
}

bool story_covers(const server_story *story, const char *kind, const log_fact *seen) {
    for (size_t i = story->first_fault; i < story->plan->faults.count; i++) {
        const replay_fault *fault = &story->plan->faults.items[i];
        if (seen->at_ms >= fault->start_ms - FAULT_SLACK_MS &&
            began_ms(seen) <= fault->end_ms + FAULT_SLACK_MS &&
            (!kind || !strcmp(fault->kind, kind))) {
            return true;
        }
    }
    return false;
}

replay_fault *story_add_fault(server_story *story, const char *kind, const char *reason,
                              int64_t start_ms, int64_t end_ms) {
    replay_fault *fault = VECTOR_ADD(&story->plan->faults);
    *fault = story->target;
    fault->kind = kind;
    fault->reason = reason;
    fault->start_ms = start_ms;
    fault->end_ms = most(start_ms, end_ms);
    return fault;
}

static void extend(const server_story *story, episode *run, size_t index) {
    const log_fact *seen = story->seen.items[index];
    if (!run->first) {
        *run = (episode){.first = seen,
                         .first_index = index,
                         .began_ms = NEVER,
                         .last_began_ms = FROM_THE_START,
                         .last_ms = FROM_THE_START};
    }
    run->next = index + 1;
    run->began_ms = least(run->began_ms, began_ms(seen));
    run->last_began_ms = most(run->last_began_ms, seen->last_ms - seen->took_ms);
    run->last_ms = most(run->last_ms, seen->last_ms);
    run->count += seen->count;
    run->has_sends |= is_about_send(seen) || (story->plan->picks_queue && story->broker);
    run->has_failed_connect |= is_failed_connect(seen);
    run->has_connect_timeout |= seen->is.symptom == SAW_CONNECT_TIMEOUT;
    run->has_main_port |= !story->plan->found->roles[seen->is.address].is_vip;
}

/* A thread that waits for one broker is not heard from about another. */
static bool was_stuck_elsewhere(const replay *plan, const log_fact *seen, int64_t silence_ms) {
    const log_fact *earliest = seen - least(seen - plan->seen, MAX_LOOK_BACK);
    for (const log_fact *each = seen;
         each > earliest && each[-1].at_ms >= began_ms(seen) - silence_ms;) {
        each--;
        if (each->is.witness == BY_ATTEMPT && is_hang(each) && each->is.broker != seen->is.broker) {
            return true;
        }
    }
    return false;
}

static bool is_beyond(const server_story *story, const episode_rule *rule, const episode *run,
                      const log_fact *seen) {
    int64_t silence_ms = story_silence_ms(story, run) + story->plan->found->seen.merge_gap_ms;
    if (rule->outlasts_silence && story->plan->shows_routes) {
        silence_ms = most(silence_ms, story->plan->config->heartbeat_interval_ms + FAULT_SLACK_MS);
    }
    int64_t gap_ms = began_ms(seen) - run->last_ms;
    bool may_be_bridged =
        is_hang(seen) &&
        gap_ms < silence_ms + BRIDGED_TIMEOUTS * story->plan->config->send_timeout_ms;
    return gap_ms > silence_ms &&
           !(may_be_bridged && was_stuck_elsewhere(story->plan, seen, silence_ms));
}

static void apply_rule(server_story *story, const episode_rule *rule) {
    episode run = {0};
    size_t limit = story->plan->faults.count + MAX_FAULTS;
    for (size_t i = 0; i < story->seen.count && story->plan->faults.count <= limit; i++) {
        const log_fact *seen = story->seen.items[i];
        bool belongs = rule->belongs(story, seen);
        if (run.first && ((belongs && is_beyond(story, rule, &run, seen)) ||
                          (rule->ends && rule->ends(&run, seen)))) {
            rule->conclude(story, &run);
            run.first = NULL;
        }
        if (belongs) {
            extend(story, &run, i);
        }
    }
    if (run.first) {
        rule->conclude(story, &run);
    }
}

/* The caller hears only of the last broker, but a send gives up only after trying the other. */
static bool was_refused_everywhere(const replay *plan, const log_fact *seen) {
    bool was_retried = plan->mode == MODE_ASYNC ? plan->config->release->async_retries_any_throw &&
                                                      plan->config->async_retries > 0
                                                : seen->is.attempt > 1;
    return seen->is.witness == BY_CALLER && seen->is.broker && is_failed_connect(seen) &&
           was_retried && plan->brokers.count == 2 && !plan->picks_queue;
}

/* A client starts at a random NameServer, so a send's failed lookup is laid on them all. */
static bool concerns(const server_story *story, const log_fact *seen) {
    const replay *plan = story->plan;
    if (story->broker) {
        return seen->is.broker == story->target.broker || was_refused_everywhere(plan, seen);
    }
    return is_about_name_server(plan->found, seen) &&
           (!seen->is.address || is_about_send(seen) ||
            seen->is.address == plan->name_servers[story->target.name_server - 1]);
}

static void find_outages_of(server_story story) {
    /* In this order: a later rule leaves alone what an earlier one's fault explains. */
    static const episode_rule *const RULES[] = {&HANG_RULE, &REFUSAL_RULE, &REPLY_RULE,
                                                &SLOWNESS_RULE};
    EACH_LOG_FACT (story.plan, seen) {
        if (concerns(&story, seen)) {
            *VECTOR_ADD(&story.seen) = seen;
        }
    }
    story.first_fault = story.plan->faults.count;
    for (size_t i = 0; i < RMQ_COUNT(RULES); i++) {
        apply_rule(&story, RULES[i]);
    }
    free((void *)story.seen.items);
}

static void add_interrupts(replay *plan) {
    server_story story = {.plan = plan};
    size_t limit = plan->faults.count + MAX_FAULTS;
    EACH_LOG_FACT (plan, seen) {
        if (seen->is.symptom == SAW_INTERRUPT && seen->is.witness == BY_ATTEMPT &&
            replay_owns(plan, seen) && plan->faults.count <= limit) {
            story_add_fault(&story, "interrupt", "a sending thread was interrupted", seen->at_ms,
                            seen->at_ms);
        }
    }
}

void replay_find_outages(replay *plan) {
    int64_t send_gap_ms = (int64_t)(MS_PER_SECOND / plan->rate) + 1;
    for (size_t i = 0; i < plan->name_server_count; i++) {
        find_outages_of((server_story){plan, {.name_server = (name_id)(i + 1)}, NULL, send_gap_ms});
    }
    VECTOR_EACH (replay_broker, broker, &plan->brokers) {
        find_outages_of(
            (server_story){plan, {.broker = broker->at_start.broker}, broker, broker->turn_ms});
    }
    add_interrupts(plan);
}
