package oracle.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.handler.timeout.IdleStateHandler;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import oracle.standin.Watch;
import org.apache.rocketmq.remoting.protocol.RemotingCommand;

/** The client's own handlers for one connection. Also their context, which leads nowhere further. */
final class Pipeline {
    final ChannelPipeline view = Reflect.implement(ChannelPipeline.class, this);
    private final ChannelHandlerContext context = Reflect.implement(ChannelHandlerContext.class, this);
    private final Map<String, ChannelHandler> handlers = new HashMap<>();
    private final Channel channel;

    Pipeline(Channel channel) {
        this.channel = channel;
    }

    byte[] encode(Object command) {
        ByteBuf out = Unpooled.buffer();
        Reflect.call(handlers.get("NettyEncoder"), "encode", context, command, out);
        byte[] frame = new byte[out.readableBytes()];
        out.readBytes(frame);
        return frame;
    }

    /** `frame` lacks its length prefix, as after NettyDecoder has cut it out. */
    void read(byte[] frame) throws Exception {
        RemotingCommand command = RemotingCommand.decode(ByteBuffer.wrap(frame));
        if (Reflect.method(RemotingCommand.class, "setProcessTimer", 1) != null) { // as NettyDecoder does
            Reflect.call(command, "setProcessTimer", Watch.createStarted());
        }
        Reflect.call(handlers.get("NettyClientHandler"), "channelRead0", context, command);
    }

    void fire(String event) {
        Reflect.call(handlers.get("NettyConnectManageHandler"), event, context);
    }

    void fire(String event, Object argument) {
        Reflect.call(handlers.get("NettyConnectManageHandler"), event, context, argument);
    }

    long idleLimitUs() {
        return ((IdleStateHandler) handlers.get("IdleStateHandler")).getAllIdleTimeInMillis() * 1000;
    }

    // ChannelPipeline and ChannelHandlerContext

    void addLast(Object group, ChannelHandler[] added) {
        for (ChannelHandler handler : added) {
            handlers.put(handler.getClass().getSimpleName(), handler);
        }
    }

    Channel channel() {
        return channel;
    }

    Object writeAndFlush(Object command) {
        return channel.writeAndFlush(command);
    }

    void close(Object promise) {}

    void fireChannelActive() {}

    void fireChannelInactive() {}

    void fireUserEventTriggered(Object event) {}
}
