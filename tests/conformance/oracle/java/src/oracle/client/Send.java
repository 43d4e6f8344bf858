package oracle.client;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import oracle.time.Fiber;
import org.apache.rocketmq.client.exception.MQBrokerException;
import org.apache.rocketmq.client.exception.MQClientException;
import org.apache.rocketmq.client.producer.DefaultMQProducer;
import org.apache.rocketmq.client.producer.MessageQueueSelector;
import org.apache.rocketmq.client.producer.SendCallback;
import org.apache.rocketmq.client.producer.SendResult;
import org.apache.rocketmq.client.producer.TransactionSendResult;
import org.apache.rocketmq.common.message.Message;
import org.apache.rocketmq.common.message.MessageAccessor;
import org.apache.rocketmq.common.message.MessageQueue;

/** One call of send, sendOneway or sendMessageInTransaction. The fields choose the overload. */
public final class Send implements SendCallback {
    /** Causes outside this set come from the JDK or Netty, and the core has no name for them. */
    private static final Set<String> NAMED_CAUSES = Set.of(
        "MQClientException", "MQBrokerException", "RemotingConnectException", "RemotingTimeoutException",
        "RemotingSendRequestException", "RemotingTooMuchRequestException", "RemotingCommandException",
        "InterruptedException", "IllegalStateException");

    private static final Map<String, String> METHODS = Map.of("oneway", "sendOneway", "transaction", "sendMessageInTransaction");

    /** Sends that have no result yet. */
    public static int unfinished;

    public String mode = "sync";
    public long timeoutMs;
    public boolean isBatch;
    public MessageQueue queue;
    /** The selector takes this modulo the number of queues. Below 0 it throws. */
    public Integer selection;

    private final int number;
    private boolean hasResult;
    private final List<Message> messages = new ArrayList<>();

    public Send(int number) {
        this.number = number;
    }

    public void addMessage(String topic, int bodySize, Map<String, String> properties) {
        byte[] body = new byte[bodySize];
        for (int i = 0; i < bodySize; i++) {
            body[i] = (byte) ('a' + (number + i) % 23);
        }
        Message message = new Message(topic, "", "", number, body, true);
        List<Object> words = new ArrayList<>(List.of("message", topic, bodySize, number));
        properties.forEach((name, value) -> {
            MessageAccessor.putProperty(message, name, value);
            words.addAll(List.of(name, value));
        });
        Transcript.input(words.toArray());
        messages.add(message);
    }

    private MessageQueue select(List<MessageQueue> queues, Message message, Object argument) {
        MessageQueue first = queues.get(0);
        Transcript.answer("send" + number, "select", queues.size(), first.getTopic(), first.getBrokerName());
        return queues.get(selection < 0 ? selection : selection % queues.size());
    }

    private Map<Class<?>, Object> parameters() {
        Map<Class<?>, Object> parameters = new LinkedHashMap<>();
        parameters.put(isBatch ? Collection.class : Message.class, isBatch ? messages : messages.get(0));
        if (queue != null) {
            parameters.put(MessageQueue.class, queue);
        } else if (selection != null) {
            parameters.put(MessageQueueSelector.class, (MessageQueueSelector) this::select);
            parameters.put(Object.class, null);
        }
        if (mode.equals("transaction")) {
            parameters.put(Object.class, number);
        }
        if (mode.equals("async")) {
            parameters.put(SendCallback.class, this);
        }
        if (timeoutMs > 0) {
            parameters.put(long.class, timeoutMs);
        }
        return parameters;
    }

    public void start(int producerNumber, DefaultMQProducer producer, int threadNumber, Caller thread) {
        Transcript.input("send", number, producerNumber, threadNumber, mode, timeoutMs, isBatch, selection,
                         queue == null ? null : queue.getTopic(), queue == null ? null : queue.getBrokerName(),
                         queue == null ? 0 : queue.getQueueId());
        Map<Class<?>, Object> parameters = parameters();
        try {
            Method overload = DefaultMQProducer.class.getMethod(
                METHODS.getOrDefault(mode, "send"), parameters.keySet().toArray(new Class<?>[0]));
            unfinished++;
            thread.run(() -> call(overload, producer, parameters.values().toArray()));
        } catch (NoSuchMethodException e) {
            Transcript.answer("call" + number, "unsupported");
        }
    }

    private void call(Method overload, DefaultMQProducer producer, Object[] arguments) {
        try {
            Object result = overload.invoke(producer, arguments);
            if (result != null) {
                onSuccess((SendResult) result);
            } else if (mode.equals("oneway")) {
                Transcript.answer(resultStream(), "SENT");
            }
        } catch (InvocationTargetException e) {
            onException(e.getCause());
        } catch (IllegalAccessException e) {
            throw Fiber.fail(e);
        }
        Transcript.answer("call" + number, "returned");
    }

    @Override
    public void onSuccess(SendResult result) {
        if (hasResult) {
            Transcript.answer(resultStream(), "success");
            return;
        }
        MessageQueue stored = result.getMessageQueue();
        Transcript.answer(resultStream(), result.getSendStatus(), stored.getTopic(), stored.getBrokerName(),
                          stored.getQueueId(), result.getQueueOffset(), result.getMsgId(), result.getOffsetMsgId(),
                          result.getTransactionId());
        if (result instanceof TransactionSendResult) {
            Transcript.answer("state" + number, ((TransactionSendResult) result).getLocalTransactionState());
        }
    }

    @Override
    public void onException(Throwable thrown) {
        noteException(resultStream(), thrown);
    }

    private String resultStream() {
        if (hasResult) {
            return "repeat" + number;
        }
        hasResult = true;
        unfinished--;
        return "result" + number;
    }

    static void noteException(String stream, Throwable thrown) {
        int code = 0;
        if (thrown instanceof MQClientException) {
            code = ((MQClientException) thrown).getResponseCode();
        } else if (thrown instanceof MQBrokerException) {
            code = ((MQBrokerException) thrown).getResponseCode();
        }
        String cause = thrown.getCause() == null ? "" : thrown.getCause().getClass().getSimpleName();
        Transcript.answer(stream, thrown.getClass().getSimpleName(), code, NAMED_CAUSES.contains(cause) ? cause : null);
    }
}
