package oracle.net;

import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import java.net.InetSocketAddress;
import java.net.SocketAddress;

/** Netty's Bootstrap. It opens no socket: its connections end at `peer`. */
public final class Connector {
    public interface Peer {
        void onConnect(Connection connection);

        void onWrite(Connection connection, byte[] frame);

        void onClose(Connection connection);
    }

    public static Peer peer;

    private EventLoop loop;
    private ChannelHandler initializer;
    private int connectTimeoutMs;

    public Connector group(EventLoopGroup group) {
        loop = EventLoop.class.cast(group);
        return this;
    }

    public Connector channel(Class<?> type) {
        return this;
    }

    public Connector option(ChannelOption<?> option, Object value) {
        if (option == ChannelOption.CONNECT_TIMEOUT_MILLIS) {
            connectTimeoutMs = (Integer) value;
        }
        return this;
    }

    public Connector handler(ChannelHandler handler) {
        initializer = handler;
        return this;
    }

    public ChannelFuture connect(SocketAddress address) {
        InetSocketAddress target = (InetSocketAddress) address;
        return connect(target.getHostString(), target.getPort());
    }

    public ChannelFuture connect(String host, int port) {
        Connection connection = new Connection(host + ":" + port, loop);
        loop.connections.add(connection);
        return loop.isShutdown() ? connection.refuse() : connection.open(initializer, connectTimeoutMs);
    }
}
