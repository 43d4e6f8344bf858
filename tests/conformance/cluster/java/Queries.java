import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.apache.rocketmq.client.exception.MQBrokerException;
import org.apache.rocketmq.client.exception.MQClientException;
import org.apache.rocketmq.client.producer.DefaultMQProducer;
import org.apache.rocketmq.client.producer.SendResult;
import org.apache.rocketmq.common.message.Message;
import org.apache.rocketmq.common.message.MessageExt;
import org.apache.rocketmq.common.message.MessageQueue;

/** Sends and queries through the real client, and prints what should not depend on who answers. */
@SuppressWarnings("deprecation")
public final class Queries {
    private static final DefaultMQProducer producer = new DefaultMQProducer("queries");
    private static String topic;

    private static void show(String call, Callable<Object> action) {
        Object outcome;
        try {
            outcome = action.call();
        } catch (MQClientException error) {
            outcome = "MQClientException " + error.getResponseCode();
        } catch (MQBrokerException error) {
            outcome = "MQBrokerException " + error.getResponseCode();
        } catch (Exception error) {
            outcome = error.getClass().getSimpleName();
        }
        System.out.println("> " + call + ": " + outcome);
    }

    /** From 5.0.0 the method takes attributes too. */
    private static Object createTopic(String name) throws Exception {
        for (Method method : DefaultMQProducer.class.getMethods()) {
            List<Class<?>> types = Arrays.asList(method.getParameterTypes());
            if (method.getName().equals("createTopic") && types.lastIndexOf(int.class) == 2) {
                try {
                    return method.invoke(producer, Arrays.copyOf(new Object[] {"TBW102", name, 2}, types.size()));
                } catch (InvocationTargetException thrown) {
                    throw (Exception) thrown.getCause();
                }
            }
        }
        throw new NoSuchMethodException("createTopic");
    }

    private static Message message(String keys, int size) {
        Message message = new Message(topic, "TagA", keys, new byte[size]);
        message.putUserProperty("note", "\u8ba2\u5355 \"42\"");
        return message;
    }

    private static String describe(MessageExt message) {
        TreeMap<String, String> properties = new TreeMap<>(message.getProperties());
        properties.keySet().retainAll(Arrays.asList("KEYS", "TAGS", "note", "CLUSTER"));
        return Arrays.asList(message.getQueueId(), message.getQueueOffset(), message.getSysFlag(),
            message.getBodyCRC(), message.getBody().length, properties).toString();
    }

    private static Object search(String key, int most) throws Exception {
        List<String> found = new ArrayList<>();
        producer.queryMessage(topic, key, most, 0, Long.MAX_VALUE).getMessageList().forEach(m -> found.add(describe(m)));
        return found;
    }

    private static void query(MessageQueue queue, SendResult sent) throws Exception {
        show("maxOffset", () -> producer.maxOffset(queue));
        show("minOffset", () -> producer.minOffset(queue));
        show("view by offset id", () -> describe(producer.viewMessage(topic, sent.getOffsetMsgId())));
        show("view by unique key", () -> describe(producer.viewMessage(topic, sent.getMsgId())));
        long storedMs = producer.viewMessage(topic, sent.getOffsetMsgId()).getStoreTimestamp();
        for (long fromThenMs : new long[] {-60_000, -1, 0, 1, 60_000}) {
            show("searchOffset " + fromThenMs, () -> producer.searchOffset(queue, storedMs + fromThenMs));
        }
        show("query", () -> search("common", 32));
        show("query two", () -> search("common", 2));
        show("query none", () -> search("absent", 32));
        MessageQueue unused = new MessageQueue(topic, "broker-a", 0);
        show("empty queue", () -> Arrays.asList(producer.minOffset(unused), producer.maxOffset(unused),
            producer.searchOffset(unused, storedMs)));
    }

    public static void main(String[] arguments) throws Exception {
        topic = arguments[1];
        producer.setNamesrvAddr(arguments[0]);
        producer.setSendMsgTimeout(15_000);
        producer.start();
        show("queues before", () -> producer.fetchPublishMessageQueues(topic));
        show("createTopic", () -> createTopic(topic));
        Thread.sleep(1000);
        show("queues", () -> producer.fetchPublishMessageQueues(topic));
        MessageQueue queue = new MessageQueue(topic, "broker-a", 1);
        show("batch", () -> producer.send(Arrays.asList(message("one common", 10), message("two common", 20)), queue).getQueueOffset());
        Thread.sleep(100);
        SendResult sent = producer.send(message("three common", 10_000), queue);
        Thread.sleep(100);
        show("send", () -> producer.send(message("four", 1), queue).getQueueOffset());
        show("no such queue", () -> producer.send(message("five", 1), new MessageQueue(topic, "broker-a", 9)));
        Thread.sleep(1000); // a real broker builds its index a moment later
        query(queue, sent);
        System.out.flush();
        Runtime.getRuntime().halt(0);
    }
}
