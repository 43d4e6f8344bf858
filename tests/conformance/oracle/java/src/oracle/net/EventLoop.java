package oracle.net;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadFactory;
import oracle.standin.Pool;

/** NioEventLoopGroup: the thread on which the listeners of a connect run. */
public final class EventLoop extends Pool {
    final List<Connection> connections = new ArrayList<>();

    public EventLoop(int threads, ThreadFactory factory) {
        super(threads, Integer.MAX_VALUE);
    }

    @Override
    public void shutdown() {
        super.shutdown();
        connections.forEach(Connection::close);
    }
}
