import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.Random;
import java.util.TreeSet;

/** A scripted clock in microseconds, and what is due on it. Ties fall in a random order. */
final class Timeline extends Clock {
    static final class Event {
        long dueUs;
        int luck;
        long number;
        Runnable action;
    }

    private final TreeSet<Event> events = new TreeSet<>(
            Comparator.<Event>comparingLong(event -> event.dueUs)
                    .thenComparingInt(event -> event.luck)
                    .thenComparingLong(event -> event.number));
    private final Random dice;
    private long eventCount;
    long nowUs;

    Timeline(long startUs, Random dice) {
        this.nowUs = startUs;
        this.dice = dice;
    }

    Event after(long delayUs, Runnable action) {
        Event event = new Event();
        event.dueUs = nowUs + delayUs;
        event.luck = dice.nextInt();
        event.number = eventCount++;
        event.action = action;
        events.add(event);
        return event;
    }

    boolean cancel(Event event) {
        return events.remove(event);
    }

    /** Blocks the one synchronous caller, while everything else goes on. */
    void pass(long durationUs) {
        Event wakeUp = after(durationUs, () -> { });
        while (events.contains(wakeUp)) {
            Event next = events.pollFirst();
            nowUs = next.dueUs;
            next.action.run();
        }
    }

    @Override
    public Instant instant() {
        return Instant.EPOCH.plus(nowUs, ChronoUnit.MICROS);
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        return this;
    }
}
