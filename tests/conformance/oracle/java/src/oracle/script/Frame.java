package oracle.script;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.StringJoiner;
import oracle.client.Transcript;
import oracle.net.Connection;

/** A server's answer or request, encoded here so that its bytes do not depend on the release. */
final class Frame {
    static final int REPLY_FLAG = 1;
    static final int ONEWAY_FLAG = 2;

    int code;
    int flag = REPLY_FLAG;
    final Map<String, Object> fields = new LinkedHashMap<>();
    byte[] body = {};
    private final int opaque;
    private final byte headerType;

    Frame(int opaque, byte headerType) {
        this.opaque = opaque;
        this.headerType = headerType;
    }

    void deliver(String channel, Connection connection) {
        byte[] header = headerType == 0 ? jsonHeader() : binaryHeader();
        Transcript.input(flag == REPLY_FLAG ? "reply" : "request", channel, headerType, header, body);
        connection.receive(ByteBuffer.allocate(4 + header.length + body.length)
            .putInt(headerType << 24 | header.length).put(header).put(body).array());
    }

    private byte[] jsonHeader() {
        StringJoiner map = new StringJoiner(",", "\"extFields\":{", "},").setEmptyValue("");
        fields.forEach((name, value) -> map.add("\"" + name + "\":\"" + value + "\""));
        return ("{\"code\":" + code + "," + map + "\"flag\":" + flag + ",\"opaque\":" + opaque + "}").getBytes(UTF_8);
    }

    private byte[] binaryHeader() {
        ByteBuffer header = ByteBuffer.allocate(4096);
        header.putShort((short) code).put((byte) 0).putShort((short) 0).putInt(opaque).putInt(flag).putInt(0).putInt(0);
        int mapAt = header.position();
        fields.forEach((name, value) -> header.putShort((short) name.length()).put(name.getBytes(UTF_8))
            .putInt(value.toString().length()).put(value.toString().getBytes(UTF_8)));
        header.putInt(mapAt - 4, header.position() - mapAt);
        return Arrays.copyOf(header.array(), header.position());
    }
}
