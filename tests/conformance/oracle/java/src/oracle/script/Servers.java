package oracle.script;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicInteger;
import oracle.client.Probes;
import oracle.client.Transcript;
import oracle.net.Connection;
import oracle.net.Connector;
import oracle.net.Reflect;
import oracle.time.Clock;
import oracle.time.Fiber;
import org.apache.rocketmq.remoting.protocol.RemotingCommand;

/** The far end of every connection. A host has a lasting condition, and any request can go wrong. */
final class Servers implements Connector.Peer {
    private enum Condition { WELL, REFUSING, UNREACHABLE, HUNG, FAILING, SLOW }

    private static final int ROUTE_REQUEST = 105;
    private static final int BATCH_REQUEST = 320;
    private static final int TOPIC_NOT_EXIST = 17;
    private static final int ASYNC_GRACE_MS = 1000;
    private static final Integer[] ERROR_CODES = {1, 1, 2, 2, 3, 13, 14, 14, 16, 17, 29, 204, 205, 1500, 1500, 1500};

    private final Chance chance;
    private final Theme theme;
    private final Routes routes;
    private final Settings settings;
    private final Map<Connection, String> names = new LinkedHashMap<>();
    private final Map<String, Integer> connectCounts = new HashMap<>();
    private final Map<String, Condition> conditions = new LinkedHashMap<>();
    private final int errorRate;
    private final int statusRate;
    private final int edgeRate;
    private final int silenceRate;
    private final int closeRate;
    private final int badConnectRate;
    private final boolean sparesNameServers;
    private int stored;
    private long logOffset;

    Servers(Chance chance, Routes routes, Settings settings, Theme theme) {
        this.theme = theme;
        this.chance = chance;
        this.routes = routes;
        this.settings = settings;
        errorRate = chance.rate() * 2;
        statusRate = chance.rate();
        edgeRate = chance.rate() * 2;
        silenceRate = chance.rate();
        closeRate = chance.rate();
        badConnectRate = chance.rate() * 2;
        sparesNameServers = chance.percent(60);
    }

    private boolean isSpared(Connection connection) {
        return sparesNameServers && connection.address.endsWith(":9876");
    }

    private Condition conditionOf(Connection connection) {
        return isSpared(connection) ? Condition.WELL
            : conditions.computeIfAbsent(connection.address.split(":")[0], host -> Condition.WELL);
    }

    private long soon() {
        return Clock.nowUs() + chance.between(50, 3000);
    }

    private static void at(long timeUs, Connection connection, Runnable step) {
        Clock.at(timeUs, () -> {
            if (!connection.isClosed()) {
                step.run();
            }
        });
    }

    private void end(long timeUs, Connection connection, boolean isError) {
        at(timeUs, connection, () -> {
            Transcript.input("closed", names.get(connection), isError);
            connection.closeFromPeer(isError);
        });
    }

    /** A host falls ill or recovers. */
    void changeHost() {
        if (conditions.isEmpty()) {
            return;
        }
        String host = chance.among(List.copyOf(conditions.keySet()));
        Condition condition = chance.percent(45) ? Condition.WELL : chance.oneOf(Condition.values());
        conditions.put(host, condition);
        for (Connection connection : names.keySet()) {
            if (condition == Condition.REFUSING && connection.address.startsWith(host + ":")) {
                end(soon(), connection, chance.percent(50));
            }
        }
    }

    /** One socket's buffer fills up for a while. */
    void stallSocket() {
        Connection connection = names.isEmpty() ? null : chance.among(List.copyOf(names.keySet()));
        if (connection != null && !connection.isClosed()) {
            Transcript.input("stall", names.get(connection));
            connection.stall();
            at(chance.within(Clock.nowMs() + chance.oneOf(20, 900, 8000)), connection, () -> {
                Transcript.input("drain", names.get(connection));
                connection.drain();
            });
        }
    }

    @Override
    public void onConnect(Connection connection) {
        names.keySet().removeIf(Connection::isClosed);
        String name = connection.address + "#" + connectCounts.merge(connection.address, 1, Integer::sum);
        names.put(connection, name);
        Transcript.answer(name, "connect");
        Condition condition = conditionOf(connection);
        if (!isSpared(connection) && chance.percent(badConnectRate)) {
            condition = chance.oneOf(Condition.REFUSING, Condition.UNREACHABLE, Condition.SLOW, Condition.SLOW);
        }
        if (condition == Condition.REFUSING) {
            end(soon(), connection, true);
        } else if (condition != Condition.UNREACHABLE) {
            at(condition == Condition.SLOW ? edgeOf(Probes.lastBudget) : soon(), connection, () -> {
                Transcript.input("connected", name);
                connection.accept();
            });
        }
    }

    /** A moment on, or a millisecond beside, one at which the client would decide otherwise. */
    private long edgeOf(Probes.Budget budget) {
        long afterMs = chance.oneOf(budget.timeoutMs, budget.timeoutMs, budget.timeoutMs, budget.timeoutMs + ASYNC_GRACE_MS,
                                    budget.timeoutMs - 100, budget.timeoutMs * 3 / 4, (long) chance.between(0, 2500),
                                    (long) chance.among(settings.thresholdsMs), (long) chance.among(settings.thresholdsMs));
        return Math.max(chance.within(budget.beginMs + afterMs + chance.oneOf(-1, 0, 0, 1)), Clock.nowUs() + 1);
    }

    @Override
    public void onWrite(Connection connection, byte[] frame) {
        String name = names.get(connection);
        Transcript.frame(name, frame);
        RemotingCommand request = decode(frame);
        Condition condition = conditionOf(connection);
        boolean mayFail = !isSpared(connection);
        boolean isSilent = condition == Condition.HUNG || condition == Condition.UNREACHABLE || mayFail && chance.percent(silenceRate);
        if (request.isOnewayRPC() || request.isResponseType() || isSilent) {
            return;
        }
        boolean isSlow = condition == Condition.SLOW || mayFail && chance.percent(edgeRate);
        long timeUs = isSlow ? edgeOf(Probes.BUDGETS.getOrDefault(request.getOpaque(), Probes.lastBudget)) : soon();
        if (mayFail && chance.percent(closeRate)) {
            end(timeUs, connection, chance.percent(50));
            return;
        }
        Frame reply = new Frame(request.getOpaque(), frame[4]);
        if (condition == Condition.FAILING || mayFail && chance.percent(errorRate)) {
            reply.code = chance.oneOf(ERROR_CODES);
        } else {
            serve(request, reply);
        }
        at(timeUs, connection, () -> reply.deliver(name, connection));
    }

    /** Decoding takes a request id, which a server in a process of its own would not take from the client. */
    private static RemotingCommand decode(byte[] frame) {
        AtomicInteger ids = (AtomicInteger) Reflect.get(RemotingCommand.class, "requestId");
        int nextId = ids.get();
        try {
            return RemotingCommand.decode(ByteBuffer.wrap(Arrays.copyOfRange(frame, 4, frame.length)));
        } catch (Exception e) {
            throw Fiber.fail(e);
        } finally {
            ids.set(nextId);
        }
    }

    /** One for each message. Now and then a transaction's cannot be read. */
    private String offsetIdsFor(RemotingCommand request) {
        if (theme == Theme.TRANSACTIONS && chance.percent(2)) {
            return chance.oneOf("M", "7F00000A00012A9F0000000000000001");
        }
        StringJoiner ids = new StringJoiner(",");
        ByteBuffer members = ByteBuffer.wrap(request.getBody());
        int at = 0;
        do {
            ids.add(String.format("7F00000A00002A9F%016X", logOffset += chance.oneOf(200L, 1L << 33)));
        } while (request.getCode() == BATCH_REQUEST && (at += members.getInt(at)) < members.limit());
        return ids.toString();
    }

    /** Some broker writes a request of its own, soon. */
    void push(Frame request) {
        List<Connection> open = new ArrayList<>(names.keySet());
        open.removeIf(connection -> !connection.isActive() || connection.address.endsWith(":9876"));
        if (!open.isEmpty()) {
            Connection connection = chance.among(open);
            String name = names.get(connection);
            at(soon(), connection, () -> request.deliver(name, connection));
        }
    }

    private void serve(RemotingCommand request, Frame reply) {
        Map<String, String> fields = request.getExtFields() == null ? Map.of() : request.getExtFields();
        if (request.getCode() == ROUTE_REQUEST) {
            String body = routes.bodyFor(fields.get("topic"));
            reply.code = body == null ? TOPIC_NOT_EXIST : 0;
            reply.body = (body == null ? "" : body).getBytes(UTF_8);
        } else if (fields.containsKey("e") || fields.containsKey("bornTimestamp")) {
            reply.code = chance.percent(statusRate) ? chance.between(10, 12) : 0;
            reply.fields.put("msgId", theme == Theme.PLAIN ? "M" : offsetIdsFor(request));
            reply.fields.put("queueId", fields.getOrDefault("e", fields.get("queueId")));
            reply.fields.put("queueOffset", stored++ % 3);
            if (chance.percent(2)) {
                reply.fields.put("transactionId", "T");
            }
        } else if (fields.containsKey("queueId")) {
            reply.fields.put("offset", 0);
        }
    }

    @Override
    public void onClose(Connection connection) {
        Transcript.answer(names.get(connection), "close");
    }
}
