package oracle.time;

import java.util.function.Consumer;

/** One interruptible wait of the running fiber. */
public final class Wait {
    private final Fiber fiber = Fiber.current();
    private final Consumer<Wait> onGiveUp;
    private Clock.Alarm alarm;
    private boolean isOver;
    private boolean wasWoken;
    private boolean wasInterrupted;

    public Wait(Consumer<Wait> onGiveUp) {
        this.onGiveUp = onGiveUp;
    }

    /** False when the time ran out. */
    public boolean await(long timeoutUs) throws InterruptedException {
        alarm = Clock.timer(Clock.nowUs() + timeoutUs, this::giveUp);
        return await();
    }

    public boolean await() throws InterruptedException {
        fiber.interruptibleWait = this;
        Fiber.block();
        if (wasInterrupted) {
            throw new InterruptedException();
        }
        return wasWoken;
    }

    /** `when` is handed the step that resumes the fiber. */
    public void wake(Consumer<Runnable> when) {
        if (!isOver && !Fiber.isUnwinding()) {
            wasWoken = true;
            end(when);
        }
    }

    void interrupt() {
        wasInterrupted = true;
        giveUp();
    }

    private void giveUp() {
        end(Clock::defer);
        onGiveUp.accept(this);
    }

    private void end(Consumer<Runnable> when) {
        isOver = true;
        if (alarm != null) {
            alarm.cancel();
        }
        fiber.interruptibleWait = null;
        when.accept(fiber::resume);
    }
}
