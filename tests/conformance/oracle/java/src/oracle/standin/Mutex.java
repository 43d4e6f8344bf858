package oracle.standin;

import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import oracle.time.Clock;
import oracle.time.Fiber;
import oracle.time.Wait;

/** ReentrantLock. It is unfair: a running thread takes a free lock before a waiter has woken. */
public final class Mutex implements Lock {
    private final ArrayDeque<Wait> waiters = new ArrayDeque<>();
    private Fiber owner;
    private int depth;
    private boolean isOffered;

    @Override
    public boolean tryLock() {
        if (depth > 0 && owner != Fiber.current()) {
            return false;
        }
        owner = Fiber.current();
        depth++;
        return true;
    }

    @Override
    public boolean tryLock(long timeout, TimeUnit unit) throws InterruptedException {
        Fiber.checkInterrupt();
        if (tryLock()) {
            return true;
        }
        Wait wait = new Wait(waiters::remove);
        waiters.add(wait);
        return wait.await(unit.toMicros(timeout)) && tryLock();
    }

    @Override
    public void unlock() {
        if (--depth == 0 && !waiters.isEmpty() && !isOffered) {
            isOffered = true;
            Clock.defer(() -> {
                isOffered = false;
                if (depth == 0 && !waiters.isEmpty()) {
                    waiters.remove().wake(Runnable::run);
                }
            });
        }
    }

    @Override
    public void lock() {
        throw Fiber.fail(new UnsupportedOperationException("lock"));
    }

    @Override
    public void lockInterruptibly() {
        lock();
    }

    @Override
    public Condition newCondition() {
        throw Fiber.fail(new UnsupportedOperationException("newCondition"));
    }
}
