import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.internal.SchedulerFactory;
import io.github.resilience4j.retry.Retry;
import java.io.BufferedOutputStream;
import java.io.PrintStream;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BooleanSupplier;

/**
 * Sends requests through Resilience4j's own decorators, the retry outside the breaker: those of one
 * blocking caller, overlapped by asynchronous ones. Prints the transcript that replay.c describes.
 */
final class Script {
    private static final int REQUESTS = 120;
    private static final long SECOND_US = 1_000_000;
    private static final long LONGEST_SLEEP_MS = 5000; /* a longer wait is reported, and cut short */
    private static final PrintStream OUT = new PrintStream(new BufferedOutputStream(System.out, 1 << 16));

    private final Random dice;
    private final Timeline time;
    private Retry retry;
    private CircuitBreaker breaker;
    private Timeline.Event breakerTimer;
    private double failureChance;
    private double slowChance;

    /** FIRST_SEED COUNT (extremes | usual) */
    public static void main(String[] arguments) throws ReflectiveOperationException {
        StandIns.replaceMathRandom();
        long first = Long.parseLong(arguments[0]);
        for (long seed = first; seed < first + Long.parseLong(arguments[1]); seed++) {
            new Script(seed).run(seed, arguments[2].equals("extremes"));
            OUT.println("done");
        }
        OUT.flush();
    }

    private Script(long seed) {
        dice = new Random(new SplittableRandom(seed).nextLong());
        time = new Timeline(1_700_000_000L * SECOND_US + pick(0, 999_999, dice.nextInt(10_000_000)), dice);
    }

    private void run(long seed, boolean hasExtremes) throws ReflectiveOperationException {
        Settings settings = new Settings(dice, hasExtremes);
        SchedulerFactory.scheduler = StandIns.scheduler(this::scheduleBreakerTimer);
        String heading = "script " + time.nowUs + " " + seed + " " + settings.toJson();
        try {
            retry = Library.retry(settings.retry);
            breaker = Library.breaker(settings.breaker, time);
        } catch (IllegalArgumentException refusal) {
            OUT.println(heading + " => refused");
            return;
        }
        OUT.println(heading + " => accepted");
        StandIns.seedMathRandom(seed);
        breaker.getEventPublisher().onStateTransition(event -> aimAtEndOfOpenState());
        for (int i = 0; i < REQUESTS; i++) {
            if (i % 20 == 0) {
                failureChance = pick(0, 10, 30, 50, 70, 100) / 100.0;
                slowChance = pick(0, 0, 20, 50, 100) / 100.0;
            }
            if (dice.nextInt(5) == 0) {
                new Request().makeBlocking();
            } else {
                new Request().makeAsynchronous();
            }
            time.pass(gapUs());
        }
    }

    private long pick(long... values) {
        return values[dice.nextInt(values.length)];
    }

    private long gapUs() {
        long toNextSecondUs = SECOND_US - time.nowUs % SECOND_US;
        if (dice.nextInt(40) == 0) {
            return pick(2, 5, 11, 61, 101) * SECOND_US;
        }
        return pick(0, 0, 1, 1000, 1000, 50_000, 100_000, dice.nextInt(300_000), toNextSecondUs,
                toNextSecondUs - 1);
    }

    private long durationUs() {
        long slowUs = breaker.getCircuitBreakerConfig().getSlowCallDurationThreshold().toNanos() / 1000;
        return dice.nextDouble() < slowChance
                ? slowUs + pick(1, 1, 1000, dice.nextInt(3_000_000))
                : Math.min(slowUs, pick(0, 1, 1000, 100_000, dice.nextInt(500_000), slowUs));
    }

    /** Null for a success. */
    private Throwable outcome() {
        if (dice.nextDouble() >= failureChance) {
            return null;
        }
        return StandIns.instanceOf(Settings.THROWN.get(dice.nextInt(Settings.THROWN.size())));
    }

    private void aimAtEndOfOpenState() {
        if (breaker.getState() == CircuitBreaker.State.OPEN && dice.nextInt(3) == 0) {
            long waitMs = breaker.getCircuitBreakerConfig().getWaitIntervalFunctionInOpenState().apply(1);
            time.after(waitMs * 1000 + pick(-1, 0, 0, 1, 999), () -> new Request().makeAsynchronous());
        }
    }

    private BooleanSupplier scheduleBreakerTimer(Runnable transition, long delayMs) {
        if (breakerTimer != null) {
            throw new AssertionError("the breaker has two timers");
        }
        Timeline.Event timer = time.after(delayMs * 1000, () -> {
            breakerTimer = null;
            transition.run();
            printBreaker("timer", "", "");
        });
        breakerTimer = timer;
        return () -> {
            boolean wasPending = time.cancel(timer);
            if (wasPending) {
                breakerTimer = null;
            }
            return wasPending;
        };
    }

    private void printBreaker(String step, String inputs, String answer) {
        OUT.println(step + " " + time.nowUs + inputs + " => " + answer + breaker.getState()
                + (breakerTimer == null ? "" : " until " + breakerTimer.dueUs));
    }

    private static String nameOf(Throwable failure) {
        return failure == null ? "ok" : failure.getClass().getSimpleName();
    }

    private final class Request {
        private int attempts;
        private long startUs;
        private Throwable failure;

        private void permitted() {
            startUs = time.nowUs;
            printBreaker("ask", "", "permitted ");
        }

        /** Between the breaker and the retry. */
        private void ended(Throwable thrown) {
            attempts++;
            failure = thrown;
            if (thrown instanceof CallNotPermittedException) {
                printBreaker("ask", "", "refused ");
            } else {
                printBreaker("result", " " + (time.nowUs - startUs) + " " + nameOf(thrown), "");
            }
        }

        private void printRetry(String answer) {
            OUT.println("retry " + time.nowUs + " " + attempts + " " + nameOf(failure) + " => " + answer);
        }

        /** The simulator's waits end at a year, which outlasts any run. */
        private long sleepUs(long waitMs) {
            printRetry("waits " + Math.min(waitMs, 365 * 24 * 3600_000L) * 1000);
            return Math.min(waitMs, LONGEST_SLEEP_MS) * 1000;
        }

        void makeBlocking() throws ReflectiveOperationException {
            StandIns.replaceSleep(waitMs -> time.pass(sleepUs(waitMs)));
            try {
                retry.executeCallable(this::blockingAttempt);
            } catch (Exception | OutOfMemoryError thrown) {
                if (thrown != failure) {
                    throw new AssertionError(thrown);
                }
            }
            printRetry("ends");
        }

        private Object blockingAttempt() throws Exception {
            try {
                breaker.executeCallable(this::blockingSend);
            } catch (Exception | OutOfMemoryError thrown) {
                ended(thrown);
                throw thrown;
            }
            ended(null);
            return "sent";
        }

        private Object blockingSend() throws Exception {
            permitted();
            time.pass(durationUs());
            Throwable thrown = outcome();
            if (thrown instanceof Error) {
                throw (Error) thrown;
            }
            if (thrown != null) {
                throw (Exception) thrown;
            }
            return "sent";
        }

        void makeAsynchronous() {
            retry.executeCompletionStage(StandIns.scheduler((attempt, waitMs) -> {
                Timeline.Event event = time.after(sleepUs(waitMs), attempt);
                return () -> time.cancel(event);
            }), this::asynchronousAttempt).whenComplete((result, thrown) -> printRetry("ends"));
        }

        private CompletionStage<Object> asynchronousAttempt() {
            CompletableFuture<Object> seen = new CompletableFuture<>();
            breaker.executeCompletionStage(this::asynchronousSend).whenComplete((result, thrown) -> {
                ended(thrown);
                settle(seen, thrown);
            });
            return seen;
        }

        private CompletionStage<Object> asynchronousSend() {
            permitted();
            CompletableFuture<Object> reply = new CompletableFuture<>();
            time.after(durationUs(), () -> settle(reply, outcome()));
            return reply;
        }

        private void settle(CompletableFuture<Object> future, Throwable thrown) {
            if (thrown == null) {
                future.complete("sent");
            } else {
                future.completeExceptionally(thrown);
            }
        }
    }
}
