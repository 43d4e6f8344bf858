package oracle.script;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import oracle.client.Producer;
import oracle.client.Send;
import org.apache.rocketmq.common.message.MessageQueue;

/** Draws sends: their overload, messages and properties, the invalid ones included. */
final class Workload {
    private static final String[] ODD_TOPICS = {
        "", "a.b", "t".repeat(127), "t".repeat(128), "t".repeat(256), "TBW102", "AUTO_CREATE_TOPIC_KEY", "SCHEDULE_TOPIC_XXXX", "BenchmarkTest",
        "RMQ_SYS_TRANS_HALF_TOPIC", "RMQ_SYS_ROCKSDB_TRANS_HALF_TOPIC", "OFFSET_MOVED_EVENT", "rmq_sys_x", "%RETRY%g",
        "%RETRY%g", "%DLQ%g"};
    private static final String[][] PROPERTIES = {
        {"TAGS", "paid"}, {"KEYS", "k1 k2"}, {"DELAY", "3"}, {"DELAY", "0"}, {"WAIT", "false"}, {"TRAN_MSG", "true"},
        {"RECONSUME_TIME", "2"}, {"MAX_RECONSUME_TIMES", "9"}, {"UNIQ_KEY", "OWN"}, {"TIMER_DELAY_MS", "5"},
        {"note", "\"gr\u00fc\u00df\\\t\u4e16/"}};

    /** What sets a message apart in a batch, or keeps it out of one. */
    private static final String[][] BATCH_PROPERTIES = {
        {"TAGS", "paid"}, {"TAGS", "sent"}, {"KEYS", "k1"}, {"KEYS", "order-17 k1"}, {"KEYS", "z q a"}, {"PGROUP", "g"},
        {"TIMER_DELAY_SEC", "1"}, {"TIMER_DELIVER_MS", "0"}};

    private final Theme theme;
    private final Chance chance;
    private final Routes routes;
    private final List<String> topics = new ArrayList<>();
    private final List<String> modes = new ArrayList<>();
    private final int timeoutRate;
    private final int queueRate;
    private final int selectorRate;
    private final int batchRate;
    private final int propertyRate;
    private final int oddRate;
    private final int hugeRate;

    Workload(Chance chance, Routes routes, Theme theme) {
        this.theme = theme;
        this.chance = chance;
        this.routes = routes;
        topics.addAll(List.of("orders", "audit", "pay|v2").subList(0, chance.oneOf(1, 1, 2, 3)));
        for (int count = chance.between(1, 4); count > 0; count--) {
            modes.add(chance.oneOf("sync", "sync", "sync", "async", "async", "async", "oneway"));
        }
        timeoutRate = chance.rate() * 2;
        queueRate = chance.rate();
        selectorRate = chance.rate() * 2;
        batchRate = chance.rate() * 2;
        propertyRate = chance.rate();
        oddRate = chance.rate() / 2;
        hugeRate = chance.percent(6) ? 15 : 0;
    }

    /** A producer that never started gets only sync sends: async ones throw NullPointerException in 4.3. */
    Send draw(int number, Producer producer) {
        Send send = new Send(number);
        String topic = chance.percent(oddRate) ? chance.oneOf(ODD_TOPICS) : chance.among(topics);
        if (producer.sendsTransactions() && chance.percent(80)) {
            send.mode = "transaction";
            send.addMessage(topic, bodySize(), properties());
            return send;
        }
        send.mode = producer.hasFailed ? "sync" : chance.among(modes);
        boolean mayBypassBatches = theme != Theme.BATCHING || chance.percent(25);
        send.mode = send.mode.equals("oneway") && !mayBypassBatches ? "async" : send.mode;
        boolean isOneway = send.mode.equals("oneway");
        send.isBatch = !isOneway && mayBypassBatches && chance.percent(batchRate);
        if (!isOneway && mayBypassBatches && chance.percent(timeoutRate)) {
            send.timeoutMs = chance.oneOf(1, 2, 5, 100, 101, 404, 1000, 3000, 3001, 16000);
        }
        if (chance.percent(queueRate)) {
            String broker = chance.percent(10) ? "gone" : routes.anyBrokerName();
            send.queue = new MessageQueue(chance.percent(oddRate) ? "other" : topic, broker, chance.between(0, 8));
        } else if (!send.isBatch && chance.percent(selectorRate)) {
            send.selection = chance.percent(oddRate) ? -1 : chance.between(0, 99);
        }
        for (int count = send.isBatch ? chance.between(1, 3) : 1; count > 0; count--) {
            send.addMessage(send.isBatch && chance.percent(oddRate) ? chance.among(topics) : topic, bodySize(), properties());
        }
        return send;
    }

    private int bodySize() {
        if (chance.percent(hugeRate)) {
            return 500_000;
        }
        return chance.percent(oddRate * 2) ? chance.oneOf(0, 15, 127, 128, 129, 4095, 4096, 4097) : 16;
    }

    private Map<String, String> properties() {
        Map<String, String> properties = new LinkedHashMap<>();
        while (chance.percent(propertyRate * 2)) {
            String[] property = chance.oneOf(PROPERTIES);
            properties.put(property[0], property[1]);
        }
        while (theme == Theme.BATCHING && chance.percent(propertyRate * 2)) {
            String[] property = chance.oneOf(BATCH_PROPERTIES);
            properties.put(property[0], property[1]);
        }
        if (chance.percent(propertyRate)) {
            properties.put("forbid", routes.anyBrokerName());
        }
        for (int count = chance.percent(oddRate) ? chance.between(8, 14) : 0; count > 0; count--) {
            properties.put("p" + count * 37, "v");
        }
        return properties;
    }
}
