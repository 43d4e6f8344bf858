package oracle.script;

import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import oracle.client.Transcript;
import oracle.net.Reflect;
import oracle.time.Fiber;
import org.apache.rocketmq.remoting.netty.NettyRemotingClient;
import org.apache.rocketmq.remoting.protocol.RemotingCommand;

/** Writes transcripts to standard output. Arguments: RELEASE SENDS_PER_SCRIPT [FIRST_SEED SCRIPTS]... */
public final class Main {
    /** Enough to show that a release without auto-batching ignores its settings. */
    private static final int FEW_SCRIPTS = 3;

    private Main() {}

    /** fastjson2 takes a request id when it first meets the class, which would set one script apart. */
    private static void warmUp() throws Exception {
        ByteBuffer frame = RemotingCommand.createRequestCommand(0, null).encode();
        RemotingCommand.decode(frame.position(Integer.BYTES).slice());
    }

    public static void main(String[] arguments) {
        Transcript.out = new PrintStream(new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 1 << 16));
        boolean waitsOnEventLoop = Reflect.method(NettyRemotingClient.class, "getAndCreateChannelAsync", 1) != null;
        boolean batches = Reflect.clientClass("client.producer.ProduceAccumulator") != null;
        try {
            warmUp();
            for (int range = 2; range < arguments.length; range += 2) {
                long first = Long.parseLong(arguments[range]);
                long count = Long.parseLong(arguments[range + 1]);
                long end = first + (Theme.of(first) == Theme.BATCHING && !batches ? Math.min(count, FEW_SCRIPTS) : count);
                for (long seed = first; seed < end && !Transcript.out.checkError(); seed++) {
                    new Script(seed, Integer.parseInt(arguments[1]), !waitsOnEventLoop).run(arguments[0], seed);
                }
            }
        } catch (Exception | Error e) {
            throw Fiber.fail(e);
        }
        System.exit(Transcript.out.checkError() ? 4 : 0);
    }
}
