package oracle.client;

import static java.util.Map.entry;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import oracle.net.Reflect;
import oracle.standin.GroupSet;
import oracle.standin.Machine;
import oracle.standin.Pool;
import oracle.time.Clock;
import oracle.time.Fiber;
import org.apache.rocketmq.client.exception.MQClientException;
import org.apache.rocketmq.client.impl.MQClientAPIImpl;
import org.apache.rocketmq.client.impl.MQClientManager;
import org.apache.rocketmq.client.impl.producer.DefaultMQProducerImpl;
import org.apache.rocketmq.client.producer.DefaultMQProducer;
import org.apache.rocketmq.client.producer.TransactionMQProducer;
import org.apache.rocketmq.common.message.MessageClientIDSetter;
import org.apache.rocketmq.remoting.netty.NettySystemConfig;
import org.apache.rocketmq.remoting.protocol.RemotingCommand;
import org.apache.rocketmq.remoting.protocol.SerializeType;

/** The real DefaultMQProducer, set up as an application would, by the names that scenarios use. */
public final class Producer {
    /** The last two are a TransactionMQProducer. */
    public enum Kind { PLAIN, WITH_LISTENER, WITHOUT_LISTENER }

    private static final int SENDER_QUEUE_CAPACITY = 50000;

    /** Settings that are JVM properties, and the static field that a release reads each into. */
    private static final Map<String, Map.Entry<Class<?>, String>> PROPERTIES = Map.of(
        "connectTimeoutMillis", entry(NettySystemConfig.class, "connectTimeoutMillis"),
        "clientChannelMaxIdleTimeSeconds", entry(NettySystemConfig.class, "clientChannelMaxIdleTimeSeconds"),
        "clientCloseSocketIfTimeout", entry(NettySystemConfig.class, "clientCloseSocketIfTimeout"),
        "clientAsyncSemaphoreValue", entry(NettySystemConfig.class, "CLIENT_ASYNC_SEMAPHORE_VALUE"),
        "clientOnewaySemaphoreValue", entry(NettySystemConfig.class, "CLIENT_ONEWAY_SEMAPHORE_VALUE"),
        "sendSmartMsg", entry(MQClientAPIImpl.class, "sendSmartMsg"),
        "serializeType", entry(RemotingCommand.class, "serializeTypeConfigInThisServer"));
    private static final Map<Field, Object> PROPERTY_DEFAULTS = new HashMap<>();

    public final int number;
    public final DefaultMQProducer real;
    public boolean hasFailed;
    private final DefaultMQProducerImpl impl;
    private int senderThreads = Machine.availableProcessors(null);
    private int senderQueueCapacity = SENDER_QUEUE_CAPACITY;

    public Producer(int number, String group, boolean hasHooks, Kind kind) {
        Transcript.input("producer", number, group, hasHooks, kind == Kind.WITH_LISTENER ? true : null);
        this.number = number;
        Hooks hooks = hasHooks ? new Hooks() : null;
        real = kind == Kind.PLAIN ? new DefaultMQProducer(group, hooks) : new TransactionMQProducer(group, hooks);
        if (kind == Kind.WITH_LISTENER) {
            ((TransactionMQProducer) real).setTransactionListener(new Listener());
        }
        impl = real.getDefaultMQProducerImpl();
        if (hasHooks) {
            impl.registerCheckForbiddenHook(hooks);
            impl.registerSendMessageHook(hooks);
        }
        Probes.watch(Reflect.get(Reflect.get(impl, "mqFaultStrategy"), "latencyFaultTolerance"), number);
    }

    public boolean sendsTransactions() {
        return real instanceof TransactionMQProducer;
    }

    /** Puts the client's static state back as a new process has it. */
    public static void resetProcess() throws ReflectiveOperationException {
        ((AtomicInteger) Reflect.get(RemotingCommand.class, "requestId")).set(0);
        ((AtomicInteger) Reflect.get(MessageClientIDSetter.class, "COUNTER")).set(0);
        Reflect.method(MessageClientIDSetter.class, "setStartTime", 1).invoke(null, Clock.nowMs());
        ((Map<?, ?>) Reflect.get(MQClientManager.getInstance(), "factoryTable")).clear();
        if (Reflect.field(MQClientManager.class, "accumulatorTable") != null) {
            ((Map<?, ?>) Reflect.get(MQClientManager.getInstance(), "accumulatorTable")).clear();
        }
        GroupSet.PRODUCERS.clear();
        for (Map.Entry<Field, Object> property : PROPERTY_DEFAULTS.entrySet()) {
            property.getKey().set(null, property.getValue());
        }
    }

    /** For a default that no short script could reach. */
    public void noteDefault(String name) {
        if (Reflect.method(real.getClass(), accessor("get", name), 0) != null) {
            Transcript.input("get", number, name);
            Transcript.answer("setting", name, Reflect.call(real, accessor("get", name)));
        }
    }

    private static String accessor(String verb, String name) {
        return verb + Character.toUpperCase(name.charAt(0)) + name.substring(1);
    }

    public void set(String name, String value) {
        Transcript.input("set", number, name, value);
        try {
            boolean isTaken = PROPERTIES.containsKey(name) ? setProperty(PROPERTIES.get(name), value) : callSetter(name, value);
            if (!isTaken) {
                Transcript.answer("setting", name, "ignored");
            }
        } catch (ReflectiveOperationException e) {
            throw Fiber.fail(e);
        }
    }

    /** For a setter that has no effect in some release: only behaviour can tell. */
    public void setWithoutAnswer(String name, String value) {
        Transcript.input("offer", number, name, value);
        callSetter(name, value);
    }

    private static boolean setProperty(Map.Entry<Class<?>, String> place, String value) throws IllegalAccessException {
        Field field = Reflect.field(place.getKey(), place.getValue());
        if (field != null) {
            PROPERTY_DEFAULTS.putIfAbsent(field, field.get(null));
            field.set(null, parse(field.getType(), value));
        }
        return field != null;
    }

    private boolean callSetter(String name, String value) {
        switch (name) {
            case "retryResponseCodes":
                return Arrays.stream(value.split(",")).allMatch(code -> invoke(real, "addRetryResponseCode", code));
            case "compressLevel":
                return invoke(real, "setCompressLevel", value) || invoke(impl, "setCompressLevel", value)
                    || invoke(impl, "setZipCompressLevel", value);
            case "compressType": // a JVM property, which the producer has read already
                return Codecs.exist();
            case "batchMaxDelayMs":
            case "batchMaxBytes":
            case "totalBatchMaxBytes":
                return invoke(real, name, value);
            case "asyncSenderThreads":
                senderThreads = Integer.parseInt(value);
                return invoke(impl, "setAsyncSenderExecutor", value);
            case "asyncSenderQueueCapacity":
                senderQueueCapacity = Integer.parseInt(value);
                return invoke(impl, "setAsyncSenderExecutor", value);
            default:
                return invoke(real, accessor("set", name), value);
        }
    }

    private boolean invoke(Object target, String name, String value) {
        Method setter = Reflect.method(target.getClass(), name, 1);
        if (setter != null) {
            boolean takesPool = name.endsWith("Executor");
            Reflect.call(target, name,
                         takesPool ? new Pool(senderThreads, senderQueueCapacity) : parse(setter.getParameterTypes()[0], value));
        }
        return setter != null;
    }

    private static Object parse(Class<?> type, String value) {
        if (type == int.class) {
            return Integer.valueOf(value);
        } else if (type == long.class) {
            return Long.valueOf(value);
        } else if (type == boolean.class) {
            return Boolean.valueOf(value);
        } else if (type == long[].class) {
            return Arrays.stream(value.split(",")).mapToLong(Long::parseLong).toArray();
        }
        return type == SerializeType.class ? SerializeType.valueOf(value) : value;
    }

    public void start() {
        if (real.getNamesrvAddr() == null) { // The client would ask a host on the internet for one.
            throw Fiber.fail(new IllegalStateException("a script must set namesrvAddr"));
        }
        Transcript.input("start", number);
        GroupSet.PRODUCERS.add(real);
        new Caller().run(() -> {
            try {
                real.start();
            } catch (MQClientException e) {
                hasFailed = true;
                Send.noteException("producer" + number, e);
            }
        });
    }

    public void shutDown(Caller thread) {
        Transcript.input("shutdown", number);
        thread.run(() -> {
            real.shutdown();
            Transcript.answer("producer" + number, "stopped");
        });
    }
}
