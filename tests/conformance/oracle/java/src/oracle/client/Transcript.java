package oracle.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import oracle.time.Clock;
import oracle.time.Fiber;

/** What the client was given and what it did, a line each. docs/fidelity.md has the format. */
public final class Transcript {
    private static final int ZLIB_FIRST_BYTE = 0x78;
    private static final Map<Integer, String> MAGIC_NUMBERS = Map.of(0x04224D18, "LZ4", 0x28B52FFD, "ZSTD");

    public static PrintStream out;
    private static long startUs;

    private Transcript() {}

    public static void begin(Object... words) {
        startUs = Clock.nowUs();
        input(words);
    }

    public static void input(Object... words) {
        write('>', words);
    }

    /** The first word names a stream. Lines of one stream and instant must keep their order. */
    public static void answer(Object... words) {
        write('<', words);
    }

    private static void write(char direction, Object[] words) {
        if (Fiber.isUnwinding()) {
            return;
        }
        StringBuilder line = new StringBuilder().append(direction).append(' ').append(Clock.nowUs() - startUs);
        for (Object word : words) {
            byte[] bytes = word instanceof byte[] ? (byte[]) word : String.valueOf(word).getBytes(UTF_8);
            line.append(word == null || bytes.length == 0 ? " -" : " ");
            for (int i = 0; word != null && i < bytes.length; i++) {
                appendEscaped(line, bytes[i] & 0xFF);
            }
        }
        out.writeBytes(line.append('\n').toString().getBytes(UTF_8));
    }

    private static void appendEscaped(StringBuilder line, int character) {
        if (character > ' ' && character < 0x7F && character != '^') {
            line.append((char) character);
        } else {
            line.append('^').append(Character.forDigit(character >> 4, 16)).append(Character.forDigit(character & 15, 16));
        }
    }

    public static void frame(String channel, byte[] frame) {
        int bodyAt = 8 + (ByteBuffer.wrap(frame).getInt(4) & 0xFFFFFF);
        answer(channel, "write", frame[4], Arrays.copyOfRange(frame, 8, bodyAt),
               summary(Arrays.copyOfRange(frame, bodyAt, frame.length)));
    }

    static long crcOf(byte[] bytes) {
        CRC32 sum = new CRC32();
        sum.update(bytes == null ? new byte[0] : bytes);
        return sum.getValue();
    }

    /** JSON stands as it is. A compressed body is read inflated, since builds of a library may differ. */
    private static Object summary(byte[] body) {
        if (body.length == 0 || body[0] == '{') {
            return body;
        }
        String format = body.length < Integer.BYTES ? null : MAGIC_NUMBERS.get(ByteBuffer.wrap(body).getInt());
        if (format != null) {
            return format + ":" + crcOf(Codecs.decompress(format, body));
        }
        if (body[0] != ZLIB_FIRST_BYTE) {
            return "crc:" + crcOf(body);
        }
        CRC32 sum = new CRC32();
        Inflater inflater = new Inflater();
        inflater.setInput(body);
        byte[] piece = new byte[4096];
        try {
            while (!inflater.finished()) {
                sum.update(piece, 0, inflater.inflate(piece));
            }
        } catch (DataFormatException e) {
            throw Fiber.fail(e);
        }
        inflater.end();
        return "zlib" + (body[1] & 0xFF) + ":" + sum.getValue();
    }
}
