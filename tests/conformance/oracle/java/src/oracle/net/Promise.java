package oracle.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.util.concurrent.GenericFutureListener;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import oracle.time.Clock;
import oracle.time.Fiber;

/** A ChannelFuture. */
final class Promise {
    final ChannelFuture future = Reflect.implement(ChannelFuture.class, this);
    private final Channel channel;
    private final Executor listenerThread;
    private final List<Runnable> onDone = new ArrayList<>();
    private Boolean isSuccess;

    Promise(Channel channel, Executor listenerThread) {
        this.channel = channel;
        this.listenerThread = listenerThread;
    }

    Promise complete(boolean succeeded) {
        if (isSuccess == null) {
            isSuccess = succeeded;
            onDone.forEach(Runnable::run);
        }
        return this;
    }

    ChannelFuture addListener(GenericFutureListener<ChannelFuture> listener) {
        Runnable notice = () -> listenerThread.execute(() -> tell(listener));
        if (isDone()) {
            notice.run();
        } else {
            onDone.add(notice);
        }
        return future;
    }

    private void tell(GenericFutureListener<ChannelFuture> listener) {
        try {
            listener.operationComplete(future);
        } catch (Exception e) {
            // Netty only logs what a listener throws.
        }
    }

    ChannelFuture awaitUninterruptibly() {
        if (!isDone()) {
            Fiber waiter = Fiber.current();
            onDone.add(() -> Clock.defer(waiter::resume));
            Fiber.block();
        }
        return future;
    }

    /** The client passes the connect timeout, which ends the connect itself no later. */
    boolean awaitUninterruptibly(long timeoutMs) {
        awaitUninterruptibly();
        return true;
    }

    boolean isDone() {
        return isSuccess != null;
    }

    boolean isCancelled() {
        return false;
    }

    boolean isSuccess() {
        return Boolean.TRUE.equals(isSuccess);
    }

    Throwable cause() {
        return Boolean.FALSE.equals(isSuccess) ? new ClosedChannelException() : null;
    }

    Channel channel() {
        return channel;
    }
}
