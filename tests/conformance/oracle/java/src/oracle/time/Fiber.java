package oracle.time;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * A real thread that runs only while it holds the baton. Whoever resumes it waits until it blocks,
 * so one thread runs at a time and a script always takes the same course.
 */
public final class Fiber {
    /** Unwinds a fiber when its script is over. */
    public static final class Killed extends Error {
        Killed() {
            super(null, null, false, false);
        }
    }

    private static final Fiber ROOT = new Fiber(Thread.currentThread());
    private static final List<Fiber> STARTED = new ArrayList<>();
    private static volatile Fiber running = ROOT;

    private final Thread thread;
    private final ArrayDeque<Runnable> whenBlocked = new ArrayDeque<>();
    private Fiber resumer;
    private boolean isKilled;
    private boolean hasEnded;
    boolean isInterrupted;
    Wait interruptibleWait;

    private Fiber(Thread thread) {
        this.thread = thread;
    }

    public Fiber(Runnable body) {
        thread = new Thread(() -> live(body));
        thread.setDaemon(true);
    }

    public static Fiber current() {
        return running;
    }

    /** Ends the run: going on would record something that the client did not do. */
    public static Error fail(Throwable cause) {
        cause.printStackTrace();
        Runtime.getRuntime().halt(3);
        return new AssertionError(cause);
    }

    private void live(Runnable body) {
        try {
            body.run();
        } catch (Throwable e) {
            if (!isKilled) {
                throw fail(e);
            }
        }
        hasEnded = true;
        resumer.takeBaton();
    }

    private void takeBaton() {
        running = this;
        LockSupport.unpark(thread);
    }

    private void awaitBaton() {
        while (running != this) {
            LockSupport.park();
        }
    }

    public void resume() {
        Fiber caller = running;
        resumer = caller;
        if (thread.getState() == Thread.State.NEW) {
            STARTED.add(this);
            running = this;
            thread.start();
        } else {
            takeBaton();
        }
        caller.awaitBaton();
        while (!whenBlocked.isEmpty()) {
            whenBlocked.remove().run();
        }
    }

    /** Blocks the running fiber until it is resumed. */
    public static void block() {
        Fiber self = running;
        if (self == ROOT) {
            throw fail(new IllegalStateException("the client blocked where it has no thread"));
        }
        if (!self.isKilled) {
            self.resumer.takeBaton();
            self.awaitBaton();
        }
        if (self.isKilled) {
            throw new Killed();
        }
    }

    /** Runs `action` as soon as the running fiber blocks. */
    public static void afterCurrent(Runnable action) {
        if (running == ROOT) {
            action.run();
        } else {
            running.whenBlocked.add(action);
        }
    }

    public static boolean isUnwinding() {
        return running.isKilled;
    }

    public void interrupt() {
        if (interruptibleWait == null) {
            isInterrupted = true;
        } else {
            interruptibleWait.interrupt();
        }
    }

    public static void checkInterrupt() throws InterruptedException {
        if (running.isInterrupted) {
            running.isInterrupted = false;
            throw new InterruptedException();
        }
    }

    public static void killAll() {
        for (Fiber fiber : STARTED) {
            fiber.isKilled = true;
            if (!fiber.hasEnded) {
                fiber.resume();
            }
        }
        STARTED.clear();
    }
}
