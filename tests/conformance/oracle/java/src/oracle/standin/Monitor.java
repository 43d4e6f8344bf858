package oracle.standin;

import java.util.ArrayDeque;
import java.util.IdentityHashMap;
import java.util.Map;
import oracle.time.Clock;
import oracle.time.Fiber;
import oracle.time.Wait;

/** An object's monitor. As in HotSpot, notify takes the longest waiter, and a running thread goes first. */
public final class Monitor {
    private static final Map<Object, Monitor> ALL = new IdentityHashMap<>();

    private final ArrayDeque<Fiber> entrants = new ArrayDeque<>();
    private final ArrayDeque<Wait> waiters = new ArrayDeque<>();
    private Fiber owner;
    private int depth;

    private Monitor() {}

    static void reset() {
        ALL.clear();
    }

    private static Monitor of(Object object) {
        return ALL.computeIfAbsent(object, key -> new Monitor());
    }

    public static void enter(Object object) {
        of(object).take(1);
    }

    public static void exit(Object object) {
        if (!Fiber.isUnwinding()) {
            of(object).give(1);
        }
    }

    public static void await(Object object) throws InterruptedException {
        Fiber.checkInterrupt();
        Monitor monitor = of(object);
        int held = monitor.depth;
        Wait wait = new Wait(monitor.waiters::remove);
        monitor.waiters.add(wait);
        monitor.give(held);
        try {
            wait.await();
        } finally {
            monitor.take(held);
        }
    }

    public static void signal(Object object) {
        Wait wait = of(object).waiters.poll();
        if (wait != null) {
            wait.wake(Clock::defer);
        }
    }

    public static void signalAll(Object object) {
        while (!of(object).waiters.isEmpty()) {
            signal(object);
        }
    }

    private void take(int levels) {
        while (depth > 0 && owner != Fiber.current() && !Fiber.isUnwinding()) {
            entrants.add(Fiber.current());
            Fiber.block();
        }
        owner = Fiber.current();
        depth += levels;
    }

    private void give(int levels) {
        depth -= levels;
        while (depth == 0 && !entrants.isEmpty()) {
            Clock.defer(entrants.remove()::resume);
        }
    }
}
