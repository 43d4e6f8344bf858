package oracle.standin;

import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;
import oracle.time.Wait;

/** CountDownLatch, for one waiter, who goes on at once. */
public final class Latch {
    private int count;
    private Wait waiter;

    public Latch(int count) {
        this.count = count;
    }

    public boolean await(long timeout, TimeUnit unit) throws InterruptedException {
        Fiber.checkInterrupt();
        if (count <= 0 || timeout <= 0) {
            return count <= 0;
        }
        waiter = new Wait(wait -> {});
        return waiter.await(unit.toMicros(timeout));
    }

    public void countDown() {
        if (--count == 0 && waiter != null) {
            waiter.wake(Clock::promptly);
        }
    }
}
