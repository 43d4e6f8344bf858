package oracle.standin;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.TimerTask;
import java.util.concurrent.Callable;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;

/** One thread of fixed-rate tasks: a ScheduledThreadPoolExecutor, or a Timer. */
public final class Scheduler extends Pool implements ScheduledExecutorService {
    /** Later first runs belong to consumers' offsets, pools and statistics. */
    private static final long LAST_PRODUCER_START_MS = 3000;
    private static final List<String> PRODUCER_CLASSES =
        List.of("MQClientInstance", "LatencyFaultToleranceImpl");

    private static final class Task {
        Runnable action;
        long dueUs;
        long periodUs;
    }

    private final List<Task> tasks = new ArrayList<>();
    private Clock.Alarm alarm;

    public Scheduler() {
        super(1, Integer.MAX_VALUE);
    }

    public Scheduler(String timerName, boolean isDaemon) {
        this();
    }

    public Scheduler(int threads, ThreadFactory factory, RejectedExecutionHandler handler) {
        this();
    }

    public void scheduleAtFixedRate(TimerTask action, long firstMs, long periodMs) {
        repeat(action, Clock.nowUs() + firstMs * 1000, periodMs * 1000);
    }

    /** A Timer's tasks never block here, so none of them has to wait for another. */
    private void repeat(TimerTask action, long dueUs, long periodUs) {
        Clock.timer(dueUs, () -> {
            if (!isShutdown()) {
                action.run();
                repeat(action, dueUs + periodUs, periodUs);
            }
        });
    }

    @Override
    public ScheduledFuture<?> scheduleAtFixedRate(Runnable action, long first, long period, TimeUnit unit) {
        String owner = action.getClass().getName();
        if (unit.toMillis(first) <= LAST_PRODUCER_START_MS && PRODUCER_CLASSES.stream().anyMatch(owner::contains)) {
            Task task = new Task();
            task.action = action;
            task.dueUs = Clock.nowUs() + unit.toMicros(first);
            task.periodUs = unit.toMicros(period);
            tasks.add(task);
            awaitNext();
        }
        return null;
    }

    private void awaitNext() {
        Task next = Collections.min(tasks, Comparator.comparingLong(task -> task.dueUs));
        if (alarm != null) {
            alarm.cancel();
        }
        alarm = Clock.timer(next.dueUs, () -> {
            if (!isShutdown()) {
                execute(() -> run(next));
            }
        });
    }

    private void run(Task task) {
        task.dueUs += task.periodUs;
        task.action.run();
        awaitNext();
    }

    public void cancel() {
        shutdown();
    }

    @Override
    public ScheduledFuture<?> schedule(Runnable action, long delay, TimeUnit unit) {
        throw Fiber.fail(new UnsupportedOperationException("schedule"));
    }

    @Override
    public <V> ScheduledFuture<V> schedule(Callable<V> action, long delay, TimeUnit unit) {
        throw Fiber.fail(new UnsupportedOperationException("schedule"));
    }

    @Override
    public ScheduledFuture<?> scheduleWithFixedDelay(Runnable action, long first, long delay, TimeUnit unit) {
        throw Fiber.fail(new UnsupportedOperationException("scheduleWithFixedDelay"));
    }
}
