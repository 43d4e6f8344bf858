package oracle.standin;

import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;

/** A fixed ThreadPoolExecutor. Idle threads take turns, and start a task before its submitter goes on. */
public class Pool extends AbstractExecutorService {
    private final ArrayDeque<Worker> idle = new ArrayDeque<>();
    private final ArrayDeque<Runnable> queue = new ArrayDeque<>();
    private final int capacity;
    private boolean isShutdown;

    private final class Worker {
        private final Fiber fiber = new Fiber(this::work);
        private Runnable task;

        private void work() {
            while (true) {
                task.run();
                task = queue.poll();
                if (task == null) {
                    idle.add(this);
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
        if (isShutdown || queue.size() >= capacity) {
            throw new RejectedExecutionException();
        }
        Clock.promptly(() -> assign(task));
    }

    private void assign(Runnable task) {
        Worker worker = idle.poll();
        if (worker == null) {
            queue.add(task);
        } else {
            worker.task = task;
            worker.fiber.resume();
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
