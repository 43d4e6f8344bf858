package oracle.standin;

import io.netty.util.Timeout;
import io.netty.util.TimerTask;
import java.util.Set;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;

/** HashedWheelTimer: a task runs at the end of the 100 ms tick in which it falls due. */
public final class Wheel {
    private static final long TICK_US = 100_000;

    private final long startUs = Clock.nowUs();
    private boolean isStopped;

    public Wheel(ThreadFactory factory) {}

    public Timeout newTimeout(TimerTask task, long delay, TimeUnit unit) {
        long tick = (Clock.nowUs() + unit.toMicros(delay) - startUs) / TICK_US;
        Clock.timer(startUs + (tick + 1) * TICK_US, () -> run(task));
        return null;
    }

    private void run(TimerTask task) {
        try {
            if (!isStopped) {
                task.run(null);
            }
        } catch (Exception e) {
            throw Fiber.fail(e);
        }
    }

    public Set<Timeout> stop() {
        isStopped = true;
        return Set.of();
    }
}
