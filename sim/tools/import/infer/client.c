/* The producer's release, send mode and settings. */
#include <stdio.h>

#include "tools/import/evidence/config_values.h"
#include "tools/import/evidence/scan.h"
#include "tools/import/infer/replay.h"

enum { VALUE_BYTES = 512, MAX_CPUS = 1024, ENOUGH_SAMPLES = 3, ROUND_MS = 100 };

void replay_set(replay *plan, const char *name, const char *value) {
    const rmq_setting *setting = setting_named(name);
    rmq_status status = rmq_config_set(plan->config, name, value);
    if (status == RMQ_OK) {
        settings_put(plan->settings, name, config_value_json(setting->type, value));
    } else if (status == RMQ_ERR_IGNORED) {
        evidence_note(plan->found, "Left out: %s, which has no effect in client %s.", name,
                      plan->client);
    }
}

bool replay_retries_code(const replay *plan, int code) {
    for (size_t i = 0; i < plan->config->retry_codes.count; i++) {
        if (plan->config->retry_codes.items[i] == code) {
            return true;
        }
    }
    return false;
}

static const rmq_release *choose_release(replay *plan) {
    evidence *found = plan->found;
    const char *given = found->options.client;
    const char *name = given ? given : found->release_clue ? found->release : "4.9.8";
    bool is_named = found->release_clue >= CLUE_JAR;
    if (!rmq_release_find(name)) {
        name = rmq_release_name(rmq_release_at(0));
        evidence_note(found, "Assumed: client %s, the oldest that is modelled; the log shows %s.",
                      name, found->release);
    } else if (given && is_named && strcmp(given, found->release) != 0) {
        evidence_note(found, "Given: client %s, although the log shows %s.", given, found->release);
    } else if (!given && is_named) {
        evidence_note(found, "Seen: client %s.", name);
    } else if (!given) {
        evidence_note(found, "Assumed: client %s%s. --client sets the release.", name,
                      found->release_clue ? ", which words its log like this one" : "");
    }
    (void)snprintf(plan->client, sizeof plan->client, "%s", name);
    return rmq_release_find(name);
}

static void choose_mode(replay *plan) {
    int64_t votes[MODE_COUNT] = {0};
    int64_t expiries = 0;
    EACH_LOG_FACT (plan, seen) {
        if (replay_owns(plan, seen) && is_trouble(seen)) {
            votes[seen->is.mode] += seen->count;
            expiries += seen->is.witness == BY_EXPIRY ? seen->count : 0;
            votes[MODE_SYNC] += !seen->is.mode && seen->is.witness == BY_ATTEMPT ? seen->count : 0;
        }
    }
    /* From 5.2.0 a sync call that timed out can expire as well. */
    votes[MODE_ASYNC] += most(0, expiries - votes[MODE_SYNC]) + plan->found->has_async_threads;
    votes[MODE_UNSEEN] = 0;
    size_t modes = 0;
    for (send_mode mode = MODE_SYNC; mode < MODE_COUNT; mode++) {
        plan->mode = votes[mode] > votes[plan->mode] ? mode : plan->mode;
        modes += votes[mode] > 1;
    }
    if (plan->mode) {
        evidence_note(plan->found, "Seen: %s%s sends.", modes > 1 ? "mostly " : "",
                      mode_name(plan->mode));
    } else if (plan->found->given_mode) {
        plan->mode = plan->found->given_mode;
    } else {
        plan->mode = MODE_SYNC;
        evidence_note(plan->found, "Assumed: sync sends.");
    }
}

/* What the running client printed outranks a file, which may not be the one that it ran with. */
static void apply_logged(replay *plan, const char *name, const char *value) {
    char current[VALUE_BYTES];
    if (rmq_config_get(plan->config, name, current, sizeof current) != RMQ_OK ||
        strcmp(current, value) == 0) {
        return;
    }
    if (cJSON_HasObjectItem(plan->settings, name)) {
        evidence_note(plan->found, "Seen: %s was %s, although the configuration says %s.", name,
                      value, current);
    } else {
        evidence_note(plan->found, "Seen: %s was %s.", name, value);
    }
    replay_set(plan, name, value);
}

static void apply_logged_number(replay *plan, const char *name, int64_t value) {
    rmq_digits digits;
    apply_logged(plan, name, rmq_span_from_int(&digits, value).data);
}

static void apply_stated_settings(replay *plan) {
    const evidence *found = plan->found;
    JSON_EACH (each, found->given_settings) {
        if (!found->has_latency_flag || strcmp(each->string, "sendLatencyEnable") != 0) {
            replay_set(plan, each->string, each->valuestring);
        }
    }
    if (found->has_latency_flag && plan->config->release->strategy == RMQ_FILTERS) {
        replay_set(plan, "sendLatencyFaultEnable", "true");
    } else if (found->has_latency_flag) {
        replay_set(plan, "sendLatencyEnable", "true");
    }
    JSON_EACH (each, found->logged_settings) {
        if (strcmp(each->string, "clientCallbackExecutorThreads") != 0) {
            apply_logged(plan, each->string, each->valuestring);
        } else if (plan->mode == MODE_ASYNC) {
            plan->cpus = scan_count(each->valuestring, MAX_CPUS); /* the pool's default size */
        }
    }
}

/* A first attempt is allowed the timeout, less the little time that has passed. */
static void infer_timeout(replay *plan) {
    int64_t samples = 0;
    int64_t allowed_ms = 0;
    int64_t budget_ms = 0;
    EACH_LOG_FACT (plan, seen) {
        if (replay_owns(plan, seen) && seen->is.symptom == SAW_NO_REPLY &&
            !is_about_name_server(plan->found, seen) && seen->allowed_ms > 0) {
            int64_t before_ms = seen->spent_ms - seen->took_ms;
            allowed_ms = before_ms == 0 ? most(allowed_ms, seen->allowed_ms) : allowed_ms;
            budget_ms = most(budget_ms, before_ms + seen->allowed_ms);
            samples += seen->count;
        }
    }
    /* A lookup or a connect may have used up much of it, which leaves an odd number. */
    if (samples < ENOUGH_SAMPLES && phase_of(-allowed_ms, ROUND_MS) > ROUND_MS / 10) {
        return;
    }
    int64_t step_ms = allowed_ms >= 900 ? ROUND_MS : 10;
    allowed_ms = (allowed_ms + step_ms - 1) / step_ms * step_ms;
    const rmq_config *config = plan->config;
    if (allowed_ms == 0 || llabs(allowed_ms - config->request_cap_ms) < step_ms ||
        (allowed_ms <= config->send_timeout_ms && allowed_ms > config->send_timeout_ms * 9 / 10)) {
        return;
    }
    bool has_longer_budget = budget_ms > allowed_ms + 2 * step_ms ||
                             (cJSON_HasObjectItem(plan->settings, "sendMsgTimeout") &&
                              config->send_timeout_ms > allowed_ms);
    if (config->release->has_request_cap && plan->mode == MODE_SYNC && has_longer_budget) {
        apply_logged_number(plan, "sendMsgMaxTimeoutPerRequest", allowed_ms);
        if (budget_ms > config->send_timeout_ms + step_ms) {
            apply_logged_number(plan, "sendMsgTimeout", budget_ms / step_ms * step_ms);
        }
        return;
    }
    apply_logged_number(plan, "sendMsgTimeout", allowed_ms);
    if (config->release->has_request_cap && plan->mode == MODE_SYNC && allowed_ms < 3000) {
        evidence_note(plan->found, "Assumed: that limit was not sendMsgMaxTimeoutPerRequest, which "
                                   "logs the same and lets the send go on. --config settles it.");
    }
}

/*
 * A timeout that ends within its very millisecond is retried with no time left. If that goes on to
 * the last attempt, the caller sees another exception, and healthy brokers are isolated.
 */
static void infer_overshoot(replay *plan) {
    int64_t timeouts = 0;
    int64_t on_the_dot = 0;
    EACH_LOG_FACT (plan, seen) {
        int64_t late_ms = seen->took_ms - plan->config->send_timeout_ms;
        if (seen->is.witness != BY_ATTEMPT) {
            continue;
        }
        bool is_last = seen->is.attempt > 1 && seen->is.attempt > plan->config->sync_retries;
        on_the_dot += is_last && seen->is.symptom == SAW_BUDGET_SPENT ? seen->count : 0;
        if (seen->is.symptom == SAW_NO_REPLY && llabs(late_ms) < ROUND_MS) {
            timeouts += seen->count;
            if (plan->overshoot_count < MAX_OVERSHOOTS) {
                plan->overshoots_ms[plan->overshoot_count++] = (int)most(1, late_ms);
            }
        }
    }
    size_t zeros =
        (size_t)(least(on_the_dot, timeouts) * (int64_t)plan->overshoot_count / most(1, timeouts));
    memset(plan->overshoots_ms, 0, zeros * sizeof *plan->overshoots_ms);
    if (zeros > 0) {
        evidence_note(plan->found, "Seen: timeouts that ended on the dot, and were retried with no "
                                   "time left. `timerOvershoot` has as many.");
    } else {
        plan->overshoot_count = 0;
    }
}

static void infer_retries(replay *plan) {
    int64_t sync_retries = plan->config->sync_retries;
    int64_t async_retries = plan->config->async_retries;
    EACH_LOG_FACT (plan, seen) {
        const log_fact_kind *is = &seen->is;
        if (is->witness == BY_ASYNC_RETRY) {
            async_retries = most(async_retries, is->attempt);
        } else if (is->witness == BY_ATTEMPT) {
            sync_retries = most(sync_retries, is->attempt - 1);
        } else if (is->attempt > 0 && plan->mode == MODE_SYNC && replay_owns(plan, seen)) {
            sync_retries = is->attempt - 1; /* the length of BrokersSent */
        }
        if (is->is_followed && is->symptom == SAW_ERROR_CODE &&
            !replay_retries_code(plan, is->code)) {
            rmq_digits digits;
            replay_set(plan, "retryResponseCodes", rmq_span_from_int(&digits, is->code).data);
        }
        if (is_about_send(seen) && plan->found->roles[is->address].is_vip) {
            apply_logged(plan, "vipChannelEnabled", "true");
        }
    }
    apply_logged_number(plan, "retryTimesWhenSendFailed", sync_retries);
    apply_logged_number(plan, "retryTimesWhenSendAsyncFailed", async_retries);
}

bool replay_choose_client(replay *plan) {
    plan->config = must_have(rmq_config_create(choose_release(plan), &MUST_ALLOCATOR));
    plan->settings = must_have(cJSON_CreateObject());
    choose_mode(plan);
    apply_stated_settings(plan);
    infer_timeout(plan);
    infer_overshoot(plan);
    infer_retries(plan);
    if (plan->config->latency_max_ms.count != plan->config->not_available_ms.count) {
        return problem_set(plan->trouble, STATUS_BAD_INPUT,
                           "latencyMax has %zu items and notAvailableDuration %zu; give both, of "
                           "one length",
                           plan->config->latency_max_ms.count,
                           plan->config->not_available_ms.count);
    }
    return true;
}
