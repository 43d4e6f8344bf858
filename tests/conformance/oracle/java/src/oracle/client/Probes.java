package oracle.client;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import oracle.net.Reflect;
import oracle.time.Clock;
import org.apache.rocketmq.common.message.Message;
import org.apache.rocketmq.common.message.MessageQueue;
import org.apache.rocketmq.remoting.protocol.RemotingCommand;

/** Reads the client's decisions as it makes them. Each method is called by the one of its name. */
public final class Probes {
    /** When a request was begun and how long it may take, so that a script can aim at the edges. */
    public static final class Budget {
        public final long beginMs = Clock.nowMs();
        public long timeoutMs;
    }

    private static final int BATCH_FLAG_OFFSET = 12;

    public static final Map<Integer, Budget> BUDGETS = new HashMap<>();
    public static Budget lastBudget;
    public static long lastIsolationEndMs;
    private static final Map<Object, FaultWatch> FAULT_TABLES = new IdentityHashMap<>();

    private Probes() {}

    public static void reset() {
        BUDGETS.clear();
        FAULT_TABLES.clear();
        lastBudget = new Budget();
        lastIsolationEndMs = 0;
    }

    static void watch(Object faultTolerance, int producer) {
        FAULT_TABLES.put(faultTolerance, new FaultWatch(faultTolerance, producer));
    }

    /** The detector changes entries without a call to hook. */
    public static void noteFaultChanges() {
        FAULT_TABLES.values().forEach(FaultWatch::noteChanges);
    }

    /** A message's flag holds the number of its send. A batch's envelope has none, but its members do. */
    static String streamOf(Object message) {
        Message sent = (Message) message;
        return "send" + (sent.getFlag() != 0 ? sent.getFlag() : ByteBuffer.wrap(sent.getBody()).getInt(BATCH_FLAG_OFFSET));
    }

    /** ProduceAccumulator's. */
    public static void send(Object[] arguments) {
        Transcript.answer(streamOf(arguments[0]), "held");
    }

    public static void sendKernelImpl(Object[] arguments) {
        MessageQueue queue = (MessageQueue) arguments[1];
        Transcript.answer(streamOf(arguments[0]), "attempt", queue.getBrokerName(), arguments[5]);
    }

    public static void sendMessageAsync(Object[] arguments) {
        boolean isRetry = ((AtomicInteger) arguments[9]).get() > 0;
        if (isRetry) {
            Transcript.answer(streamOf(arguments[2]), "attempt", arguments[1], arguments[3]);
        }
    }

    public static void invokeSync(Object[] arguments) {
        lastBudget = new Budget();
        lastBudget.timeoutMs = (Long) arguments[2];
        BUDGETS.put(((RemotingCommand) arguments[1]).getOpaque(), lastBudget);
    }

    public static void invokeAsync(Object[] arguments) {
        invokeSync(arguments);
    }

    public static void selectOneMessageQueue(Object result, Object strategy) {
        MessageQueue queue = (MessageQueue) result;
        Transcript.answer("queue", queue.getBrokerName(), queue.getQueueId());
    }

    public static void updateFaultItem(Object[] arguments) {
        noteFaultChanges();
    }

    public static void updateFaultItem(Object broker, Object faultTolerance) {
        Object item = ((Map<?, ?>) Reflect.get(faultTolerance, "faultItemTable")).get(broker);
        long untilMs = (Long) Reflect.get(item, "startTimestamp");
        lastIsolationEndMs = untilMs > Clock.nowMs() ? untilMs : lastIsolationEndMs;
        FAULT_TABLES.get(faultTolerance).note((String) broker, true);
    }

    public static void remove(Object broker, Object faultTolerance) {
        if (broker != null) {
            FAULT_TABLES.get(faultTolerance).note((String) broker, false);
        }
    }
}
