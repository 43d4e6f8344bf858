package oracle.standin;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;
import oracle.time.Wait;

/** A fair Semaphore, which is the only kind that the client makes. */
public final class Permits {
    private final Map<Wait, Integer> waiters = new LinkedHashMap<>();
    private int available;

    public Permits(int available, boolean isFair) {
        if (!isFair) {
            throw Fiber.fail(new UnsupportedOperationException("an unfair semaphore"));
        }
        this.available = available;
    }

    public boolean tryAcquire(long timeout, TimeUnit unit) throws InterruptedException {
        return tryAcquire(1, timeout, unit);
    }

    public boolean tryAcquire(int wanted, long timeout, TimeUnit unit) throws InterruptedException {
        Fiber.checkInterrupt();
        if (waiters.isEmpty() && available >= wanted) {
            available -= wanted;
            return true;
        }
        if (timeout <= 0) {
            return false;
        }
        Wait wait = new Wait(given -> {
            waiters.remove(given);
            release(0);
        });
        waiters.put(wait, wanted);
        return wait.await(unit.toMicros(timeout));
    }

    public void release() {
        release(1);
    }

    public void release(int count) {
        available += count;
        while (!waiters.isEmpty()) {
            Wait first = waiters.keySet().iterator().next();
            if (waiters.get(first) > available) {
                return;
            }
            available -= waiters.remove(first);
            first.wake(Clock::defer);
        }
    }

    public int availablePermits() {
        return available;
    }

    public int getQueueLength() {
        return waiters.size();
    }
}
