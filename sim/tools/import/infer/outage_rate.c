/*
 * While every send fails, the log shows how many were made. That is often not the usual rate: a
 * thread that retries and logs stack traces gets less done.
 */
#include <math.h>

#include "tools/import/infer/replay.h"
#include "wire/codes.h"

enum { ENOUGH_SENDS = 20, BUSY_GAP_MS = 40 };
#define CLOSE_ENOUGH 0.1
#define NEARLY_ALL 0.75

static bool fails_every_send(const replay_fault *fault) {
    bool is_error =
        fault->code && !fault->count && fault->probability == 0 &&
        (fault->code < RMQ_REPLY_FLUSH_DISK_TIMEOUT || fault->code > RMQ_REPLY_FLUSH_SLAVE_TIMEOUT);
    return fault->broker && (is_error || is_closed_port(fault));
}

/* Until when the broker fails every send from that moment on. */
static int64_t down_until_ms(const replay *plan, name_id broker, int64_t at_ms) {
    int64_t until_ms = at_ms;
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        if (fault->broker == broker && fault->start_ms <= until_ms && fails_every_send(fault)) {
            until_ms = most(until_ms, fault->end_ms);
        }
    }
    return until_ms;
}

static replay_pace longest_full_outage(const replay *plan) {
    replay_pace longest = {0};
    if (plan->sends_from_ms != FROM_THE_START) {
        longest = (replay_pace){plan->sends_from_ms, plan->routeless_until_ms};
    }
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        replay_pace outage = {most(fault->start_ms, plan->sends_from_ms), plan->end_ms};
        for (size_t k = 0; k < plan->brokers.count && outage.to_ms > outage.from_ms; k++) {
            route_entry entry = plan->brokers.items[k].at_start;
            if (route_entry_takes_sends(entry)) {
                outage.to_ms =
                    least(outage.to_ms, down_until_ms(plan, entry.broker, outage.from_ms));
            }
        }
        bool is_longer = outage.to_ms - outage.from_ms > longest.to_ms - longest.from_ms;
        longest = is_longer && fails_every_send(fault) ? outage : longest;
    }
    return longest;
}

static double failures_a_second(const replay *plan, int64_t from_ms, int64_t to_ms) {
    int64_t failed = replay_count_failures(plan, from_ms, to_ms).failed;
    return failed < ENOUGH_SENDS || to_ms - from_ms < MS_PER_SECOND
               ? 0
               : (double)(failed * MS_PER_SECOND) / (double)(to_ms - from_ms);
}

/* An outage fails sends only until the broker leaves the route. */
static int64_t last_refusal_ms(const replay *plan) {
    int64_t last_ms = FROM_THE_START;
    EACH_LOG_FACT (plan, seen) {
        if (is_failed_connect(seen) && seen->is.broker &&
            (is_about_send(seen) || plan->picks_queue)) {
            last_ms = most(last_ms, seen->last_ms);
        }
    }
    return last_ms;
}

/* If one broker's outage failed nearly all sends to chosen queues, they all went there. */
static void judge_spread(replay *plan) {
    for (size_t i = 0; i < plan->faults.count && !plan->fixed_broker; i++) {
        const replay_fault *fault = &plan->faults.items[i];
        int64_t to_ms = least(fault->end_ms, last_refusal_ms(plan));
        if (fails_every_send(fault) &&
            failures_a_second(plan, fault->start_ms, to_ms) > NEARLY_ALL * plan->rate) {
            plan->fixed_broker = fault->broker;
        }
    }
    evidence_note(plan->found, plan->fixed_broker ? "Inferred: all sends went to one queue."
                                                  : "Assumed: a selector spread the sends evenly.");
}

/* With no retry or isolation, one broker's outage fails exactly its share of the sends. */
static double rate_from_one_outage(const replay *plan, replay_pace *pace) {
    bool retries = plan->mode == MODE_SYNC
                       ? !plan->picks_queue
                       : plan->mode == MODE_ASYNC && plan->config->release->async_retries_any_throw;
    size_t outages = 0;
    double share = 1;
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        if (fault->broker && is_closed_port(fault)) {
            *pace = (replay_pace){fault->start_ms, least(fault->end_ms, last_refusal_ms(plan))};
            share = replay_broker_of(plan, fault->broker)->share;
            outages++;
        }
    }
    bool is_plain =
        outages == 1 && !retries && !plan->config->latency_strategy && !plan->fixed_broker;
    return is_plain ? failures_a_second(plan, pace->from_ms, pace->to_ms) / share : 0;
}

/* Had calls piled up during a hang, each thread would have gone from one timeout to the next. */
static void judge_backlog(replay *plan) {
    VECTOR_EACH (const replay_fault, fault, &plan->faults) {
        int64_t first_ms = NEVER;
        int64_t last_ms = FROM_THE_START;
        int64_t count = 0;
        double waited_ms = 0;
        EACH_LOG_FACT (plan, seen) {
            if ((is_silence(fault) || strcmp(fault->kind, "storeStall") == 0) &&
                seen->is.witness == BY_ATTEMPT && seen->is.broker == fault->broker &&
                seen->at_ms >= fault->start_ms && seen->last_ms <= fault->end_ms) {
                first_ms = least(first_ms, began_ms(seen));
                last_ms = most(last_ms, seen->last_ms);
                count += seen->count;
                waited_ms += (double)seen->count * seen->took_ms;
            }
        }
        double idle_ms = plan->threads * (double)(last_ms - first_ms - plan->blur_ms) - waited_ms;
        double pause_ms = (double)(plan->threads * MS_PER_SECOND) / plan->rate;
        plan->pauses |= count > 2 * (int64_t)plan->threads &&
                        idle_ms > (double)count * fmax(pause_ms, BUSY_GAP_MS) / 2;
    }
    if (plan->pauses) {
        evidence_note(plan->found, "Inferred: threads paused between sends, as no backlog built up "
                                   "during the hang. `pause` gives the rate while all is well.");
    }
}

void replay_measure_pace(replay *plan) {
    if (plan->mode == MODE_SYNC && !plan->config->latency_strategy) {
        judge_backlog(plan);
    }
    replay_pace pace = longest_full_outage(plan);
    pace.from_ms = most(pace.from_ms, plan->origin_ms);
    pace.to_ms = least(pace.to_ms, plan->end_ms);
    double rate = failures_a_second(plan, pace.from_ms, pace.to_ms);
    if (rate == 0 && plan->picks_queue) {
        judge_spread(plan);
    }
    rate = rate > 0 ? rate : rate_from_one_outage(plan, &pace);
    if (rate < 1 || rate > HIGHEST_RATE || fabs(rate - plan->rate) <= CLOSE_ENOUGH * plan->rate) {
        return;
    }
    pace.rate = (double)(int64_t)(10 * rate + 0.5) / 10;
    plan->pace = pace;
    evidence_note(plan->found, "Seen: %.1f sends a second during the outage, by those that failed.",
                  pace.rate);
}
