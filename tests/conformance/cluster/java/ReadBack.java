import com.alibaba.fastjson.JSON;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import org.apache.rocketmq.client.consumer.DefaultMQPullConsumer;
import org.apache.rocketmq.client.consumer.PullResult;
import org.apache.rocketmq.common.message.MessageExt;
import org.apache.rocketmq.common.message.MessageQueue;

/** Prints every message of the given topics as a line of JSON, as a real consumer receives it. */
public final class ReadBack {
    private static void print(MessageQueue queue, MessageExt message) {
        Map<String, Object> row = new HashMap<>();
        row.put("topic", message.getTopic());
        row.put("broker", queue.getBrokerName());
        row.put("queue", message.getQueueId());
        row.put("offset", message.getQueueOffset());
        row.put("id", message.getMsgId());
        row.put("flag", message.getFlag());
        row.put("sysFlag", message.getSysFlag());
        row.put("properties", message.getProperties());
        row.put("body", Base64.getEncoder().encodeToString(message.getBody()));
        System.out.println(JSON.toJSONString(row));
    }

    @SuppressWarnings("deprecation")
    public static void main(String[] arguments) throws Exception {
        DefaultMQPullConsumer consumer = new DefaultMQPullConsumer("reader");
        consumer.setNamesrvAddr(arguments[0]);
        consumer.start();
        for (int i = 1; i < arguments.length; i++) {
            for (MessageQueue queue : consumer.fetchSubscribeMessageQueues(arguments[i])) {
                for (long offset = 0, end = consumer.maxOffset(queue); offset < end; ) {
                    PullResult pulled = consumer.pull(queue, "*", offset, 32);
                    pulled.getMsgFoundList().forEach(message -> print(queue, message));
                    offset = pulled.getNextBeginOffset();
                }
            }
        }
        System.out.flush();
        Runtime.getRuntime().halt(0);
    }
}
