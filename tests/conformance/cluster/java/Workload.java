import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.apache.rocketmq.client.hook.SendMessageContext;
import org.apache.rocketmq.client.hook.SendMessageHook;
import org.apache.rocketmq.client.producer.DefaultMQProducer;
import org.apache.rocketmq.client.producer.SendCallback;
import org.apache.rocketmq.client.producer.SendResult;
import org.apache.rocketmq.common.message.Message;

/**
 * A scenario's workload through the real client; system properties describe it. It warms up
 * against one NameServer, prints "ready", and starts when it reads the address of another. At the
 * end it prints a CSV row for each send. A body begins with this process's id and the send's number.
 */
public final class Workload {
    private static final long MS = 1_000_000;
    private static final int WARM_UP_SENDS = 300;
    private static final long CALLBACK_WAIT_MS = 12_000;

    private static final class Send implements SendCallback {
        final long startNs = System.nanoTime();
        final List<String> attempts = new CopyOnWriteArrayList<>();
        volatile long endNs = startNs;
        volatile String broker = "";
        volatile String outcome;

        @Override
        public void onSuccess(SendResult result) {
            endNs = System.nanoTime();
            broker = result.getMessageQueue().getBrokerName();
            outcome = result.getSendStatus().name();
        }

        @Override
        public void onException(Throwable error) {
            endNs = System.nanoTime();
            outcome = error.getClass().getSimpleName();
        }
    }

    private final Map<Integer, Send> sends = new ConcurrentSkipListMap<>();
    private final AtomicInteger count = new AtomicInteger();
    private final DefaultMQProducer producer = new DefaultMQProducer("app");
    private final boolean isAsync = System.getProperty("mode").equals("async");
    private final String topic;
    private long startNs;

    @SuppressWarnings("deprecation")
    private Workload(String nameServers, String topic) throws Exception {
        this.topic = topic;
        producer.setNamesrvAddr(nameServers);
        producer.setInstanceName(topic + ProcessHandle.current().pid());
        configure(producer);
        producer.getDefaultMQProducerImpl().registerSendMessageHook(new AttemptCounter());
    }

    static void configure(DefaultMQProducer producer) throws Exception {
        for (String name : System.getProperties().stringPropertyNames()) {
            if (name.startsWith("config.")) {
                set(producer, name.substring("config.".length()), System.getProperty(name));
            }
        }
    }

    private static void set(DefaultMQProducer producer, String name, String value) throws Exception {
        for (Method setter : DefaultMQProducer.class.getMethods()) {
            if (setter.getName().equalsIgnoreCase("set" + name)) {
                boolean isFlag = setter.getParameterTypes()[0] == boolean.class;
                setter.invoke(producer, isFlag ? (Object) Boolean.valueOf(value) : Integer.valueOf(value));
                return;
            }
        }
        throw new IllegalArgumentException("this client has no setting " + name);
    }

    /** The hook sees every attempt of a sync send, but only the first of an async one. */
    private final class AttemptCounter implements SendMessageHook {
        @Override
        public String hookName() {
            return "attempts";
        }

        @Override
        public void sendMessageBefore(SendMessageContext context) {
            int number = ByteBuffer.wrap(context.getMessage().getBody()).getInt(4);
            sends.get(number).attempts.add(context.getMq().getBrokerName());
        }

        @Override
        public void sendMessageAfter(SendMessageContext context) {}
    }

    private void sendOne() {
        int number = count.getAndIncrement();
        ByteBuffer body = ByteBuffer.allocate(128).putInt((int) ProcessHandle.current().pid());
        Message message = new Message(topic, body.putInt(number).array());
        Send send = new Send();
        sends.put(number, send);
        try {
            if (isAsync) {
                producer.send(message, send);
            } else {
                send.onSuccess(producer.send(message));
            }
        } catch (Exception error) {
            send.onException(error);
        }
    }

    static void sleepUntil(long dueNs) {
        while (System.nanoTime() < dueNs) {
            LockSupport.parkNanos(dueNs - System.nanoTime());
        }
    }

    private void keepSending(long endNs) {
        long rate = Long.getLong("rate", 0);
        long fromNs = startNs + Long.getLong("fromMs") * MS;
        sleepUntil(fromNs);
        for (long sent = 1; System.nanoTime() < endNs; sent++) {
            sendOne();
            sleepUntil(rate > 0 ? fromNs + sent * 1000 * MS / rate
                                : System.nanoTime() + Long.getLong("pauseMs") * MS);
        }
    }

    private void run(long durationMs) throws Exception {
        startNs = System.nanoTime();
        producer.start();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < Integer.getInteger("threads", 1); i++) {
            threads.add(new Thread(() -> keepSending(startNs + durationMs * MS)));
            threads.get(i).start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        awaitCallbacks();
    }

    private void awaitCallbacks() throws InterruptedException {
        long giveUpNs = System.nanoTime() + CALLBACK_WAIT_MS * MS;
        while (System.nanoTime() < giveUpNs && sends.values().stream().anyMatch(s -> s.outcome == null)) {
            Thread.sleep(20);
        }
    }

    private void print() {
        System.out.println("number,start_ms,elapsed_ms,outcome,attempts,broker");
        sends.forEach((number, send) -> System.out.println(String.join(",", Arrays.asList(
            number.toString(),
            Double.toString((send.startNs - startNs) / 1e6),
            Double.toString((send.endNs - send.startNs) / 1e6),
            send.outcome == null ? "NO_CALLBACK" : send.outcome,
            String.join("|", send.attempts),
            send.broker))));
    }

    /** Prints "ready" when it is done. */
    static void warmUp(String nameServers) throws Exception {
        Workload warmUp = new Workload(nameServers, "warm-up");
        warmUp.producer.start();
        for (int i = 0; i < WARM_UP_SENDS; i++) {
            warmUp.sendOne();
        }
        warmUp.awaitCallbacks();
        warmUp.producer.shutdown();
        System.out.println("ready");
    }

    public static void main(String[] arguments) throws Exception {
        warmUp(arguments[0]);
        String nameServers = new BufferedReader(new InputStreamReader(System.in)).readLine();
        if (nameServers != null) {
            Workload workload = new Workload(nameServers, System.getProperty("topic"));
            workload.run(Long.getLong("durationMs"));
            workload.print();
        }
        System.out.flush();
        Runtime.getRuntime().halt(0);
    }
}
