package oracle.standin;

import io.netty.util.concurrent.Future;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import oracle.net.Reflect;
import oracle.time.Clock;
import oracle.time.Fiber;
import oracle.time.Wait;

/** Where Rewriter sends the client's calls for the machine's time, identity and threads. */
public final class Machine {
    private static final int PID = 4242;
    private static int cpus;
    private static int instanceNames;
    private static boolean runsGuards;

    private Machine() {}

    public static void reset(int cpuCount, boolean withGuards) {
        Monitor.reset();
        runsGuards = withGuards;
        cpus = cpuCount;
        instanceNames = 0;
    }

    public static long currentTimeMillis() {
        return Clock.nowMs();
    }

    public static long nanoTime() {
        return Clock.nowUs() * 1000;
    }

    /** Instance names rely on the clock never showing one value twice. */
    public static long distinctNanoTime() {
        return nanoTime() + instanceNames++;
    }

    public static int availableProcessors(Object runtime) {
        return cpus;
    }

    public static int getPid() {
        return PID;
    }

    public static byte[] getIP() {
        return new byte[] {127, 0, 0, 1};
    }

    public static String getLocalAddress() {
        return "127.0.0.1";
    }

    public static InetAddress getLocalHost() {
        return InetAddress.getLoopbackAddress();
    }

    public static void shuffle(List<?> items) {
        for (int count = items.size(); count > 1; count--) {
            Collections.swap(items, count - 1, new Dice().nextInt(count));
        }
    }

    public static ExecutorService newFixedThreadPool(int threads, ThreadFactory factory) {
        return new Pool(threads, Integer.MAX_VALUE);
    }

    public static ScheduledExecutorService newSingleThreadScheduledExecutor(ThreadFactory factory) {
        return new Scheduler();
    }

    /** CompletableFuture.get. The waiter goes on once the thread that completes it has blocked. */
    public static Object get(Object future, long timeout, TimeUnit unit)
        throws InterruptedException, ExecutionException, TimeoutException {
        CompletableFuture<?> awaited = (CompletableFuture<?>) future;
        if (!awaited.isDone()) {
            Fiber.checkInterrupt();
            if (timeout <= 0) {
                throw new TimeoutException();
            }
            Wait wait = new Wait(given -> {});
            awaited.whenComplete((value, error) -> wait.wake(Fiber::afterCurrent));
            if (!wait.await(unit.toMicros(timeout))) {
                throw new TimeoutException();
            }
        }
        return awaited.get();
    }

    /** Of the client's service threads, all but the one for channel events and the guards of batches serve consumers. */
    public static void start(Object thread) {
        if (thread instanceof Thread) {
            throw Fiber.fail(new UnsupportedOperationException("Thread.start"));
        }
        if (thread.getClass().getSimpleName().equals("NettyEventExecutor")) {
            new Fiber((Runnable) thread).resume();
        } else if (runsGuards && thread.getClass().getSimpleName().startsWith("GuardFor")) {
            startGuard(thread);
        }
    }

    /** As a daemon, so that a shutdown does not wait for it. */
    private static void startGuard(Object guard) {
        if (((AtomicBoolean) Reflect.get(guard, "started")).compareAndSet(false, true)) {
            Thread daemon = new Thread();
            daemon.setDaemon(true);
            Reflect.set(guard, "thread", daemon);
            new Fiber((Runnable) guard).resume();
        }
    }

    public static void sleep(long ms) throws InterruptedException {
        new Wait(given -> {}).await(ms * 1000);
    }

    public static void interrupt(Object thread) {
        if (thread == Thread.currentThread()) {
            Fiber.current().interrupt();
        }
    }

    public static Future<?> shutdownGracefully(Object group) {
        if (group instanceof Pool) {
            ((Pool) group).shutdown();
        }
        return null;
    }

    /** The client logs and swallows what it catches, which would hide a method that a stand-in lacks. */
    public static Object silentLogger(Class<?> type) {
        return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, (self, method, arguments) -> {
            for (Object argument : arguments == null ? new Object[0] : arguments) {
                if (argument instanceof LinkageError) {
                    throw Fiber.fail((Throwable) argument);
                }
            }
            return method.getReturnType() == boolean.class ? Boolean.FALSE : null;
        });
    }
}
