import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig.SlidingWindowType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.apache.rocketmq.client.exception.MQBrokerException;
import org.apache.rocketmq.client.exception.MQClientException;
import org.apache.rocketmq.remoting.exception.RemotingCommandException;
import org.apache.rocketmq.remoting.exception.RemotingConnectException;
import org.apache.rocketmq.remoting.exception.RemotingException;
import org.apache.rocketmq.remoting.exception.RemotingSendRequestException;
import org.apache.rocketmq.remoting.exception.RemotingTimeoutException;
import org.apache.rocketmq.remoting.exception.RemotingTooMuchRequestException;

/** Random Spring properties of a retry and a breaker. Any may be left out, for its default. */
final class Settings {
    static final List<Class<?>> THROWN = List.of(MQClientException.class, MQBrokerException.class,
            RemotingConnectException.class, RemotingTimeoutException.class,
            RemotingSendRequestException.class, RemotingTooMuchRequestException.class,
            RemotingCommandException.class, InterruptedException.class, IllegalStateException.class,
            NullPointerException.class, OutOfMemoryError.class);
    private static final List<Class<?>> ONLY_LISTED = List.of(CallNotPermittedException.class,
            RemotingException.class, RuntimeException.class, Exception.class, Throwable.class,
            Error.class);

    final Map<String, Object> retry = new LinkedHashMap<>();
    final Map<String, Object> breaker = new LinkedHashMap<>();
    private final Random dice;

    /** `hasExtremes` adds times that can fall below 1 ms, and retry settings that are refused. */
    Settings(Random dice, boolean hasExtremes) {
        this.dice = dice;
        drawRetry();
        drawBreaker();
        if (dice.nextInt(4) == 0 && hasExtremes) {
            drawExtremes();
        }
        if (dice.nextInt(40) == 0) {
            spoilBreaker();
        }
    }

    private void drawRetry() {
        maybe(retry, "maxAttempts", 1, 2, 3, 4, 6, 12);
        maybe(retry, "waitDuration", ms(10), ms(11), ms(50), ms(200), ms(333), ms(1000), us(10_999));
        maybe(retry, "exponentialBackoffMultiplier", 1.0, 1.05, 1.1, 1.5, 2.0, 2.3, 10.0, 1000.0);
        maybe(retry, "exponentialMaxWaitDuration", ms(1), ms(40), ms(400), ms(5000), us(77_700));
        maybe(retry, "randomizedWaitFactor", 0.0, 0.1, 0.25, 0.5, 0.9);
        /* Always written: only in a scenario does a multiplier or a factor imply its flag. */
        retry.put("enableExponentialBackoff", dice.nextInt(3) > 0);
        retry.put("enableRandomizedWait", dice.nextBoolean());
        maybeExceptions(retry, "retryExceptions");
        maybeExceptions(retry, "ignoreExceptions");
    }

    private void drawExtremes() {
        maybe(retry, "waitDuration", ms(0), us(500), ms(1), ms(1), ms(2), ms(3));
        maybe(retry, "exponentialBackoffMultiplier", 0.0, 0.3, 0.5, 0.99, 1.5, 2.0);
        maybe(retry, "randomizedWaitFactor", 0.0, 0.5, 0.9, 0.999, 0.999, 1.0);
        maybe(retry, "maxAttempts", 0, 3, 5, 8, 8, 20);
        maybe(breaker, "maxWaitDurationInHalfOpenState", ms(0), us(999), ms(100), ms(2000));
    }

    private void drawBreaker() {
        maybe(breaker, "failureRateThreshold", 1f, 20f, 25f, 100f / 3, 33.34f, 50f, 60f, 200f / 3, 100f);
        maybe(breaker, "slowCallRateThreshold", 1f, 25f, 100f / 3, 50f, 300f / 7, 75f, 100f);
        maybe(breaker, "slowCallDurationThreshold", us(1), us(1500), ms(100), ms(1000), ms(3000));
        maybe(breaker, "slidingWindowType", (Object[]) SlidingWindowType.values());
        maybe(breaker, "slidingWindowSize", 1, 2, 3, 4, 5, 7, 10, 20);
        maybe(breaker, "minimumNumberOfCalls", 1, 2, 3, 4, 6, 10, 30);
        maybe(breaker, "waitDurationInOpenState", ms(1), us(2999), ms(100), ms(1000), ms(2500));
        maybe(breaker, "permittedNumberOfCallsInHalfOpenState", 1, 2, 3, 4, 7);
        maybe(breaker, "automaticTransitionFromOpenToHalfOpenEnabled", true, false);
        if (dice.nextBoolean()) {
            /* Two short timers would fill the transcript with their taking turns. */
            boolean hasOtherTimer = breaker.containsValue(true);
            maybe(breaker, "maxWaitDurationInHalfOpenState", ms(hasOtherTimer ? 1000 : 1), us(300_500));
        }
        maybeExceptions(breaker, "recordExceptions");
        maybeExceptions(breaker, "ignoreExceptions");
    }

    private void spoilBreaker() {
        List<Map.Entry<String, Object>> mistakes = List.of(
                Map.entry("failureRateThreshold", 0.5f), Map.entry("failureRateThreshold", 100.5f),
                Map.entry("slowCallRateThreshold", 0.5f), Map.entry("slowCallRateThreshold", 100.5f),
                Map.entry("slowCallDurationThreshold", ms(0)), Map.entry("slidingWindowSize", 0),
                Map.entry("minimumNumberOfCalls", 0), Map.entry("waitDurationInOpenState", us(999)),
                Map.entry("permittedNumberOfCallsInHalfOpenState", 0),
                Map.entry("maxWaitDurationInHalfOpenState", ms(-1)));
        Map.Entry<String, Object> mistake = mistakes.get(dice.nextInt(mistakes.size()));
        breaker.put(mistake.getKey(), mistake.getValue());
    }

    private void maybe(Map<String, Object> properties, String key, Object... values) {
        if (dice.nextInt(6) > 0) {
            properties.put(key, values[dice.nextInt(values.length)]);
        }
    }

    private void maybeExceptions(Map<String, Object> properties, String key) {
        if (dice.nextInt(5) < 3) {
            return;
        }
        List<Class<?>> classes = new ArrayList<>();
        for (int left = dice.nextInt(5); left > 0; left--) {
            List<Class<?>> pool = dice.nextInt(3) == 0 ? ONLY_LISTED : THROWN;
            classes.add(pool.get(dice.nextInt(pool.size())));
        }
        properties.put(key, classes.toArray(new Class<?>[0]));
    }

    private static Duration ms(long count) {
        return Duration.ofMillis(count);
    }

    private static Duration us(long count) {
        return Duration.ofNanos(count * 1000);
    }

    /** As a scenario's workload has them. */
    String toJson() {
        return json(new TreeMap<>(Map.of("retry", retry, "circuitBreaker", breaker)));
    }

    private String json(Object value) {
        if (value instanceof Map) {
            StringJoiner members = new StringJoiner(",", "{", "}");
            ((Map<?, ?>) value).forEach((key, item) -> members.add(json(key) + ":" + json(item)));
            return members.toString();
        }
        if (value instanceof Class<?>[]) {
            StringJoiner names = new StringJoiner(",", "[", "]");
            for (Class<?> type : (Class<?>[]) value) {
                names.add(json(dice.nextBoolean() ? type.getName() : type.getSimpleName()));
            }
            return names.toString();
        }
        if (value instanceof Duration) {
            return json(((Duration) value).toNanos() / 1000 + "us");
        }
        return value instanceof String || value instanceof Enum ? "\"" + value + "\"" : value.toString();
    }
}
