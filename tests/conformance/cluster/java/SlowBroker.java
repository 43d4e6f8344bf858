import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import org.apache.rocketmq.broker.BrokerController;
import org.apache.rocketmq.broker.BrokerStartup;
import org.apache.rocketmq.broker.mqtrace.SendMessageContext;
import org.apache.rocketmq.broker.mqtrace.SendMessageHook;
import org.apache.rocketmq.store.AppendMessageCallback;
import org.apache.rocketmq.store.CommitLog;
import org.apache.rocketmq.store.DefaultMessageStore;

/**
 * The real broker on slow hardware. Each send takes `serviceMs` longer on its thread, and a number
 * on standard input stalls appends for that many milliseconds, inside the commit log's lock, as a
 * blocked page cache does. Whatever the broker then answers follows from its own rules.
 */
public final class SlowBroker implements SendMessageHook {
    private static volatile long stalledUntilMs;

    private static void sleep(long durationMs) {
        try {
            if (durationMs > 0) {
                Thread.sleep(durationMs);
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public String hookName() {
        return "slow";
    }

    @Override
    public void sendMessageBefore(SendMessageContext context) {
        sleep(Long.getLong("serviceMs", 0));
    }

    @Override
    public void sendMessageAfter(SendMessageContext context) {}

    private static void makeStallable(CommitLog log) throws ReflectiveOperationException {
        Field field = CommitLog.class.getDeclaredField("appendMessageCallback");
        field.setAccessible(true);
        Object real = field.get(log);
        Class<?>[] types = {AppendMessageCallback.class};
        field.set(log, Proxy.newProxyInstance(types[0].getClassLoader(), types, (proxy, method, values) -> {
            sleep(stalledUntilMs - System.currentTimeMillis());
            return method.invoke(real, values);
        }));
    }

    public static void main(String[] arguments) throws Exception {
        BrokerController broker = BrokerStartup.createBrokerController(arguments);
        if (Long.getLong("serviceMs", 0) > 0) {
            broker.registerSendMessageHook(new SlowBroker());
        }
        if (Boolean.getBoolean("canStall")) {
            makeStallable(((DefaultMessageStore) broker.getMessageStore()).getCommitLog());
        }
        BrokerStartup.start(broker);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            stalledUntilMs = System.currentTimeMillis() + Long.parseLong(line);
        }
        Runtime.getRuntime().halt(0); // whoever started it has gone
    }
}
