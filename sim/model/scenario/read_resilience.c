/* A workload's "retry" and "circuitBreaker", as Resilience4j reads its Spring properties. */
#include <ctype.h>

#include "model/scenario/reader.h"
#include "model/scenario/resilience_spec.h"

enum { MAX_LISTED_EXCEPTIONS = 64 };

#define DEFAULT_MULTIPLIER 1.5
#define DEFAULT_RANDOM_FACTOR 0.5

#define CLIENT "org.apache.rocketmq.client.exception."
#define REMOTING "org.apache.rocketmq.remoting.exception."

static const struct {
    const char *name;
    failure_set instances;
} CLASSES[] = {
    {CLIENT "MQClientException", FAILURE_BIT(RMQ_CLIENT_EXCEPTION)},
    {CLIENT "MQBrokerException", FAILURE_BIT(RMQ_BROKER_EXCEPTION)},
    {REMOTING "RemotingException",
     FAILURE_BIT(RMQ_CONNECT_EXCEPTION) | FAILURE_BIT(RMQ_TIMEOUT_EXCEPTION) |
         FAILURE_BIT(RMQ_SEND_REQUEST_EXCEPTION) | FAILURE_BIT(RMQ_TOO_MUCH_REQUEST_EXCEPTION) |
         FAILURE_BIT(RMQ_COMMAND_EXCEPTION)},
    {REMOTING "RemotingConnectException", FAILURE_BIT(RMQ_CONNECT_EXCEPTION)},
    {REMOTING "RemotingTimeoutException", FAILURE_BIT(RMQ_TIMEOUT_EXCEPTION)},
    {REMOTING "RemotingSendRequestException", FAILURE_BIT(RMQ_SEND_REQUEST_EXCEPTION)},
    {REMOTING "RemotingTooMuchRequestException", FAILURE_BIT(RMQ_TOO_MUCH_REQUEST_EXCEPTION)},
    {REMOTING "RemotingCommandException", FAILURE_BIT(RMQ_COMMAND_EXCEPTION)},
    {"io.github.resilience4j.circuitbreaker.CallNotPermittedException",
     FAILURE_BIT(CALL_NOT_PERMITTED)},
    {"java.lang.InterruptedException", FAILURE_BIT(RMQ_INTERRUPTED_EXCEPTION)},
    {"java.lang.IllegalStateException", FAILURE_BIT(RMQ_ILLEGAL_STATE_EXCEPTION)},
    {"java.lang.NullPointerException", FAILURE_BIT(RMQ_NULL_POINTER_EXCEPTION)},
    {"java.lang.RuntimeException", FAILURE_BIT(RMQ_ILLEGAL_STATE_EXCEPTION) |
                                       FAILURE_BIT(RMQ_NULL_POINTER_EXCEPTION) |
                                       FAILURE_BIT(CALL_NOT_PERMITTED)},
    /* RocketMQTemplate.syncSend wraps whatever the client throws in this. */
    {"org.springframework.messaging.MessagingException",
     CAUGHT_FAILURES & ~FAILURE_BIT(CALL_NOT_PERMITTED)},
    {"java.lang.Exception", CAUGHT_FAILURES},
    {"java.lang.Throwable", CAUGHT_FAILURES},
    {"java.lang.Error", 0},
    {"java.lang.OutOfMemoryError", 0}};

#define CHECKED_FAILURES (FAILURE_BIT(RMQ_CLIENT_EXCEPTION) | FAILURE_BIT(RMQ_BROKER_EXCEPTION))

static const char *simple_name(const char *name) {
    return strchr(name, '.') ? strrchr(name, '.') + 1 : name;
}

/* A list may well name classes of the application's own. Only a slip of one of ours is an error. */
static bool read_exception(reader *in, const cJSON *item, void *set) {
    const char *typed;
    if (!read_name(in, item, &typed)) {
        return false;
    }
    for (size_t i = 0; i < RMQ_COUNT(CLASSES); i++) {
        const char *name = strchr(typed, '.') ? CLASSES[i].name : simple_name(CLASSES[i].name);
        if (strcmp(typed, name) == 0) {
            *(failure_set *)set |= CLASSES[i].instances;
            if (!CLASSES[i].instances) {
                reader_warn(in, item, "Resilience4j catches no Error, so this matches nothing");
            }
            return true;
        }
        if (text_matches_loosely(typed, name)) {
            return reader_fail(in, item, "a send throws no `%s`; did you mean `%s`?", typed, name);
        }
    }
    reader_warn(in, item,
                "a send throws no `%s`, so this matches nothing; if your code wraps the client's "
                "exceptions in it, write `MessagingException`, which matches them all",
                typed);
    return true;
}

static void warn_of_wrapper(reader *in, const cJSON *list, failure_set set) {
    if (failure_is_in(set, RMQ_ILLEGAL_STATE_EXCEPTION) && failure_is_in(set, CALL_NOT_PERMITTED) &&
        (set & CHECKED_FAILURES) != CHECKED_FAILURES) {
        reader_warn(in, list,
                    "the client's own exceptions are no RuntimeException. RocketMQTemplate wraps "
                    "them in one; if you use it, add `MessagingException`");
    }
}

/* An empty list is as good as none, and leaves `set` at its default. */
static bool read_exceptions(reader *in, const cJSON *list, failure_set *set) {
    if (!list || (cJSON_IsArray(list) && !list->child)) {
        return true;
    }
    *set = 0;
    bool is_read = read_each(in, list, MAX_LISTED_EXCEPTIONS, read_exception, set);
    warn_of_wrapper(in, list, *set);
    return is_read;
}

/* Spring takes max-attempts for maxAttempts. The later of two spellings wins, as a --set's does. */
static void respell_keys(cJSON *object) {
    for (cJSON *item = cJSON_IsObject(object) ? object->child : NULL; item; item = item->next) {
        for (char *dash; (dash = strchr(item->string, '-')) && dash[1];) {
            memmove(dash, dash + 1, strlen(dash));
            *dash = (char)toupper((unsigned char)*dash);
        }
        cJSON *earlier = cJSON_GetObjectItemCaseSensitive(object, item->string);
        if (earlier != item) {
            cJSON_Delete(cJSON_DetachItemViaPointer(object, earlier));
        }
    }
}

typedef struct foreign_key {
    const char *key;
    const char *advice;
} foreign_key;

static const char LEAVE_OUT[] = "leave it out";
static const char COPY_IN[] = "write the values of that configuration here instead";

/* `item` is a part of the scenario's own copy of its source. */
static bool prepare_keys(reader *in, const cJSON *item, const foreign_key *keys) {
    respell_keys((cJSON *)item);
    for (; keys->key; keys++) {
        if (member(item, keys->key)) {
            return reader_fail(in, member(item, keys->key), "`%s` is not modelled; %s", keys->key,
                               keys->advice);
        }
    }
    return true;
}

typedef struct retry_keys {
    int64_t max_attempts;
    int64_t wait_us;
    int64_t max_wait_us;
    bool backs_off;
    double multiplier;
    bool is_randomized;
    double random_factor;
} retry_keys;

static const char WAIT[] = "waitDuration";
static const char MAX_WAIT[] = "exponentialMaxWaitDuration";
static const char BACKS_OFF[] = "enableExponentialBackoff";
static const char MULTIPLIER[] = "exponentialBackoffMultiplier";
static const char IS_RANDOMIZED[] = "enableRandomizedWait";
static const char FACTOR[] = "randomizedWaitFactor";

#define AT(name) offsetof(retry_keys, name)
static const field RETRY_FIELDS[] = {
    {"maxAttempts", FIELD_COUNT, AT(max_attempts), 1, MAX_RETRY_ATTEMPTS},
    {WAIT, FIELD_TIME, AT(wait_us)},
    {BACKS_OFF, FIELD_BOOL, AT(backs_off)},
    {MULTIPLIER, FIELD_NUMBER, AT(multiplier), 0, MAX_BACKOFF_MULTIPLIER},
    {MAX_WAIT, FIELD_TIME, AT(max_wait_us), US_PER_MS},
    {IS_RANDOMIZED, FIELD_BOOL, AT(is_randomized)},
    {FACTOR, FIELD_NUMBER, AT(random_factor), 0, 1},
    {"retryExceptions"},
    {"eventConsumerBufferSize", FIELD_NO_EFFECT},
    {"ignoreExceptions"},
    {0}};
#undef AT

static const foreign_key FOREIGN_RETRY_KEYS[] = {
    {"baseConfig", COPY_IN},
    {"consumeResultBeforeRetryAttempt", LEAVE_OUT},
    {"failAfterMaxAttempts", LEAVE_OUT},
    {"intervalBiFunction", LEAVE_OUT},
    {"maxRetryAttempts", "it is the name that `maxAttempts` had in Resilience4j 1.x"},
    {"randomizedWait", "Resilience4j ignores it, and has `enableRandomizedWait`"},
    {"resultPredicate", LEAVE_OUT},
    {"retryExceptionPredicate", LEAVE_OUT},
    {0}};

static bool check_waits(reader *in, const cJSON *item, const retry_keys *keys) {
    if (keys->multiplier <= 0) {
        return reader_fail(in, member(item, MULTIPLIER), "the multiplier must be above 0");
    }
    if (keys->random_factor >= 1) {
        return reader_fail(in, member(item, FACTOR), "the factor must be below 1");
    }
    return keys->wait_us >= US_PER_MS || !(keys->backs_off || keys->is_randomized) ||
           reader_fail(in, member(item, WAIT), "a wait that grows or varies must be at least 1ms");
}

/* True, with a warning, if `key` is given and `needed` is not. */
static bool lacks(reader *in, const cJSON *item, const char *key, const char *needed) {
    if (!member(item, key) || member(item, needed)) {
        return false;
    }
    reader_warn(in, member(item, key), "Resilience4j ignores this without `%s`", needed);
    return true;
}

/* configureRetryIntervalFunction() picks an overload by the keys given, and drops the others. */
static void resolve_waits(reader *in, const cJSON *item, const retry_keys *keys, retry_spec *spec) {
    if ((keys->backs_off && lacks(in, item, BACKS_OFF, WAIT)) ||
        (keys->is_randomized && lacks(in, item, IS_RANDOMIZED, WAIT))) {
        return;
    }
    spec->is_randomized = keys->is_randomized;
    spec->random_factor = keys->random_factor;
    if (!keys->backs_off) {
        if (!member(item, BACKS_OFF)) {
            lacks(in, item, MAX_WAIT, MULTIPLIER);
        }
        return;
    }
    spec->multiplier = keys->multiplier;
    if (keys->is_randomized && lacks(in, item, FACTOR, MULTIPLIER)) {
        spec->random_factor = DEFAULT_RANDOM_FACTOR;
    }
    if (member(item, MAX_WAIT) && !lacks(in, item, MAX_WAIT, MULTIPLIER) &&
        !(keys->is_randomized && lacks(in, item, MAX_WAIT, FACTOR))) {
        spec->max_wait_ms = keys->max_wait_us / US_PER_MS;
    }
}

bool read_retry(reader *in, const cJSON *item, retry_spec *spec) {
    *spec = (retry_spec){0};
    if (!item) {
        return true;
    }
    if (!prepare_keys(in, item, FOREIGN_RETRY_KEYS)) {
        return false;
    }
    retry_keys keys = {.max_attempts = 3,
                       .wait_us = 500 * US_PER_MS,
                       .backs_off = member(item, MULTIPLIER) != NULL,
                       .multiplier = DEFAULT_MULTIPLIER,
                       .is_randomized = member(item, FACTOR) != NULL,
                       .random_factor = DEFAULT_RANDOM_FACTOR};
    failure_set retried = CAUGHT_FAILURES;
    failure_set ignored = 0;
    if (!read_fields(in, item, RETRY_FIELDS, &keys) || !check_waits(in, item, &keys) ||
        !read_exceptions(in, member(item, "retryExceptions"), &retried) ||
        !read_exceptions(in, member(item, "ignoreExceptions"), &ignored)) {
        return false;
    }
    *spec = (retry_spec){.max_attempts = keys.max_attempts,
                         .wait_ms = keys.wait_us / US_PER_MS,
                         .max_wait_ms = INT64_MAX,
                         .multiplier = 1,
                         .retried = retried & ~ignored,
                         .implies_switch = (keys.backs_off && !member(item, BACKS_OFF)) ||
                                           (keys.is_randomized && !member(item, IS_RANDOMIZED))};
    resolve_waits(in, item, &keys, spec);
    return true;
}

typedef struct breaker_keys {
    breaker_spec spec; /* takes those that need no conversion */
    int window_type;
    double failure_percent;
    double slow_percent;
    int64_t open_wait_us;
    int64_t max_half_open_us;
} breaker_keys;

enum { COUNT_BASED, TIME_BASED };
static const char *const WINDOW_TYPES[] = {"COUNT_BASED", "TIME_BASED", NULL};

#define AT(name) offsetof(breaker_keys, name)
static const field BREAKER_FIELDS[] = {
    {"failureRateThreshold", FIELD_NUMBER, AT(failure_percent), 1, 100},
    {"slowCallRateThreshold", FIELD_NUMBER, AT(slow_percent), 1, 100},
    {"slowCallDurationThreshold", FIELD_TIME, AT(spec.slow_call_us), 1},
    {"slidingWindowType", FIELD_CHOICE, AT(window_type), .choices = WINDOW_TYPES},
    {"slidingWindowSize", FIELD_COUNT, AT(spec.window_size), 1, MAX_BREAKER_WINDOW},
    {"minimumNumberOfCalls", FIELD_COUNT, AT(spec.minimum_calls), 1, MAX_BREAKER_MINIMUM_CALLS},
    {"waitDurationInOpenState", FIELD_TIME, AT(open_wait_us), US_PER_MS},
    {"permittedNumberOfCallsInHalfOpenState", FIELD_COUNT, AT(spec.half_open_calls), 1,
     MAX_BREAKER_WINDOW},
    {"maxWaitDurationInHalfOpenState", FIELD_TIME, AT(max_half_open_us)},
    {"automaticTransitionFromOpenToHalfOpenEnabled", FIELD_BOOL, AT(spec.half_opens_by_timer)},
    {"recordExceptions"},
    {"allowHealthIndicatorToFail", FIELD_NO_EFFECT},
    {"eventConsumerBufferSize", FIELD_NO_EFFECT},
    {"registerHealthIndicator", FIELD_NO_EFFECT},
    {"slidingWindowSynchronizationStrategy", FIELD_NO_EFFECT},
    {"writableStackTraceEnabled", FIELD_NO_EFFECT},
    {"ignoreExceptions"},
    {0}};

static const foreign_key FOREIGN_BREAKER_KEYS[] = {
    {"baseConfig", COPY_IN},
    {"enableExponentialBackoff", LEAVE_OUT},
    {"enableRandomizedWait", LEAVE_OUT},
    {"exponentialBackoffMultiplier", LEAVE_OUT},
    {"exponentialMaxWaitDurationInOpenState", LEAVE_OUT},
    {"ignoreClassBindingExceptions", LEAVE_OUT},
    {"ignoreExceptionPredicate", LEAVE_OUT},
    {"initialState", LEAVE_OUT},
    {"randomizedWaitFactor", LEAVE_OUT},
    {"recordFailurePredicate", LEAVE_OUT},
    {"recordResultPredicate", LEAVE_OUT},
    {"ringBufferSizeInClosedState",
     "in Resilience4j 1.x it set `slidingWindowSize` and `minimumNumberOfCalls`"},
    {"ringBufferSizeInHalfOpenState",
     "in Resilience4j 1.x it set `permittedNumberOfCallsInHalfOpenState`"},
    {"transitionToStateAfterWaitDuration", LEAVE_OUT},
    {0}};

bool read_circuit_breaker(reader *in, const cJSON *item, breaker_spec *spec) {
    *spec = (breaker_spec){0};
    if (!item) {
        return true;
    }
    breaker_keys keys = {.spec = {.window_size = 100,
                                  .minimum_calls = 100,
                                  .slow_call_us = 60 * US_PER_SECOND,
                                  .half_open_calls = 10,
                                  .recorded = CAUGHT_FAILURES},
                         .window_type = COUNT_BASED,
                         .failure_percent = 50,
                         .slow_percent = 100,
                         .open_wait_us = 60 * US_PER_SECOND};
    if (!prepare_keys(in, item, FOREIGN_BREAKER_KEYS) ||
        !read_fields(in, item, BREAKER_FIELDS, &keys) ||
        !read_exceptions(in, member(item, "recordExceptions"), &keys.spec.recorded) ||
        !read_exceptions(in, member(item, "ignoreExceptions"), &keys.spec.ignored)) {
        return false;
    }
    *spec = keys.spec;
    spec->is_time_based = keys.window_type == TIME_BASED;
    spec->failure_percent = (float)keys.failure_percent;
    spec->slow_percent = (float)keys.slow_percent;
    spec->open_wait_ms = keys.open_wait_us / US_PER_MS;
    spec->max_half_open_ms = keys.max_half_open_us / US_PER_MS;
    return true;
}
