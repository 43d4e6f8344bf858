package oracle.standin;

import java.util.concurrent.TimeUnit;
import oracle.time.Clock;

/** Guava's Stopwatch. The client never reads one after stopping it. */
public final class Watch {
    private final long startUs = Clock.nowUs();

    public static Watch createStarted() {
        return new Watch();
    }

    public long elapsed(TimeUnit unit) {
        return unit.convert(Clock.nowUs() - startUs, TimeUnit.MICROSECONDS);
    }

    public Watch stop() {
        return this;
    }
}
