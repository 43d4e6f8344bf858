import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import io.github.resilience4j.circuitbreaker.internal.CircuitBreakerStateMachine;
import io.github.resilience4j.common.CompositeCustomizer;
import io.github.resilience4j.common.circuitbreaker.configuration.CircuitBreakerConfigCustomizer;
import io.github.resilience4j.retry.Retry;
import io.github.resilience4j.retry.RetryConfig;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.time.Clock;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Makes a retry and a breaker from properties, through the classes that Spring Boot binds them to.
 * Settings that those refuse throw IllegalArgumentException. Reflection bridges 1.x and 2.x.
 */
final class Library {
    private static final String NAME = "orders";
    private static final boolean IS_2X = find(CircuitBreakerConfig.Builder.class, "clock", 1) != null;

    static Retry retry(Map<String, Object> values) throws ReflectiveOperationException {
        Class<?> type = propertiesClass("Retry");
        RetryConfig config = (RetryConfig) call(type.getConstructor().newInstance(), "createRetryConfig",
                bind(type, values), new CompositeCustomizer<>(List.of()), NAME);
        config.getIntervalBiFunction().apply(1, null); /* some are refused only at the first wait */
        return Retry.of(NAME, config);
    }

    static CircuitBreaker breaker(Map<String, Object> values, Timeline time)
            throws ReflectiveOperationException {
        CircuitBreakerConfigCustomizer onScriptedClock = CircuitBreakerConfigCustomizer.of(NAME, builder -> {
            builder.currentTimestampFunction(clock -> time.nowUs * 1000, TimeUnit.NANOSECONDS);
            if (IS_2X) {
                call(builder, "clock", time);
            }
        });
        Class<?> type = propertiesClass("CircuitBreaker");
        CircuitBreakerConfig config = (CircuitBreakerConfig) call(type.getConstructor().newInstance(),
                "createCircuitBreakerConfig", NAME, bind(type, values),
                new CompositeCustomizer<>(List.of(onScriptedClock)));
        return IS_2X ? CircuitBreaker.of(NAME, config) : CircuitBreakerStateMachine.class
                .getConstructor(String.class, CircuitBreakerConfig.class, Clock.class)
                .newInstance(NAME, config, time);
    }

    private static Class<?> propertiesClass(String module) throws ClassNotFoundException {
        return Class.forName("io.github.resilience4j.common." + module.toLowerCase(Locale.ROOT)
                + ".configuration." + (IS_2X ? "Common" : "") + module + "ConfigurationProperties");
    }

    private static Object bind(Class<?> type, Map<String, Object> values)
            throws ReflectiveOperationException {
        Object instance = Class.forName(type.getName() + "$InstanceProperties").getConstructor().newInstance();
        values.forEach((key, value) ->
                call(instance, "set" + Character.toUpperCase(key.charAt(0)) + key.substring(1), value));
        return instance;
    }

    private static Method find(Class<?> type, String name, int argumentCount) {
        return Arrays.stream(type.getMethods())
                .filter(method -> method.getName().equals(name) && method.getParameterCount() == argumentCount)
                .findAny().orElse(null);
    }

    private static Object call(Object target, String name, Object... arguments) {
        try {
            return find(target.getClass(), name, arguments.length).invoke(target, arguments);
        } catch (InvocationTargetException e) {
            throw (RuntimeException) e.getCause();
        } catch (IllegalAccessException | IllegalArgumentException e) {
            throw new AssertionError(name, e);
        }
    }
}
