/* What the keys of "retry" and "circuitBreaker" become, and what is said of bad ones. */
#include "base/error.h"
#include "model/scenario/reader.h"
#include "model/scenario/resilience_spec.h"
#include "unit.h"

typedef struct reading {
    retry_spec retry;
    breaker_spec breaker;
    problem trouble;
    char warning[200]; /* the first */
} reading;

/* `keys` is the inside of an object, with ' for ". */
static reading read_object(const char *name, const char *keys) {
    char *text = text_format("{'%s': {%s}}", name, keys);
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\'')) {
        *quote = '"';
    }
    scenario *plan = must_allocate(1, sizeof *plan);
    plan->file = "plan.json";
    plan->source = cJSON_Parse(text);
    free(text);
    REQUIRE(plan->source);
    reading got = {0};
    reader in = {plan, &got.trouble};
    bool is_read = read_retry(&in, member(plan->source, "retry"), &got.retry) &&
                   read_circuit_breaker(&in, member(plan->source, "circuitBreaker"), &got.breaker);
    CHECK_INT(got.trouble.status, is_read ? STATUS_OK : STATUS_BAD_INPUT);
    if (plan->warnings.count) {
        strncat(got.warning, plan->warnings.items[0], sizeof got.warning - 1);
    }
    scenario_free(plan);
    return got;
}

TEST(empty_objects_have_the_defaults_and_absent_ones_are_zeroed) {
    reading got = read_object("retry", "");
    CHECK_INT(got.retry.max_attempts, 3);
    CHECK_INT(got.retry.wait_ms, 500);
    CHECK_INT(got.retry.retried, CAUGHT_FAILURES);
    CHECK_INT(got.breaker.window_size, 0);
    got = read_object("circuitBreaker", "");
    CHECK_INT(got.retry.max_attempts, 0);
    CHECK_INT(got.breaker.window_size, 100);
    CHECK_INT(got.breaker.minimum_calls, 100);
    CHECK_NEAR(got.breaker.failure_percent, 50, 0);
    CHECK_NEAR(got.breaker.slow_percent, 100, 0);
    CHECK_INT(got.breaker.slow_call_us, 60000000);
    CHECK_INT(got.breaker.open_wait_ms, 60000);
    CHECK_INT(got.breaker.half_open_calls, 10);
    CHECK_INT(got.breaker.max_half_open_ms, 0);
    CHECK(!got.breaker.is_time_based && !got.breaker.half_opens_by_timer);
    CHECK_INT(got.breaker.recorded, CAUGHT_FAILURES);
    CHECK_INT(got.breaker.ignored, 0);
}

#define WAIT "'waitDuration': '1s', "
#define DOUBLES "'exponentialBackoffMultiplier': 2"
#define VARIES "'randomizedWaitFactor': 0.25"
#define CAPPED ", 'exponentialMaxWaitDuration': '9s'"

TEST(the_keys_given_choose_the_waits) {
    static const struct {
        const char *keys;
        double multiplier;
        double factor; /* -1 unless it is randomized */
        bool is_capped;
        const char *warning;
    } ROWS[] = {
        {DOUBLES, 2, -1, false, ""},
        {VARIES, 1, 0.25, false, ""},
        {WAIT DOUBLES "," VARIES CAPPED, 2, 0.25, true, ""},
        {WAIT DOUBLES CAPPED ", 'enableExponentialBackoff': false", 1, -1, false, ""},
        {WAIT VARIES ", 'enableRandomizedWait': false", 1, -1, false, ""},
        {WAIT "'enableExponentialBackoff': true, 'enableRandomizedWait': true", 1.5, 0.5, false,
         ""},
        {"'enableExponentialBackoff': true", 1, -1, false,
         "retry.enableExponentialBackoff: Resilience4j ignores this without `waitDuration`"},
        {"'maxAttempts': 2" CAPPED, 1, -1, false, "without `exponentialBackoffMultiplier`"},
        {WAIT "'enableExponentialBackoff': true" CAPPED, 1.5, -1, false,
         "without `exponentialBackoffMultiplier`"},
        {WAIT VARIES ", 'enableExponentialBackoff': true", 1.5, 0.5, false,
         "without `exponentialBackoffMultiplier`"},
        {WAIT DOUBLES CAPPED ", 'enableRandomizedWait': true", 2, 0.5, false,
         "without `randomizedWaitFactor`"}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("%s", ROWS[i].keys);
        reading got = read_object("retry", ROWS[i].keys);
        CHECK_STR(got.trouble.text, "");
        CHECK_NEAR(got.retry.multiplier, ROWS[i].multiplier, 0);
        CHECK_NEAR(got.retry.is_randomized ? got.retry.random_factor : -1, ROWS[i].factor, 0);
        CHECK_INT(got.retry.max_wait_ms, ROWS[i].is_capped ? 9000 : INT64_MAX);
        CHECK_CONTAINS(got.warning, ROWS[i].warning);
        CHECK_INT(!got.warning[0], !ROWS[i].warning[0]);
    }
}

static failure_set retried_by(const char *name) {
    char *keys = text_format("'retryExceptions': ['%s']", name);
    reading got = read_object("retry", keys);
    free(keys);
    CHECK_STR(got.trouble.text, "");
    return got.retry.retried;
}

TEST(every_exception_of_the_core_can_be_named) {
    failure_set remoting = retried_by("org.apache.rocketmq.remoting.exception.RemotingException");
    for (int failure = 1; rmq_exception_name((rmq_exception)failure); failure++) {
        unit_note("%s", failure_name(failure));
        if (failure != RMQ_NO_CALLBACK) {
            CHECK_INT(retried_by(failure_name(failure)) & FAILURE_BIT(failure),
                      CAUGHT_FAILURES & FAILURE_BIT(failure));
        }
        CHECK_INT(failure_is_in(remoting, failure),
                  rmq_is_remoting_exception((rmq_exception)failure));
    }
    CHECK_INT(retried_by(failure_name(CALL_NOT_PERMITTED)), FAILURE_BIT(CALL_NOT_PERMITTED));
    CHECK(failure_is_in(retried_by("RuntimeException"), CALL_NOT_PERMITTED));
}

TEST(ignoring_outranks_retrying_and_an_empty_list_is_the_default) {
    reading got = read_object("retry", "'retryExceptions': [], 'ignoreExceptions': "
                                       "'CallNotPermittedException'");
    CHECK_INT(got.retry.retried, CAUGHT_FAILURES & ~FAILURE_BIT(CALL_NOT_PERMITTED));
    got = read_object("retry", "'retryExceptions': ['Error']");
    CHECK_INT(got.retry.retried, 0);
    CHECK_CONTAINS(got.warning, "catches no Error");
}

TEST(springs_spelling_and_its_wrapper_are_understood) {
    reading got = read_object("retry", "'max-attempts': 7, 'wait-duration': 9, 'waitDuration': 20");
    CHECK_INT(got.retry.max_attempts, 7);
    CHECK_INT(got.retry.wait_ms, 20);
    CHECK_INT(retried_by("org.springframework.messaging.MessagingException"),
              CAUGHT_FAILURES & ~FAILURE_BIT(CALL_NOT_PERMITTED));
    got = read_object("retry", "'retryExceptions': ['RuntimeException']");
    CHECK_CONTAINS(got.warning, "RocketMQTemplate wraps them");
    got = read_object("retry", "'retryExceptions': ['RuntimeException', 'MessagingException']");
    CHECK_STR(got.warning, "");
    got = read_object("retry", "'retryExceptions': ['java.io.IOException']");
    CHECK_INT(got.retry.retried, 0);
    CHECK_CONTAINS(got.warning, "a send throws no `java.io.IOException`, so this matches nothing");
}

TEST(a_bad_key_is_named_with_its_cause) {
    static const char *const ROWS[][3] = {
        {"retry", "'maxAttempts': 0", "retry.maxAttempts: expected a whole number from 1 to 10000"},
        {"retry", "'exponentialBackoffMultiplier': 0",
         "Multiplier: the multiplier must be above 0"},
        {"retry", "'randomizedWaitFactor': 1", "randomizedWaitFactor: the factor must be below 1"},
        {"retry", "'waitDuration': '999us'," DOUBLES, "waitDuration: a wait that grows or varies"},
        {"retry", "'waitDuration': -1", "waitDuration: the time must be at least"},
        {"retry", "'exponentialMaxWaitDuration': 0", "the time must be at least 1ms"},
        {"retry", "'maxAttempt': 2", "did you mean `maxAttempts`?"},
        {"retry", "'resultPredicate': 'a.B'", "`resultPredicate` is not modelled"},
        {"retry", "'base-config': 'default'", "write the values of that configuration here"},
        {"retry", "'maxRetryAttempts': 5", "the name that `maxAttempts` had"},
        {"retry", "'ignoreExceptions': ['MqClientException']", "did you mean `MQClientException`?"},
        {"retry", "'ignoreExceptions': [7]", "expected text in quotes"},
        {"circuitBreaker", "'failureRateThreshold': 0.5", "expected a number from 1 to 100"},
        {"circuitBreaker", "'slidingWindowSize': 0", "a whole number from 1 to 10000"},
        {"circuitBreaker", "'slidingWindowType': 'calls'", "unknown value `calls`"},
        {"circuitBreaker", "'waitDurationInOpenState': 0", "the time must be at least 1ms"},
        {"circuitBreaker", "'initialState': 'OPEN'", "`initialState` is not modelled"}};
    for (size_t i = 0; i < COUNT_OF(ROWS); i++) {
        unit_note("%s", ROWS[i][1]);
        reading got = read_object(ROWS[i][0], ROWS[i][1]);
        CHECK_CONTAINS(got.trouble.text, ROWS[i][2]);
    }
}
