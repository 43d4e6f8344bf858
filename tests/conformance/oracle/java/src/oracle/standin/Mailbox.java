package oracle.standin;

import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import oracle.time.Clock;
import oracle.time.Fiber;

/** The queue of NettyEventExecutor, whose time-out serves only to notice a shutdown. */
public final class Mailbox {
    private final ArrayDeque<Object> events = new ArrayDeque<>();
    private Fiber reader;

    public int size() {
        return events.size();
    }

    public boolean add(Object event) {
        if (reader != null) {
            Clock.defer(reader::resume);
            reader = null;
        }
        return events.add(event);
    }

    public Object poll(long timeout, TimeUnit unit) {
        if (events.isEmpty()) {
            reader = Fiber.current();
            Fiber.block();
        }
        return events.remove();
    }
}
