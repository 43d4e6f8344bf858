package oracle.script;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/** What the NameServers know: brokers, their addresses, and each topic's queues. */
final class Routes {
    private static final List<String> DEFAULT_TOPICS = List.of("TBW102", "AUTO_CREATE_TOPIC_KEY");

    private static final class Broker {
        String name;
        boolean isRegistered = true;
        final Map<Integer, String> addresses = new TreeMap<>();
    }

    private static final class Queues {
        int readCount;
        int writeCount;
        int perm;
    }

    private static final class Topic {
        final Map<Broker, Queues> queues = new LinkedHashMap<>();
        String orderConf;
        boolean exists = true;
    }

    private final Chance chance;
    private final List<Broker> brokers = new ArrayList<>();
    private final Map<String, Topic> topics = new LinkedHashMap<>();
    private final boolean quotesIds;
    private int hosts;

    Routes(Chance chance) {
        this.chance = chance;
        quotesIds = chance.percent(50);
        String prefix = chance.oneOf("broker-", "b", "rack7-mq-");
        for (int count = chance.oneOf(1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 9, 14, 26); count > 0; count--) {
            Broker broker = new Broker();
            broker.name = prefix + (char) ('a' + brokers.size() * 7 % 26);
            broker.addresses.put(0, newAddress());
            if (chance.percent(20)) {
                broker.addresses.put(1, newAddress());
            }
            brokers.add(broker);
        }
    }

    private String newAddress() {
        return "127.0.0." + (10 + hosts++ % 200) + ":10911";
    }

    String anyBrokerName() {
        return chance.among(brokers).name;
    }

    private Topic newTopic(String name) {
        Topic topic = new Topic();
        topic.exists = chance.percent(DEFAULT_TOPICS.contains(name) ? 60 : 90);
        boolean isEven = chance.percent(60);
        for (Broker broker : brokers) {
            if (isEven || chance.percent(80)) {
                topic.queues.put(broker, isEven ? queues(4, 4, 6) : oddQueues());
            }
        }
        if (chance.percent(4)) {
            topic.orderConf = anyBrokerName() + ":2;" + chance.oneOf(anyBrokerName(), "gone") + ":3";
        }
        return topic;
    }

    private Queues oddQueues() {
        int count = chance.oneOf(0, 1, 1, 2, 3, 4, 8);
        return queues(chance.percent(80) ? count : chance.between(0, 8), count, chance.oneOf(6, 6, 6, 6, 7, 2, 4));
    }

    private static Queues queues(int readCount, int writeCount, int perm) {
        Queues queues = new Queues();
        queues.readCount = readCount;
        queues.writeCount = writeCount;
        queues.perm = perm;
        return queues;
    }

    void change() {
        Broker broker = chance.among(brokers);
        Topic topic = topics.isEmpty() ? new Topic() : chance.among(List.copyOf(topics.values()));
        switch (chance.between(0, 7)) {
            case 0:
            case 1:
                broker.isRegistered = !broker.isRegistered;
                break;
            case 2:
                brokers.forEach(any -> any.isRegistered = true);
                topic.exists = true;
                break;
            case 3:
                broker.addresses.put(0, newAddress());
                break;
            case 4:
                broker.addresses.put(1, newAddress());
                broker.addresses.remove(0);
                break;
            case 5:
                topic.exists = chance.percent(50);
                break;
            default:
                topic.queues.put(broker, oddQueues());
        }
    }

    /** Null when the topic has no route. */
    String bodyFor(String name) {
        Topic topic = topics.computeIfAbsent(name, this::newTopic);
        StringJoiner brokerDatas = new StringJoiner(",");
        StringJoiner queueDatas = new StringJoiner(",");
        topic.queues.forEach((broker, queues) -> {
            if (broker.isRegistered) {
                brokerDatas.add("{\"brokerAddrs\":" + addressesOf(broker) + ",\"brokerName\":\"" + broker.name + "\",\"cluster\":\"c\"}");
                queueDatas.add("{\"brokerName\":\"" + broker.name + "\",\"perm\":" + queues.perm + ",\"readQueueNums\":"
                               + queues.readCount + ",\"writeQueueNums\":" + queues.writeCount + "}");
            }
        });
        if (!topic.exists || brokerDatas.length() == 0) {
            return null;
        }
        String order = topic.orderConf == null ? "" : "\"orderTopicConf\":\"" + topic.orderConf + "\",";
        return "{\"brokerDatas\":[" + brokerDatas + "],\"filterServerTable\":{}," + order + "\"queueDatas\":[" + queueDatas + "]}";
    }

    private String addressesOf(Broker broker) {
        StringJoiner addresses = new StringJoiner(",", "{", "}");
        broker.addresses.forEach((id, address) -> addresses.add((quotesIds ? "\"" + id + "\"" : id) + ":\"" + address + "\""));
        return addresses.toString();
    }
}
