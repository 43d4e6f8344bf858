package io.github.resilience4j.circuitbreaker.internal;

import java.util.concurrent.ScheduledExecutorService;

/** Stands in for the jar's class of this name, which only owns the breakers' timer thread. */
public class SchedulerFactory {
    public static ScheduledExecutorService scheduler;

    public static SchedulerFactory getInstance() {
        return new SchedulerFactory();
    }

    public ScheduledExecutorService getScheduler() {
        return scheduler;
    }
}
