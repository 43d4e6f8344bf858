import io.github.resilience4j.retry.internal.RetryImpl;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.util.Random;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.LongConsumer;
import sun.misc.Unsafe;

/** Puts the script in place of sleep, schedulers and Math.random(). */
final class StandIns {
    private static final Unsafe UNSAFE = unsafe();
    private static long randomState;

    private static Unsafe unsafe() {
        try {
            Field field = Unsafe.class.getDeclaredField("theUnsafe");
            field.setAccessible(true);
            return (Unsafe) field.get(null);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    /** The simulator's random_fraction(), so that both sides draw the same numbers. */
    private static double nextFraction() {
        long bits = randomState += 0x9E3779B97F4A7C15L;
        bits = (bits ^ (bits >>> 30)) * 0xBF58476D1CE4E5B9L;
        bits = (bits ^ (bits >>> 27)) * 0x94D049BB133111EBL;
        return (((bits ^ (bits >>> 31)) >>> 12) + 0.5) * 0x1p-52;
    }

    /** Once, before the JIT can take the generator for a constant. */
    static void replaceMathRandom() throws ReflectiveOperationException {
        Field field = Class.forName("java.lang.Math$RandomNumberGeneratorHolder")
                .getDeclaredField("randomNumberGenerator");
        UNSAFE.putObject(UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field), new Random() {
            @Override
            public double nextDouble() {
                return nextFraction();
            }
        });
    }

    static void seedMathRandom(long seed) {
        randomState = seed;
    }

    static void replaceSleep(LongConsumer sleepMs) throws ReflectiveOperationException {
        Field field = RetryImpl.class.getDeclaredField("sleepFunction");
        field.setAccessible(true);
        field.set(null, proxy(field.getType(), "accept", arguments -> {
            sleepMs.accept((Long) arguments[0]);
            return null;
        }));
    }

    /** `schedule` takes a task and its delay in milliseconds, and gives what cancels it. */
    static ScheduledExecutorService scheduler(BiFunction<Runnable, Long, BooleanSupplier> schedule) {
        return proxy(ScheduledExecutorService.class, "schedule", arguments -> {
            long delayMs = ((TimeUnit) arguments[2]).toMillis((Long) arguments[1]);
            BooleanSupplier cancel = schedule.apply((Runnable) arguments[0], delayMs);
            return Proxy.newProxyInstance(null, new Class<?>[] {ScheduledFuture.class},
                    (self, method, unused) -> method.getName().equals("cancel") && cancel.getAsBoolean());
        });
    }

    /** Only its class matters, and the constructors differ. */
    static Throwable instanceOf(Class<?> type) {
        try {
            return (Throwable) UNSAFE.allocateInstance(type);
        } catch (InstantiationException e) {
            throw new AssertionError(e);
        }
    }

    private static <T> T proxy(Class<T> type, String onlyMethod, Function<Object[], Object> body) {
        return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type},
                (self, method, arguments) -> {
                    if (!method.getName().equals(onlyMethod)) {
                        throw new AssertionError("no stand-in for " + method);
                    }
                    return body.apply(arguments);
                }));
    }
}
