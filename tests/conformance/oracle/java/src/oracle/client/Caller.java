package oracle.client;

import oracle.standin.Pool;
import oracle.time.Fiber;

/** A thread of the application. */
public final class Caller {
    private final Pool pool = new Pool(1, 1);
    private final Fiber fiber = pool.onlyFiber();
    private boolean isBusy;

    public boolean isBusy() {
        return isBusy;
    }

    public void interrupt() {
        fiber.interrupt();
    }

    void run(Runnable call) {
        isBusy = true;
        pool.execute(() -> {
            call.run();
            isBusy = false;
        });
    }
}
