/* Servers that hung or died, and how that ties in with the route. */
#include "tools/import/infer/outage.h"

/* The NameServer drops a broker 120 s after its last registration, at a scan every 10 s. */
enum {
    REGISTER_PERIOD_MS = 30000,
    MEAN_EXPIRY_MS = 125000,
    SOONEST_EXPIRY_MS = 88000,
    LATEST_DROP_MS = 165000,
    SCAN_DELAY_MS = 2000,
    MARGIN_MS = 500
};

static bool is_departure(const route_change *change) {
    return !change->is_first && change->before.is_listed &&
           (!change->after.is_listed || change->after.master != change->before.master);
}

static bool is_return(const route_change *change) {
    return change->after.is_listed;
}

static const route_change *departure_by(const server_story *story, int64_t from_ms, int64_t to_ms) {
    const route_change *change =
        story->broker ? replay_next_change(story->plan, story->target.broker, from_ms, is_departure)
                      : NULL;
    return change && change->at_ms <= to_ms ? change : NULL;
}

/* A change of route happened some time in the poll interval before it was logged. */
static int64_t happened_ms(const server_story *story, const route_change *change) {
    return change->at_ms - story->plan->config->poll_interval_ms / 2;
}

static int64_t return_ms(const server_story *story, const episode *run, const route_change *gone) {
    const route_change *back =
        replay_next_change(story->plan, story->target.broker, gone->at_ms + 1, is_return);
    return back ? most(happened_ms(story, back), run->last_ms) : NEVER;
}

/* The connection's own line about a timeout repeats the attempt's, and says less. */
static bool is_hanging(const server_story *story, const log_fact *seen) {
    bool is_repeat = seen->is.witness == BY_CHANNEL && seen->is.symptom == SAW_NO_REPLY &&
                     (story->plan->logs_attempts || !story->broker);
    return is_hang(seen) && !is_repeat;
}

static bool ends_hang(const episode *run, const log_fact *seen) {
    return seen->is.symptom == SAW_REFUSAL ||
           (seen->is.symptom == SAW_REPLY && seen->at_ms > run->last_ms);
}

/* A broker that calls itself busy while other requests hang is awake, and stuck in its store. */
static int64_t stalled_until_ms(const server_story *story, const episode *run) {
    int64_t until_ms = NEVER;
    for (size_t i = 0; i < story->seen.count; i++) {
        const log_fact *seen = story->seen.items[i];
        bool is_during = seen->at_ms > run->began_ms + MARGIN_MS &&
                         seen->at_ms < run->last_ms - MARGIN_MS - story->plan->blur_ms;
        bool goes_on = until_ms != NEVER && seen->at_ms <= until_ms + story_silence_ms(story, run);
        if (is_busy_reply(seen) && (is_during || goes_on)) {
            until_ms = most(seen->last_ms, run->last_ms);
        }
    }
    return until_ms;
}

/* Replies that arrive late while other requests still time out come from a slow server. */
static const log_fact *reply_within(const server_story *story, const episode *run) {
    return story_next_fact(story, run->first_index, SAW_LATE_REPLY,
                           run->last_ms - SCAN_DELAY_MS - story->plan->blur_ms);
}

static void conclude_slow(server_story *story, const episode *run, int64_t start_ms,
                          int64_t took_ms) {
    int64_t least_ms = story->plan->config->send_timeout_ms +
                       (story->plan->mode == MODE_ASYNC ? SCAN_DELAY_MS : 0) + MARGIN_MS;
    story_add_fault(story, "latency", "replies came after the timeout", start_ms,
                    run->last_began_ms + story->turn_ms)
        ->add_ms = most(took_ms, least_ms);
}

/* The last timeout shows how long the hang lasted at least; a late reply shows when it ended. */
static int64_t thaw_ms(const server_story *story, const episode *run) {
    const replay *plan = story->plan;
    int64_t horizon_ms =
        plan->config->latency_strategy
            ? run->last_ms + LATEST_DROP_MS
            : run->last_ms + story_silence_ms(story, run) + plan->config->send_timeout_ms;
    for (size_t i = run->next; i < story->seen.count; i++) {
        const log_fact *seen = story->seen.items[i];
        if (seen->at_ms > horizon_ms || is_hang(seen) || is_failed_connect(seen)) {
            break;
        }
        if (seen->is.symptom == SAW_LATE_REPLY) {
            return most(seen->at_ms, run->last_ms);
        }
    }
    /* A lone thread's next call may have waited for most of a timeout, and left no line. */
    bool may_have_waited = plan->mode == MODE_SYNC && plan->threads == 1 &&
                           !run->has_connect_timeout && !plan->config->latency_strategy &&
                           run->count > 1;
    int64_t unseen_ms = may_have_waited ? plan->config->send_timeout_ms / 3 : plan->blur_ms / 2;
    return run->last_ms + (story->broker ? unseen_ms : MARGIN_MS);
}

static void conclude_hang(server_story *story, const episode *run) {
    const replay *plan = story->plan;
    /* It began between the last turn of this broker that went well and the first that did not. */
    int64_t start_ms =
        run->began_ms - (plan->mode == MODE_ASYNC ? story->turn_ms / 2 : story->turn_ms);
    int64_t stall_end_ms = story->broker ? stalled_until_ms(story, run) : NEVER;
    if (stall_end_ms != NEVER) {
        story_add_fault(story, "storeStall", "it was busy while other requests went unanswered",
                        start_ms, stall_end_ms);
        return;
    }
    const log_fact *slow_reply = reply_within(story, run);
    if (slow_reply) {
        conclude_slow(story, run, start_ms, slow_reply->at_ms - run->began_ms);
        return;
    }
    int64_t end_ms = thaw_ms(story, run);
    int64_t unheard_ms = end_ms + story_silence_ms(story, run) + plan->config->send_timeout_ms;
    const route_change *gone = departure_by(story, start_ms, unheard_ms);
    bool has_expired = gone && !gone->after.is_listed &&
                       gone->at_ms - start_ms >= SOONEST_EXPIRY_MS &&
                       gone->at_ms - start_ms <= LATEST_DROP_MS &&
                       !story_next_fact(story, run->next, SAW_REFUSAL, gone->at_ms);
    if (!has_expired && !run->has_connect_timeout && story->broker &&
        end_ms - start_ms > LATEST_DROP_MS) {
        conclude_slow(story, run, start_ms, 0); /* it must have gone on registering */
        return;
    }
    replay_fault *fault =
        run->has_connect_timeout
            ? story_add_fault(story, "blackhole", "connects timed out", start_ms, end_ms)
            : story_add_fault(story, "pause", "requests went unanswered", start_ms, end_ms);
    fault->is_producer_only = run->has_connect_timeout && !has_expired;
    fault->explains_route = has_expired;
    fault->has_unseen_end = plan->config->latency_strategy && !has_expired &&
                            !story_next_fact(story, run->next, SAW_LATE_REPLY, end_ms);
    if (has_expired) {
        fault->end_ms = return_ms(story, run, gone);
        story->broker->registered_ms =
            most(start_ms - REGISTER_PERIOD_MS + MARGIN_MS,
                 least(start_ms - MARGIN_MS, happened_ms(story, gone) - MEAN_EXPIRY_MS));
    } else if (story->broker && end_ms - start_ms >= SOONEST_EXPIRY_MS) {
        story->broker->registered_ms = start_ms - MARGIN_MS;
    }
}

const episode_rule HANG_RULE = {is_hanging, ends_hang, conclude_hang};

/* During a hang, threads fail early by joining a pending connect or by another's closing the
 * socket. */
static bool is_refused(const server_story *story, const log_fact *seen) {
    return seen->is.symptom == SAW_REFUSAL ||
           (seen->is.symptom == SAW_FAILED_CONNECT && !story_covers(story, "blackhole", seen)) ||
           (seen->is.symptom == SAW_BROKEN_CONNECTION && !story_covers(story, NULL, seen));
}

static bool ends_refusal(const episode *run, const log_fact *seen) {
    bool is_up = seen->is.symptom == SAW_CONNECTION || seen->is.symptom == SAW_REPLY;
    return is_up && (seen->at_ms > run->last_ms || !run->has_failed_connect) &&
           (run->has_main_port || seen->is.address == run->first->is.address);
}

/* With every broker down, or the NameServer, a poll fails and the client keeps its route. */
static bool was_route_frozen(const replay *plan, const episode *run) {
    bool is_down[MAX_NAMES + 1] = {0};
    size_t down_count = 0;
    EACH_LOG_FACT (plan, seen) {
        if (seen->last_ms < run->began_ms || seen->at_ms > run->last_ms || !is_trouble(seen)) {
            continue;
        }
        if (is_about_name_server(plan->found, seen)) {
            return true;
        }
        down_count += is_failed_connect(seen) && seen->is.broker && !is_down[seen->is.broker];
        is_down[seen->is.broker] |= is_failed_connect(seen);
    }
    return down_count >= plan->brokers.count;
}

/* Whether the NameServer still listed the broker at a poll, which rules out a dead process. */
static bool stayed_registered(const server_story *story, const episode *run, int64_t until_ms) {
    const replay *plan = story->plan;
    int64_t interval_ms = plan->config->poll_interval_ms;
    int64_t next_poll_ms = run->began_ms + interval_ms;
    if (plan->poll_ms != NEVER) {
        next_poll_ms -= phase_of(run->began_ms - plan->poll_ms, interval_ms);
    }
    return next_poll_ms + MS_PER_SECOND + plan->blur_ms < until_ms && !was_route_frozen(plan, run);
}

static void add_closed_port(server_story *story, const episode *run, int64_t start_ms,
                            int64_t end_ms) {
    story_add_fault(story, "refuse", "connects were refused, yet it stayed in the route", start_ms,
                    end_ms)
        ->is_vip_only = !run->has_main_port;
    story_add_fault(story, "reset", NULL, start_ms, start_ms)->is_vip_only = !run->has_main_port;
}

static void conclude_departure(server_story *story, const episode *run, int64_t start_ms,
                               const route_change *gone) {
    if (stayed_registered(story, run, gone->at_ms - story->plan->config->poll_interval_ms / 2)) {
        add_closed_port(story, run, start_ms, gone->at_ms);
        start_ms = happened_ms(story, gone);
    }
    replay_fault *fault;
    if (gone->after.is_listed) {
        fault =
            story_add_fault(story, "switchMaster",
                            "connects were refused until its address changed", start_ms, start_ms);
        fault->gap_ms = most(1, (gone->at_ms - start_ms) / 2);
    } else {
        fault =
            story_add_fault(story, "crash",
                            run->has_failed_connect ? "connects were refused, and it left the route"
                                                    : "its connection broke, and it left the route",
                            start_ms, return_ms(story, run, gone));
    }
    fault->explains_route = true;
}

static void conclude_refusal(server_story *story, const episode *run) {
    const replay *plan = story->plan;
    int64_t start_ms = run->began_ms - story->turn_ms / 2;
    int64_t horizon_ms = run->last_ms + plan->config->poll_interval_ms + MS_PER_SECOND;
    const log_fact *back = story_next_fact(story, run->next, SAW_CONNECTION, horizon_ms);
    const route_change *gone =
        departure_by(story, run->began_ms - plan->blur_ms, back ? back->at_ms : horizon_ms);
    int64_t end_ms =
        least(run->last_ms + story->turn_ms / 2 + plan->blur_ms / 2, back ? back->at_ms : NEVER);
    if (gone) {
        conclude_departure(story, run, start_ms, gone);
    } else if (!run->has_failed_connect) {
        story_add_fault(story, "reset", "its connection broke", run->began_ms, run->began_ms);
    } else if (story->broker && stayed_registered(story, run, end_ms)) {
        add_closed_port(story, run, start_ms, end_ms);
    } else if (!story->broker && run->has_sends && back) {
        /* A restarted NameServer would be empty for a while, which the log would show apart. */
        story_add_fault(story, "refuse", "connects were refused", start_ms, end_ms);
    } else {
        /* Only the next poll would have noticed a NameServer's return. */
        bool is_unheard = !story->broker && !back && !run->has_sends;
        story_add_fault(story, "crash", "connects were refused", start_ms,
                        is_unheard ? horizon_ms : end_ms)
            ->has_unseen_end = !back;
    }
}

const episode_rule REFUSAL_RULE = {is_refused, ends_refusal, conclude_refusal,
                                   .outlasts_silence = true};
