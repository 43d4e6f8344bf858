package oracle.time;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Virtual time, in microseconds since the Unix epoch. Within one instant, deferred jobs run first
 * and in order, then the client's timers, and then the script's next step.
 */
public final class Clock {
    public static final class Alarm {
        private final long dueUs;
        private final boolean isScripted;
        private final long sequence = nextSequence++;
        private Runnable action;

        private Alarm(long dueUs, boolean isScripted, Runnable action) {
            this.dueUs = dueUs;
            this.isScripted = isScripted;
            this.action = action;
            ALARMS.add(this);
        }

        public void cancel() {
            action = null;
        }
    }

    private static final PriorityQueue<Alarm> ALARMS = new PriorityQueue<>(
        Comparator.<Alarm>comparingLong(alarm -> alarm.dueUs)
            .thenComparing(alarm -> alarm.isScripted)
            .thenComparingLong(alarm -> alarm.sequence));
    private static final ArrayDeque<Runnable> JOBS = new ArrayDeque<>();
    private static List<Runnable> gathered;
    private static long nextSequence;
    private static long nowUs;
    private static long overshootUs;

    private Clock() {}

    public static void reset(long startUs, long timerOvershootUs) {
        ALARMS.clear();
        JOBS.clear();
        nowUs = startUs;
        overshootUs = timerOvershootUs;
    }

    public static long nowUs() {
        return nowUs;
    }

    public static long nowMs() {
        return nowUs / 1000;
    }

    /** A timer of the client's, which wakes late by the overshoot. */
    public static Alarm timer(long dueUs, Runnable action) {
        return new Alarm(dueUs + overshootUs, false, action);
    }

    /** A step of the script. */
    public static void at(long dueUs, Runnable action) {
        new Alarm(Math.max(dueUs, nowUs), true, action);
    }

    public static void defer(Runnable job) {
        JOBS.add(job);
    }

    /** For a thread that is handed work and starts on it before the one who gave it goes on. */
    public static void promptly(Runnable start) {
        if (gathered == null) {
            start.run();
        } else {
            gathered.add(start);
        }
    }

    /** Runs a loop that is over before any thread that it wakes has started. */
    public static void ahead(Runnable loop) {
        List<Runnable> starts = new ArrayList<>();
        gathered = starts;
        loop.run();
        gathered = null;
        starts.forEach(Runnable::run);
    }

    public static void runNext() {
        Alarm alarm = ALARMS.remove();
        if (alarm.action != null) {
            nowUs = Math.max(nowUs, alarm.dueUs);
            alarm.action.run();
        }
        while (!JOBS.isEmpty()) {
            JOBS.remove().run();
        }
    }
}
