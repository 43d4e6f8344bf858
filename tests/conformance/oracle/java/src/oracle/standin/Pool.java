package oracle.standin;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;

/** ThreadPoolExecutor. Idle threads take turns, and start a task before its submitter goes on. */
public class Pool extends AbstractExecutorService {
    private final ArrayDeque<Worker> idle = new ArrayDeque<>();
    private final int capacity;
    private Queue<Runnable> queue = new ArrayDeque<>();
    private int started;
    private int least;
    private int most;
    private long keepAliveUs;
    private boolean isShutdown;

    private final class Worker {
        private final Fiber fiber = new Fiber(this::work);
        private Runnable task;
        private int tasksBegun;

        private void begin(Runnable next) {
            task = next;
            tasksBegun++;
            fiber.resume();
        }

        private void rest() {
            idle.add(this);
            int begunBefore = tasksBegun;
            if (started > least) {
                Clock.timer(Clock.nowUs() + keepAliveUs, () -> {
                    if (tasksBegun == begunBefore && started > least) {
                        idle.remove(this);
                        started--;
                    }
                });
            }
        }

        private void work() {
            while (true) {
                task.run();
                task = queue.poll();
                if (task == null) {
                    rest();
                } else {
                    Clock.defer(fiber::resume);
                }
                Fiber.block();
            }
        }
    }

    public Pool(int threads, int capacity) {
        this.capacity = capacity;
        for (int i = 0; i < threads; i++) {
            idle.add(new Worker());
        }
    }

    /** Only the executor of checks is made this way, and only it grows. */
    public Pool(int least, int most, long keepAlive, TimeUnit unit, BlockingQueue<Runnable> queue) {
        this(0, queue.remainingCapacity());
        this.queue = queue;
        this.least = least;
        this.most = most;
        keepAliveUs = unit.toMicros(keepAlive);
    }

    public Pool(int threads, int most, long keepAlive, TimeUnit unit, BlockingQueue<?> queue, ThreadFactory factory) {
        this(threads, queue.remainingCapacity());
    }

    public Pool(int threads, int most, long keepAlive, TimeUnit unit, BlockingQueue<?> queue,
                ThreadFactory factory, RejectedExecutionHandler handler) {
        this(threads, queue.remainingCapacity());
    }

    @Override
    public void execute(Runnable task) {
        if (Fiber.isUnwinding()) {
            return;
        }
        boolean isFull = queue.size() >= capacity;
        if (!isShutdown && started < most && (started < least || started == 0 || isFull)) {
            started++;
            Clock.promptly(() -> new Worker().begin(task));
            return;
        }
        if (isShutdown || isFull) {
            throw new RejectedExecutionException();
        }
        Clock.promptly(() -> assign(task));
    }

    private void assign(Runnable task) {
        Worker worker = idle.poll();
        if (worker == null) {
            queue.add(task);
        } else {
            worker.begin(task);
        }
    }

    /** The fiber of a pool of one, before it has a task. */
    public Fiber onlyFiber() {
        return idle.element().fiber;
    }

    @Override
    public void shutdown() {
        isShutdown = true;
    }

    @Override
    public List<Runnable> shutdownNow() {
        shutdown();
        return List.of();
    }

    @Override
    public boolean isShutdown() {
        return isShutdown;
    }

    @Override
    public boolean isTerminated() {
        return isShutdown;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) {
        return isShutdown;
    }
}
