#include "tools/tune/extra_settings.h"

#include "support/json_parts.h"

static const double MILLIONTHS = 1e6;

static const char ATTEMPTS[] = "retry.maxAttempts";
static const char WAIT[] = "retry.waitDuration";
static const char MULTIPLIER[] = "retry.exponentialBackoffMultiplier";
static const char FACTOR[] = "retry.randomizedWaitFactor";

#define CONFIG(unit, field) NULL, IN_CONFIG, unit, offsetof(rmq_config, field)
#define RETRY(unit, field) IN_RETRY, unit, offsetof(retry_spec, field)
#define BREAKER(unit, field) IN_BREAKER, unit, offsetof(breaker_spec, field)

const extra_setting EXTRA_SETTINGS[EXTRA_COUNT] = {
    {"sendMsgTimeout", CONFIG(AS_MILLIS, send_timeout_ms), 300, 10000},
    {"sendMsgMaxTimeoutPerRequest", CONFIG(AS_MILLIS, request_cap_ms), 100, 3000},
    {"retryTimesWhenSendFailed", CONFIG(AS_COUNT, sync_retries), 0, 5},
    {"retryTimesWhenSendAsyncFailed", CONFIG(AS_COUNT, async_retries), 0, 5},
    {ATTEMPTS, "attempts", RETRY(AS_COUNT, max_attempts), 1, 10},
    {WAIT, "wait", RETRY(AS_MILLIS, wait_ms), 50, 30000},
    {MULTIPLIER, "multiplier", RETRY(AS_DOUBLE, multiplier), 1, 4},
    {FACTOR, "random", RETRY(AS_DOUBLE, random_factor), 0.2, 0.8, .can_be_zero = true},
    {"circuitBreaker.failureRateThreshold", "failure %", BREAKER(AS_FLOAT, failure_percent), 10,
     100},
    {"circuitBreaker.slidingWindowSize", "window", BREAKER(AS_COUNT, window_size), 10, 500},
    {"circuitBreaker.minimumNumberOfCalls", "min calls", BREAKER(AS_COUNT, minimum_calls), 5, 200},
    {"circuitBreaker.waitDurationInOpenState", "open for", BREAKER(AS_MILLIS, open_wait_ms), 500,
     60000},
    {"circuitBreaker.permittedNumberOfCallsInHalfOpenState", "half-open calls",
     BREAKER(AS_COUNT, half_open_calls), 1, 50}};

const char *const HOME_KEYS[HOME_COUNT] = {[IN_RETRY] = "retry", [IN_BREAKER] = "circuitBreaker"};

setting_home home_of_key(const char *key) {
    rmq_span rest = rmq_span_of(key);
    rmq_span first = rmq_span_split(&rest, '.');
    for (setting_home home = IN_RETRY; home < HOME_COUNT; home++) {
        if (rmq_span_equals(first, rmq_span_of(HOME_KEYS[home]))) {
            return home;
        }
    }
    return IN_CONFIG;
}

const void *home_in_workload(const workload_spec *workload, setting_home home) {
    if (home == IN_RETRY) {
        return workload->retry.max_attempts ? &workload->retry : NULL;
    }
    return workload->breaker.window_size ? &workload->breaker : NULL;
}

size_t extra_named(const char *name, problem *trouble) {
    suggestion search = {.typed = name};
    for (size_t i = 0; i < EXTRA_COUNT; i++) {
        const char *own = EXTRA_SETTINGS[i].name;
        const char *dot = strchr(own, '.');
        if (suggestion_offer(&search, dot && !strchr(name, '.') ? dot + 1 : own)) {
            return i;
        }
    }
    problem_set(trouble, STATUS_BAD_INPUT, "--also: `%s` cannot be searched%s", name,
                suggestion_text(&search));
    return NO_INDEX;
}

static double scale_of(size_t extra) {
    return EXTRA_SETTINGS[extra].unit >= AS_DOUBLE ? MILLIONTHS : 1;
}

int64_t extra_whole(size_t extra, double value) {
    const double slack = 0.001; /* for a decimal that binary falls just short of */
    return (int64_t)(value * scale_of(extra) + slack);
}

/* A retry keeps Resilience4j's default factor even while its waits do not vary. */
static double factor_in_force(const retry_spec *retry) {
    return retry->is_randomized ? retry->random_factor : 0;
}

int64_t extra_value_in(size_t extra, const void *home) {
    const extra_setting *setting = &EXTRA_SETTINGS[extra];
    const void *value = (const char *)home + setting->offset;
    switch (setting->unit) {
    case AS_DOUBLE:
        return extra_whole(extra, setting->name == FACTOR ? factor_in_force(home)
                                                          : *(const double *)value);
    case AS_FLOAT:
        return extra_whole(extra, *(const float *)value);
    default:
        return *(const int64_t *)value;
    }
}

void extra_add(cJSON *config, size_t extra, int64_t whole) {
    cJSON_AddNumberToObject(config, EXTRA_SETTINGS[extra].name, (double)whole / scale_of(extra));
}

static double value_or(const cJSON *config, const char *key, double otherwise) {
    return figure_at(config, key) ? figure_value(config, key) : otherwise;
}

void drop_idle_waits(cJSON *config, int64_t present_attempts) {
    double attempts = value_or(config, ATTEMPTS, (double)present_attempts);
    if (attempts <= 2) {
        json_set(config, MULTIPLIER, NULL);
    }
    if (attempts <= 1) {
        json_set(config, WAIT, NULL);
        json_set(config, FACTOR, NULL);
    }
}

/* Spring's properties drop a multiplier or a factor that lacks its companions (read_resilience.c).
 */
void complete_retry_waits(cJSON *config, const retry_spec *present) {
    if (!present) {
        return;
    }
    double multiplier = value_or(config, MULTIPLIER, present->multiplier);
    double factor = value_or(config, FACTOR, factor_in_force(present));
    double wait_ms = value_or(config, WAIT, (double)present->wait_ms);
    if (figure_at(config, MULTIPLIER) || figure_at(config, FACTOR)) {
        bool must_wait = wait_ms == 0 && (multiplier != 1 || factor > 0);
        json_set(config, WAIT, cJSON_CreateNumber(must_wait ? 1 : wait_ms));
        json_set(config, MULTIPLIER, cJSON_CreateNumber(multiplier));
        json_set(config, FACTOR, cJSON_CreateNumber(factor));
        cJSON_AddBoolToObject(config, "retry.enableExponentialBackoff", multiplier != 1);
        cJSON_AddBoolToObject(config, "retry.enableRandomizedWait", factor > 0);
    }
}

static cJSON *value_for(const workload_spec *workload, const cJSON *setting) {
    if (strcmp(setting->string, ALSO_IGNORED) != 0) {
        return cJSON_Duplicate(setting, true);
    }
    cJSON *names = cJSON_CreateArray();
    for (int failure = 0; failure < RMQ_NO_CALLBACK; failure++) {
        if (failure_is_in(CAUGHT_FAILURES & ~workload->retry.retried, failure)) {
            json_add_line(names, "%s", failure_name(failure));
        }
    }
    json_add_line(names, "%s", setting->valuestring);
    return names;
}

static void assign_to_workloads(cJSON *assignments, const scenario *plan, const cJSON *setting) {
    setting_home home = home_of_key(setting->string);
    cJSON *values = cJSON_CreateObject();
    for (size_t p = 0; p < plan->producers.count; p++) {
        const producer_spec *producer = &plan->producers.items[p];
        for (size_t w = 0; w < producer->workloads.count; w++) {
            if (home_in_workload(&producer->workloads.items[w], home)) {
                char *path = text_format("producers.%zu.workload.%zu.%s", p, w, setting->string);
                json_set(values, path, value_for(&producer->workloads.items[w], setting));
                free(path);
            }
        }
    }
    bool is_for_all = json_size_at(values, "") == plan->workload_count;
    JSON_EACH (value, values) {
        is_for_all &= cJSON_Compare(value, values->child, true) != 0;
    }
    JSON_EACH (value, values) {
        json_set(assignments, is_for_all ? setting->string : value->string,
                 cJSON_Duplicate(value, true));
    }
    cJSON_Delete(values);
}

bool is_idle_table(const cJSON *config, const cJSON *setting) {
    return cJSON_IsArray(setting) && !cJSON_IsTrue(figure_at(config, "sendLatencyFaultEnable"));
}

cJSON *assignments_for(const scenario *plan, const cJSON *config) {
    cJSON *assignments = cJSON_CreateObject();
    JSON_EACH (setting, config) {
        if (home_of_key(setting->string) != IN_CONFIG) {
            assign_to_workloads(assignments, plan, setting);
        } else if (!is_idle_table(config, setting)) {
            json_set(assignments, setting->string, cJSON_Duplicate(setting, true));
        }
    }
    return assignments;
}
