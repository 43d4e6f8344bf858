package oracle.script;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.Deflater;
import oracle.client.Codecs;
import oracle.client.Listener;
import oracle.time.Clock;

/** Draws what the listeners answer, and the brokers' own requests: mostly checks of transactions. */
final class Checks {
    private static final int CHECK_REQUEST = 39;
    private static final Integer[] OTHER_REQUESTS = {40, 220, 221, 307, 309, 999, 999, 999};
    private static final int MOST_REQUESTS = 50;
    private static final byte[] BODY = "a half message ".repeat(6).getBytes(UTF_8);
    /** Kept, because LZ4's streams take megabytes each. */
    private static final Map<String, byte[]> PACKED_BODIES = new HashMap<>();
    private static final int RECORD_MAGIC = 0xdaa320a7;
    private static final byte[] HOST = {127, 0, 0, 10, 0, 0, 0x2A, (byte) 0x9F};

    private final Chance chance;
    private final Servers servers;
    private final int checkRate;
    private final int oddRate;
    private final int waitRate;
    private final int longestWaitMs;
    private int count;

    Checks(Chance chance, Servers servers) {
        this.chance = chance;
        this.servers = servers;
        checkRate = chance.oneOf(0, 10, 30, 60);
        oddRate = chance.rate();
        waitRate = chance.oneOf(0, 30, 80);
        longestWaitMs = chance.oneOf(3, 100, 4000);
        Listener.onWait = end -> Clock.at(Clock.nowUs() + chance.between(1, longestWaitMs * 1000), () -> end.accept(verdict()));
    }

    private String verdict() {
        return chance.oneOf("COMMIT_MESSAGE", "COMMIT_MESSAGE", "COMMIT_MESSAGE", "ROLLBACK_MESSAGE", "UNKNOW", "null", "throw");
    }

    void changeMood() {
        Listener.setMood(chance.percent(waitRate) ? Listener.WAITS : verdict());
    }

    /** `groups` are those of the process, as brokers know them. */
    void disturb(List<String> groups) {
        if (chance.percent(25)) {
            changeMood();
        }
        for (int burst = count < MOST_REQUESTS && chance.percent(checkRate) ? chance.oneOf(1, 1, 1, 2, 6) : 0; burst > 0; burst--) {
            Frame request = new Frame(++count, (byte) (chance.percent(10) ? 1 : 0));
            if (chance.percent(oddRate)) {
                fillOther(request);
            } else {
                fillCheck(request, chance.percent(oddRate) ? chance.oneOf("stranger", "CLIENT_INNER_PRODUCER", null) : chance.among(groups));
            }
            servers.push(request);
        }
    }

    private void fillOther(Frame request) {
        request.code = chance.oneOf(OTHER_REQUESTS);
        if (request.code / 100 == 3 && !Codecs.exist()) { // Some older releases answer these with a stack trace.
            request.code = 221;
        }
        request.flag = chance.oneOf(0, Frame.ONEWAY_FLAG);
        for (String name : List.of("consumerGroup", "group", "topic", "clientId")) {
            request.fields.put(name, "x");
        }
        request.body = request.code == 309 ? record("") : request.body;
    }

    private void fillCheck(Frame request, String group) {
        request.code = CHECK_REQUEST;
        request.flag = Frame.ONEWAY_FLAG;
        String[][] fields = {{"commitLogOffset", "" + ((long) count << 30)}, {"tranStateTableOffset", "" + count}, {"msgId", "m"},
                             {"transactionId", "t" + count}, {"bname", "b" + count}, {"topic", "half"}};
        for (String[] field : fields) {
            if (!chance.percent(field[0].endsWith("Offset") ? 0 : oddRate)) {
                request.fields.put(field[0], field[1]);
            }
        }
        request.body = record("KEYS\1" + count + "\2" + (group == null ? "" : "PGROUP\1" + group + "\2")
                              + (chance.percent(oddRate) ? "" : "UNIQ_KEY\1U" + count + "\2"));
        if (chance.percent(oddRate)) {
            request.body = Arrays.copyOf(request.body, chance.between(0, request.body.length - 1));
        }
    }

    /** A message as a broker stores it. */
    private byte[] record(String properties) {
        int sysFlag = chance.percent(85) ? 0 : chance.oneOf(1, 0x301, 0x101, 0x201, 0x501);
        byte[] body = bodyFor(sysFlag);
        byte[] topic = chance.oneOf("orders", "ns1%orders", "ns2%orders", "%RETRY%ns1%g").getBytes(UTF_8);
        ByteBuffer out = ByteBuffer.allocate(1024);
        out.putInt(0).putInt(RECORD_MAGIC).putInt(0).putInt(1).putInt(0).putLong(count).putLong(count * 300L).putInt(sysFlag);
        out.putLong(1).put(HOST).putLong(2).put(HOST).putInt(0).putLong(0);
        out.putInt(body.length).put(body).put((byte) topic.length).put(topic);
        out.putShort((short) properties.length()).put(properties.getBytes(UTF_8));
        return Arrays.copyOf(out.putInt(0, out.position()).array(), out.position());
    }

    /** Now and then it stays plain, against its flag. */
    private byte[] bodyFor(int sysFlag) {
        if (sysFlag == 0 || chance.percent(oddRate)) {
            return BODY;
        }
        if ((sysFlag == 0x101 || sysFlag == 0x201) && Codecs.exist()) {
            return PACKED_BODIES.computeIfAbsent(sysFlag == 0x101 ? "LZ4" : "ZSTD", name -> Codecs.compress(name, BODY));
        }
        Deflater deflater = new Deflater();
        deflater.setInput(BODY);
        deflater.finish();
        byte[] packed = new byte[256];
        packed = Arrays.copyOf(packed, deflater.deflate(packed));
        deflater.end();
        return packed;
    }
}
