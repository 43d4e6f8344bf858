package oracle.net;

import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.timeout.IdleStateEvent;
import io.netty.util.AttributeKey;
import io.netty.util.DefaultAttributeMap;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import oracle.time.Clock;
import oracle.time.Fiber;

/** A Netty channel without a socket. It raises the events of Netty's NIO transport, in their order. */
public final class Connection {
    private enum State { CONNECTING, ACTIVE, CLOSED }

    public final String address;
    private final SocketChannel channel = Reflect.implement(SocketChannel.class, this);
    private final Pipeline pipeline = new Pipeline(channel);
    private final Promise connected;
    private final List<Promise> unflushed = new ArrayList<>();
    private final DefaultAttributeMap attributes = new DefaultAttributeMap();
    private State state = State.CONNECTING;
    private boolean hasHandlers = true;
    private boolean hasRaisedClose;
    private boolean isStalled;
    private boolean isFailingWrites;
    private long lastUsedUs;
    private Clock.Alarm alarm;

    Connection(String address, EventLoop loop) {
        this.address = address;
        connected = new Promise(channel, task -> Clock.defer(() -> {
            if (!loop.isShutdown()) {
                loop.execute(task);
            }
        }));
    }

    ChannelFuture open(ChannelHandler initializer, long timeoutMs) {
        Reflect.call(initializer, "initChannel", channel);
        alarm = Clock.timer(Clock.nowUs() + timeoutMs * 1000, this::close);
        Connector.peer.onConnect(this);
        return connected.future;
    }

    ChannelFuture refuse() {
        state = State.CLOSED;
        hasHandlers = false;
        return connected.complete(false).future;
    }

    public boolean isClosed() {
        return state == State.CLOSED;
    }

    public void accept() {
        state = State.ACTIVE;
        alarm.cancel();
        lastUsedUs = Clock.nowUs();
        checkIdle();
        connected.complete(true);
        pipeline.fire("channelActive");
    }

    private void checkIdle() {
        long dueUs = lastUsedUs + pipeline.idleLimitUs();
        if (Clock.nowUs() < dueUs) {
            alarm = Clock.timer(dueUs, this::checkIdle);
        } else {
            pipeline.fire("userEventTriggered", IdleStateEvent.ALL_IDLE_STATE_EVENT);
        }
    }

    public void receive(byte[] frame) {
        lastUsedUs = Clock.nowUs();
        try {
            pipeline.read(frame);
        } catch (Exception e) {
            throw Fiber.fail(e);
        }
    }

    /** From now on the socket's buffer is full. */
    public void stall() {
        isStalled = true;
    }

    public void drain() {
        isStalled = false;
        settleWrites(true);
    }

    public void closeFromPeer(boolean isError) {
        boolean wasActive = isActive();
        end();
        if (wasActive && isError) {
            pipeline.fire("exceptionCaught", new IOException("Connection reset by peer"));
        } else if (wasActive) {
            pipeline.fire("channelInactive");
        }
        hasHandlers = false;
    }

    private void settleWrites(boolean succeeded) {
        List<Promise> writes = List.copyOf(unflushed);
        unflushed.clear();
        writes.forEach(write -> write.complete(succeeded));
    }

    private void end() {
        state = State.CLOSED;
        alarm.cancel();
        connected.complete(false);
        failWritesSoon();
    }

    private void failWritesSoon() {
        if (!isFailingWrites) {
            isFailingWrites = true;
            Clock.defer(() -> {
                isFailingWrites = false;
                Clock.ahead(() -> settleWrites(false));
            });
        }
    }

    // SocketChannel

    /** The socket closes at once. The handlers hear of it on their own thread, so afterwards. */
    ChannelFuture close() {
        if (!isClosed()) {
            Connector.peer.onClose(this);
            end();
        }
        if (hasHandlers && !hasRaisedClose) {
            hasRaisedClose = true;
            Clock.defer(() -> Clock.ahead(() -> pipeline.fire("close", null)));
        }
        return new Promise(channel, Runnable::run).complete(true).future;
    }

    ChannelFuture writeAndFlush(Object command) {
        Promise written = new Promise(channel, Runnable::run);
        if (!isActive()) {
            unflushed.add(written);
            failWritesSoon();
            return written.future;
        }
        lastUsedUs = Clock.nowUs();
        Connector.peer.onWrite(this, pipeline.encode(command));
        if (isStalled) {
            unflushed.add(written);
        } else {
            written.complete(true);
        }
        return written.future;
    }

    public boolean isActive() {
        return state == State.ACTIVE;
    }

    ChannelPipeline pipeline() {
        return pipeline.view;
    }

    InetSocketAddress remoteAddress() {
        String[] parts = address.split(":");
        return new InetSocketAddress(parts[0], Integer.parseInt(parts[1]));
    }

    Object id() {
        return null;
    }

    boolean hasAttr(AttributeKey<?> key) {
        return attributes.hasAttr(key);
    }

    Object attr(AttributeKey<?> key) {
        return attributes.attr(key);
    }
}
